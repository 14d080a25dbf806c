import { Pause } from "lucide-react";
import { useRef } from "react";
import { CUE_WORDS, secondsUntil, shareOf } from "@/models/live/session";
import type { Signals } from "@/models/live/signals";
import type { CueView } from "@/models/live/views";
import { LiveText } from "@/widgets/LiveText";
import { useFrames } from "@/widgets/useFrames";
import styles from "./Countdown.module.css";

/** The cue in a word, and a ring that empties as its seconds run out. */
export function Countdown({ cue, signals, caption }: { cue: CueView; signals: Signals; caption: string }) {
  const ring = useRef<SVGCircleElement>(null);
  const rateHz = signals.layout.sample_rate_hz;
  const sample = (nowMs: number) => signals.playheadS(nowMs) * rateHz;
  const paused = cue.cue === "idle";
  useFrames((nowMs) => {
    const gone = paused ? 1 : shareOf(cue.start_sample, cue.stop_sample, sample(nowMs));
    ring.current?.setAttribute("stroke-dashoffset", (-gone).toFixed(4));
  });
  return (
    <div className={styles.countdown} data-cue={cue.cue}>
      <h2 aria-live="assertive">{CUE_WORDS[cue.cue]}</h2>
      <div className={styles.dial} role="timer">
        <svg viewBox="-50 -50 100 100" aria-hidden="true">
          <circle r="45" />
          <circle r="45" ref={ring} pathLength={1} strokeDasharray="1 2" transform="rotate(-90)" />
        </svg>
        {paused ? (
          <Pause />
        ) : (
          <LiveText
            everyMs={0}
            read={() =>
              String(secondsUntil(cue.stop_sample, Math.max(signals.end, cue.start_sample), rateHz))
            }
          />
        )}
      </div>
      <p>{caption}</p>
    </div>
  );
}
