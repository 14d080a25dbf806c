import { ArrowLeftRight, ChartSpline, Pause, Play, Repeat, Square } from "lucide-react";
import type { SessionView } from "@/models/live/views";
import { Button, LinkButton } from "@/widgets/Button";
import { PatientScreenLink } from "@/widgets/live/PatientScreenLink";
import { useCommand } from "./commands";
import styles from "./Station.module.css";

interface ControlsProps {
  session: SessionView;
  stationId: string;
}

/** Stop asks nothing and is never disabled. What was recorded until then is kept. */
export function Controls({ session, stationId }: ControlsProps) {
  const paused = session.status === "paused";
  const toggle = useCommand(session.id, paused ? "resume" : "pause");
  const stop = useCommand(session.id, "stop");
  return (
    <div className={styles.controls}>
      <PatientScreenLink stationId={stationId} />
      <Button
        kind={paused ? "primary" : "plain"}
        icon={paused ? Play : Pause}
        className={styles.toggle}
        onClick={() => toggle.mutate()}
      >
        {paused ? "Resume" : "Pause"}
      </Button>
      <Button kind="stop" icon={Square} onClick={() => stop.mutate()}>
        Stop session
      </Button>
    </div>
  );
}

export function NextSteps({ session, stationId, onClose }: ControlsProps & { onClose: () => void }) {
  const start = `/start?patient=${session.patient.id}&station=${stationId}`;
  const { purpose } = session.program;
  const otherSide = session.side === "left" ? "right" : "left";
  return (
    <div className={styles.controls}>
      <Button kind="quiet" onClick={onClose}>
        Close
      </Button>
      {purpose === "symmetry" && (
        <LinkButton icon={ArrowLeftRight} to={`${start}&repeat=${session.id}&side=${otherSide}`}>
          Other leg
        </LinkButton>
      )}
      {purpose === "reference" ? (
        <LinkButton icon={Play} to={`${start}&side=${session.side}`}>
          Go on to the exercise
        </LinkButton>
      ) : (
        <LinkButton icon={Repeat} to={`${start}&repeat=${session.id}`}>
          Repeat
        </LinkButton>
      )}
      <LinkButton kind="primary" icon={ChartSpline} to={`/sessions/${session.id}`}>
        Review
      </LinkButton>
    </div>
  );
}
