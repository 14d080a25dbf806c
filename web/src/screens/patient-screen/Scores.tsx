import { UNKNOWN } from "@/models/format";
import { roundsInView } from "@/models/live/session";
import type { SessionView } from "@/models/live/views";
import styles from "./PatientScreen.module.css";

const MOST_SHOWN = 5;

/** Each round's score out of 100. A round whose signal is not trusted gets none. */
export function Scores({ session }: { session: SessionView }) {
  return (
    <ol className={styles.scores} aria-label="Scores out of 100">
      {roundsInView(session, MOST_SHOWN).map((number) => {
        const round = session.rounds[number - 1];
        return (
          <li key={number} data-newest={number === session.rounds.length} data-done={Boolean(round)}>
            <span>Round {number}</span>
            <b className="number">{round && ((round.trusted ? round.score : null) ?? UNKNOWN)}</b>
          </li>
        );
      })}
    </ol>
  );
}
