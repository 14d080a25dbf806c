import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { useMemo, useState } from "react";
import { answer, api, type Schemas } from "@/api/client";
import { amplitudeScale } from "@/models/amplitude";
import type { Plan } from "@/models/cpm/words";
import type { Range } from "@/models/reduce";
import { type Curve, TimeChart } from "@/widgets/charts/TimeChart";
import { Loaded } from "@/widgets/States";

const LIVE_SPAN_S = 300;
const LIVE_STEP_S = 2;
const DEGREES = { unit: "°", decimals: 1 };

interface RunChartsProps {
  runId: string;
  plan: Plan;
  unit: string | null;
  /** Given while the run goes on: the charts then follow its last five minutes. */
  elapsedS?: number;
}

export function RunCharts({ runId, elapsedS, ...rest }: RunChartsProps) {
  const [zoom, setZoom] = useState<Range | null>(null);
  const until = elapsedS === undefined ? undefined : Math.floor(elapsedS / LIVE_STEP_S) * LIVE_STEP_S;
  const [start_s, end_s] = until === undefined ? (zoom ?? []) : [until - LIVE_SPAN_S];
  const query = { start_s: Math.max(start_s ?? 0, 0), end_s };
  const trace = useQuery({
    queryKey: ["cpm trace", runId, query, until],
    queryFn: () =>
      answer(api.GET("/api/v1/cpm-runs/{run_id}/trace", { params: { path: { run_id: runId }, query } })),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
  return (
    <Loaded query={trace}>
      {(data) =>
        data.time_s.length > 1 || zoom ? (
          <Charts {...rest} trace={data} range={zoom} onRange={until === undefined ? setZoom : undefined} />
        ) : (
          <p className="muted">No angles are stored {until === undefined ? "for this run" : "yet"}.</p>
        )
      }
    </Loaded>
  );
}

interface ChartsProps extends Pick<RunChartsProps, "plan" | "unit"> {
  trace: Schemas["CpmTrace"];
  range: Range | null;
  onRange?: (range: Range | null) => void;
}

function Charts({ trace, plan, unit, ...view }: ChartsProps) {
  const onKnee = plan.angle_source !== "machine";
  const [angles, levels] = useMemo(() => {
    const known = (curves: Curve[]) =>
      curves.filter(({ values }) => Array.from(values).some((each) => each !== null));
    return [
      known([
        { label: "Commanded", colour: "delta", dashed: true, values: trace.commanded_deg },
        { label: "Measured", colour: "ink", values: trace.angle_deg },
        { label: "Knee sensor", colour: "accent", values: onKnee ? trace.knee_deg : [] },
      ]),
      known([
        { label: "VL", colour: "vl", values: trace.vl_rms },
        { label: "VM", colour: "vm", values: trace.vm_rms },
        { label: "Driving effort", colour: "accent", values: trace.effort_level },
      ]),
    ];
  }, [trace, onKnee]);
  const largest = Math.max(0, ...levels.flatMap(({ values }) => Array.from(values, (each) => each ?? 0)));
  const shared = { ...view, time: trace.time_s, group: "cpm" };
  return (
    <>
      <TimeChart
        {...shared}
        title="Angle"
        curves={angles}
        scale={DEGREES}
        height={view.onRange ? 240 : 150}
      />
      {levels.length > 0 && (
        <TimeChart
          {...shared}
          title="EMG, RMS"
          curves={levels}
          scale={amplitudeScale(unit ?? plan.effort?.unit, largest)}
          fromZero
          height={view.onRange ? 180 : 120}
        />
      )}
    </>
  );
}
