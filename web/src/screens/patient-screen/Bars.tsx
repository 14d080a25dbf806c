import { Check } from "lucide-react";
import { useMemo, useRef } from "react";
import { weakEffort } from "@/models/amplitude";
import { BarScale, bestLevel, feedback, TARGET_SHARE } from "@/models/live/feedback";
import type { Signals } from "@/models/live/signals";
import type { SessionView } from "@/models/live/views";
import { useFrames } from "@/widgets/useFrames";
import styles from "./Bars.module.css";

const NAMES = { vl: "Outer", vm: "Inner" };

/** Both muscles' effort, and the balance between them. They stand as the patient sees them on the leg. */
export function Bars({ session, signals }: { session: SessionView; signals: Signals }) {
  const fills = { vl: useRef<HTMLElement>(null), vm: useRef<HTMLElement>(null) };
  const needle = useRef<HTMLElement>(null);
  const line = useRef<HTMLDivElement>(null);
  const scale = useMemo(() => new BarScale(weakEffort(signals.unit)), [signals]);
  const muscles = session.side === "left" ? (["vl", "vm"] as const) : (["vm", "vl"] as const);
  const best = bestLevel(session.rounds);

  useFrames((nowMs) => {
    const top = scale.follow(signals.levels, best, nowMs);
    const shown = feedback(signals.levels, session.target, top);
    for (const muscle of muscles) {
      const fill = fills[muscle].current;
      fill?.style.setProperty("translate", `0 ${(100 * (1 - shown[muscle])).toFixed(1)}%`);
      fill?.parentElement?.toggleAttribute("data-reached", shown[`${muscle}Reached`]);
    }
    const lineShare = session.target ? TARGET_SHARE : (best ?? 0) / top;
    line.current?.style.setProperty("bottom", `${(100 * lineShare).toFixed(1)}%`);
    const towardsRight = (shown.balance ?? 0) * (session.side === "left" ? 1 : -1);
    needle.current?.style.setProperty("translate", `${(50 * towardsRight).toFixed(1)}%`);
    needle.current?.toggleAttribute("data-resting", shown.balance === null);
  });

  return (
    <div className={styles.panel}>
      <div className={styles.bars} role="img" aria-label="The effort of the outer and the inner thigh muscle">
        {muscles.map((muscle) => (
          <div key={muscle} className={styles.bar} data-muscle={muscle}>
            <i ref={fills[muscle]} />
            <Check />
          </div>
        ))}
        {(session.target || best) && (
          <div ref={line} className={styles.line} data-target={Boolean(session.target)}>
            <span>{session.target ? "Target" : "Best"}</span>
          </div>
        )}
      </div>
      <div className={styles.names}>
        {muscles.map((muscle) => (
          <p key={muscle} data-muscle={muscle}>
            {NAMES[muscle]} <b>{muscle.toUpperCase()}</b>
          </p>
        ))}
      </div>
      <div className={styles.gauge} role="img" aria-label="The balance between the two muscles">
        <div>
          {muscles.map((muscle) => (
            <span key={muscle} data-muscle={muscle} />
          ))}
          <i ref={needle} />
        </div>
        <p>Balance</p>
      </div>
    </div>
  );
}
