import { UNKNOWN } from "@/models/format";
import { CUE_WORDS, roundText, secondsUntil } from "@/models/live/session";
import type { Signals } from "@/models/live/signals";
import type { CueView, SessionView } from "@/models/live/views";
import { LiveText } from "@/widgets/LiveText";
import { RoundTrack } from "@/widgets/live/RoundTrack";
import { Card } from "@/widgets/Page";
import styles from "./Station.module.css";

interface CuePanelProps {
  session: SessionView;
  cue: CueView;
  /** Null while they are not live, since a countdown would then mislead. */
  signals: Signals | null;
}

export function CuePanel({ session, cue, signals }: CuePanelProps) {
  const paused = cue.cue === "idle";
  const round = session.spans[cue.round - 1];
  const inRound = round && cue.start_sample >= round.start;
  const countdown = (stop: number) => (
    <LiveText
      everyMs={0}
      read={() =>
        signals
          ? String(secondsUntil(stop, Math.max(signals.end, cue.start_sample), signals.layout.sample_rate_hz))
          : UNKNOWN
      }
    />
  );
  return (
    <Card className={styles.cue}>
      <div className={styles.word} data-cue={signals ? cue.cue : undefined}>
        <h2 aria-live="polite">{CUE_WORDS[cue.cue]}</h2>
        {!paused && (
          <p role="timer">
            {countdown(cue.stop_sample)}
            <small> s</small>
          </p>
        )}
      </div>
      <RoundTrack session={session} signals={signals} />
      <p className="row spread">
        <strong>{roundText(session)}</strong>
        <span className="muted">
          {paused && "starts afresh on Resume"}
          {inRound && <>{countdown(round.stop)} s left</>}
        </span>
      </p>
    </Card>
  );
}
