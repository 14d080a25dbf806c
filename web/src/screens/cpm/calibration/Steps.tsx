import { useMutation } from "@tanstack/react-query";
import { CircleCheck } from "lucide-react";
import { api, type Schemas } from "@/api/client";
import { formatAmplitude } from "@/models/amplitude";
import { Badge } from "@/widgets/Badge";
import { Button } from "@/widgets/Button";
import { Notice } from "@/widgets/Notice";
import { Card } from "@/widgets/Page";
import styles from "./Calibration.module.css";

type Calibration = Schemas["LiveCalibration"];
type Step = Schemas["CalibrationStep"];

const WORDS: Record<Step["step"], { name: string; ask: string; prompt: string }> = {
  rest: { name: "Rest", ask: "The patient lets the leg go completely slack.", prompt: "Relax" },
  effort: {
    name: "Effort",
    ask: "The patient tenses the thigh firmly, short of pain, and holds it.",
    prompt: "Tense and hold",
  },
  small: {
    name: "Small movements",
    ask: "At each prompt the patient moves the knee a little, then relaxes fully.",
    prompt: "Small movement",
  },
  large: {
    name: "Large movements",
    ask: "At each prompt the patient moves the knee with clearly more effort, then relaxes fully.",
    prompt: "Large movement",
  },
};

export function Steps({ stationId, calibration }: { stationId: string; calibration: Calibration }) {
  const { steps, unit } = calibration;
  const record = useMutation({
    mutationFn: (step: Step["step"]) =>
      api.POST("/api/v1/stations/{station_id}/cpm/calibration/steps/{step}", {
        params: { path: { station_id: stationId, step } },
      }),
  });
  const recording = steps.find((step) => step.state === "recording");
  const next = steps.find((step) => step.state !== "recorded");
  return (
    <>
      <div className="columns">
        {steps.map((step, index) => {
          const { name, ask } = WORDS[step.step];
          const done = step.state === "recorded";
          const level = (
            <Badge tone="good" icon={CircleCheck}>
              {formatAmplitude(step.level, unit)}
            </Badge>
          );
          return (
            <Card key={step.step} title={`${index + 1}. ${name}`} actions={done && level}>
              <p className={`muted ${styles.ask}`}>{ask}</p>
              {step.problem && <Notice tone="caution">{step.problem}</Notice>}
              <Button
                kind={step === next ? "primary" : "plain"}
                disabled={Boolean(recording) || (!done && step !== next)}
                onClick={() => record.mutate(step.step)}
              >
                Record {name.toLowerCase()}
                {done && " again"}
              </Button>
            </Card>
          );
        })}
      </div>
      {recording && <Prompt step={recording} calibration={calibration} />}
    </>
  );
}

function bringIntoView(element: HTMLElement | null): void {
  element?.scrollIntoView({ block: "nearest" });
}

/** Large enough for the patient to read from the couch. */
function Prompt({ step, calibration }: { step: Step; calibration: Calibration }) {
  const counted = step.step === "small" || step.step === "large";
  return (
    <Card className={styles.prompt}>
      <p role="status" data-effort={calibration.wants_effort} ref={bringIntoView}>
        {calibration.wants_effort ? WORDS[step.step].prompt : "Relax"}
      </p>
      <progress aria-label="Recorded so far" value={step.done} max={step.wanted} />
      <div className="row spread number">
        <span>
          {Math.floor(step.done)} of {step.wanted} {counted ? "movements" : "s"}
        </span>
        <span>Level {formatAmplitude(step.level, calibration.unit)}</span>
      </div>
    </Card>
  );
}
