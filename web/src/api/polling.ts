import { useEffect, useState } from "react";

const LEFT_AFTER_MS = 120_000;
const SIGNS_OF_USE = ["pointerdown", "pointermove", "keydown", "wheel"] as const;

/** A `refetchInterval` that pauses while nobody is at the screen: each request would keep the sign-in alive. */
export function usePolling(everyMs: number): number | false {
  const [inUse, setInUse] = useState(true);
  useEffect(() => {
    let timer: number | undefined;
    const used = () => {
      setInUse(true);
      clearTimeout(timer);
      timer = window.setTimeout(() => setInUse(false), LEFT_AFTER_MS);
    };
    used();
    for (const sign of SIGNS_OF_USE) addEventListener(sign, used, { passive: true });
    return () => {
      clearTimeout(timer);
      for (const sign of SIGNS_OF_USE) removeEventListener(sign, used);
    };
  }, []);
  return inUse && everyMs;
}
