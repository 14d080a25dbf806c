import { useEffect, useEffectEvent } from "react";
import { secondsUntil } from "@/models/live/session";
import type { Signals } from "@/models/live/signals";
import type { SessionView } from "@/models/live/views";
import { play } from "./sounds";

const COUNTED_SECONDS = 3;

/** A tune for each cue, a beep for each of the last seconds of a count-in, and a chime at the end. */
export function useSoundCues(session: SessionView | null, signals: Signals | null, audible: boolean): void {
  const sound = useEffectEvent((tune: Parameters<typeof play>[0]) => audible && play(tune));
  const [cue, stop, completed] = [
    session?.cue?.cue,
    session?.cue?.stop_sample,
    session?.status === "completed",
  ];

  useEffect(() => {
    if (completed) sound("done");
  }, [completed]);

  useEffect(() => {
    if (cue === "lift" || cue === "hold" || cue === "lower") sound(cue);
    if (cue !== "ready" || stop === undefined || !signals) return;
    let counted = COUNTED_SECONDS + 1;
    // A timer, since a window behind another gets no animation frames but is still heard.
    const timer = setInterval(() => {
      const left = secondsUntil(stop, signals.end, signals.layout.sample_rate_hz);
      if (left < counted) sound("count");
      counted = Math.min(counted, left);
    }, 50);
    return () => clearInterval(timer);
  }, [cue, stop, signals]);
}
