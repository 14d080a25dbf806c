import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { type ReactNode, useMemo, useState } from "react";
import { answer, api, type Schemas } from "@/api/client";
import { type AmplitudeScale, amplitudeScale } from "@/models/amplitude";
import { TimeChart } from "@/widgets/charts/TimeChart";
import { Checkbox, Choice } from "@/widgets/Fields";
import { Notice } from "@/widgets/Notice";
import { Card } from "@/widgets/Page";
import { Loaded } from "@/widgets/States";
import { Table } from "@/widgets/Table";
import { at } from "../live";
import {
  type Candidate,
  type Comparison,
  choiceColumns,
  lowest,
  SCORES,
  speedColumns,
} from "./methodColumns";

interface MethodsProps {
  stationId: string;
  calibration: Schemas["LiveCalibration"];
  saveButton: (choice: Schemas["MethodChoice"] | undefined) => ReactNode;
}

const PERCENT = { unit: "%", factor: 100, decimals: 0 };

const THRESHOLDINGS = [
  { value: "hard", label: "Hard" },
  { value: "soft", label: "Soft" },
] as const;

const FULL_SPEEDS = [
  { value: "threshold", label: "Upper threshold" },
  { value: "effort", label: "Recorded effort" },
] as const;

/** Every threshold method on the patient's own rest and effort, and the choice of one. */
export function Methods({ stationId, calibration, saveButton }: MethodsProps) {
  const [full_speed_at, setFullSpeedAt] = useState<"threshold" | "effort">("threshold");
  const [picked, setPicked] = useState<Partial<Pick<Candidate, "method" | "thresholding">>>({});
  const [allScores, setAllScores] = useState(false);
  const params = { ...at(stationId).params, query: { full_speed_at } };
  const comparison = useQuery({
    queryKey: ["cpm methods", params, calibration.steps.map((step) => step.level)],
    queryFn: () => answer(api.GET("/api/v1/stations/{station_id}/cpm/calibration/methods", { params })),
    placeholderData: keepPreviousData,
    staleTime: "static",
    gcTime: 0,
  });
  return (
    <Loaded query={comparison}>
      {(data) => {
        const { method = "sd3", thresholding = "hard" } = { ...data.recommended, ...picked };
        const rows = data.candidates.filter((each) => each.thresholding === thresholding);
        const chosen = rows.find((each) => each.method === method) as Candidate;
        const scale = amplitudeScale(calibration.unit, data.effort_level);
        const choose = (each: Candidate) => setPicked({ ...picked, method: each.method });
        return (
          <>
            <Card title={`Speed response of ${method}`}>
              <div className="columns">
                <Choice
                  label="Thresholding"
                  hint="Hard starts with a step in speed, and soft rises from zero."
                  options={THRESHOLDINGS}
                  value={thresholding}
                  onChange={(value) => setPicked({ ...picked, thresholding: value })}
                />
                <Choice
                  label="Full speed at"
                  hint="A method's own upper threshold may lie beyond the patient's reach."
                  options={FULL_SPEEDS}
                  value={full_speed_at}
                  onChange={setFullSpeedAt}
                />
              </div>
              <Response comparison={data} chosen={chosen} scale={scale} />
              {chosen.refusal && (
                <Notice tone="caution" title="It cannot be used.">
                  {chosen.refusal}
                </Notice>
              )}
              <div className="row">
                {saveButton(chosen.refusal ? undefined : { method, thresholding, full_speed_at })}
              </div>
            </Card>
            <Card
              title="All methods"
              flush
              actions={<Checkbox label="All scores" checked={allScores} onChange={setAllScores} />}
            >
              <Table
                label="Threshold methods"
                rows={rows}
                rowKey={(each) => each.method}
                columns={[
                  ...choiceColumns(data, chosen, choose),
                  ...(allScores ? SCORES : speedColumns(calibration.unit)),
                ]}
              />
            </Card>
          </>
        );
      }}
    </Loaded>
  );
}

function Response({
  comparison,
  chosen,
  scale,
}: {
  comparison: Comparison;
  chosen: Candidate;
  scale: AmplitudeScale;
}) {
  const [time, levels, speeds] = useMemo(() => {
    const { levels, step_s } = comparison;
    return [
      levels.map((_, index) => index * step_s),
      [
        { label: "Level", colour: "ink", values: levels },
        { label: "Lower threshold", colour: "delta", dashed: true, values: levels.map(() => lowest(chosen)) },
      ],
      [{ label: "Speed", colour: "accent", values: chosen.response }],
    ] as const;
  }, [comparison, chosen]);
  const shared = { time, fromZero: true, height: 130, group: "response" };
  return (
    <div className="columns">
      <TimeChart {...shared} title="Rest, then effort" curves={levels} scale={scale} />
      <TimeChart {...shared} title="Share of the run's speed" curves={speeds} scale={PERCENT} />
    </div>
  );
}
