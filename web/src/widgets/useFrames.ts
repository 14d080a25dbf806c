import { useEffect, useEffectEvent } from "react";

/** Calls `draw` once per animation frame, outside React's render. A hidden tab gets none. */
export function useFrames(draw: (nowMs: number) => void): void {
  const latest = useEffectEvent(draw);
  useEffect(() => {
    let request = requestAnimationFrame(function frame(nowMs) {
      request = requestAnimationFrame(frame);
      latest(nowMs);
    });
    return () => cancelAnimationFrame(request);
  }, []);
}
