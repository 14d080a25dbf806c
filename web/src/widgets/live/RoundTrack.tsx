import { useRef } from "react";
import { shareOf, totalRounds } from "@/models/live/session";
import type { Signals } from "@/models/live/signals";
import type { SessionView } from "@/models/live/views";
import { useFrames } from "../useFrames";
import styles from "./RoundTrack.module.css";

const MOST_SEGMENTS = 40;

function Filling({ share }: { share: (nowMs: number) => number }) {
  const element = useRef<HTMLElement>(null);
  useFrames((nowMs) => element.current?.style.setProperty("scale", `${share(nowMs).toFixed(3)} 1`));
  return <b ref={element} />;
}

/** A segment for each round. Given the signals, the round under way fills as it goes. */
export function RoundTrack({ session, signals }: { session: SessionView; signals?: Signals | null }) {
  const [total, finished] = [totalRounds(session), session.rounds.length];
  const span = session.cue ? session.spans[finished] : undefined;
  const segments = Math.min(total, MOST_SEGMENTS);
  const present = Math.floor((finished * segments) / total);
  return (
    <div className={styles.track} role="img" aria-label={`${finished} of ${total} rounds done`}>
      {Array.from({ length: segments }, (_, index) => index).map((index) => (
        <i key={index} data-state={index < present ? "done" : index === present && span ? "now" : undefined}>
          {index === present && span && signals && segments === total && (
            <Filling
              share={(nowMs) =>
                shareOf(span.start, span.stop, signals.playheadS(nowMs) * signals.layout.sample_rate_hz)
              }
            />
          )}
        </i>
      ))}
    </div>
  );
}
