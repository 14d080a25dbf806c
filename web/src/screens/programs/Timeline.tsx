import { formatDuration } from "@/models/format";
import {
  PHASES,
  type ProgramDraft,
  roundSeconds,
  roundStarts,
  structure,
  totalSeconds,
} from "@/models/program";
import styles from "./Programs.module.css";

export const PHASE_NAMES = { lift: "Lift", hold: "Hold", lower: "Lower", rest: "Rest" };

/** The height of the foot over time, for rounds that begin at `starts`. */
function Shape({ draft, starts, seconds }: { draft: ProgramDraft; starts: number[]; seconds: number }) {
  const effort = `l${draft.lift ?? 0},-1 h${draft.hold ?? 0} l${draft.lower ?? 0},1`;
  return (
    <svg className={styles.shape} viewBox={`0 0 ${seconds} 1`} preserveAspectRatio="none" aria-hidden>
      <path d={`M0,1 ${starts.map((start) => `H${start} ${effort}`).join(" ")} H${seconds}`} />
    </svg>
  );
}

export function WholeProgram({ draft }: { draft: ProgramDraft }) {
  return (
    <figure className="stack">
      <Shape draft={draft} starts={roundStarts(draft)} seconds={totalSeconds(draft)} />
      <figcaption className="row spread small">
        <span className="muted">{structure(draft)}</span>
        <strong className="number">{formatDuration(totalSeconds(draft))}</strong>
      </figcaption>
    </figure>
  );
}

export function OneRound({ draft }: { draft: ProgramDraft }) {
  return (
    <figure>
      <Shape draft={draft} starts={[0]} seconds={roundSeconds(draft)} />
      <ol className={`plain-list ${styles.phases}`} aria-label="One round">
        {PHASES.filter((phase) => draft[phase]).map((phase) => (
          <li key={phase} style={{ flexGrow: (100 * (draft[phase] ?? 0)) / roundSeconds(draft) }}>
            {PHASE_NAMES[phase]} <span className="muted number">{draft[phase]} s</span>
          </li>
        ))}
      </ol>
    </figure>
  );
}
