import { useRef } from "react";
import { useFrames } from "./useFrames";

/** Text that follows a signal without a render. By default it changes slowly enough to be read. */
export function LiveText({ read, everyMs = 200 }: { read: (nowMs: number) => string; everyMs?: number }) {
  const element = useRef<HTMLSpanElement>(null);
  const dueMs = useRef(0);
  useFrames((nowMs) => {
    if (nowMs < dueMs.current || !element.current) return;
    dueMs.current = nowMs + everyMs;
    const text = read(nowMs);
    if (element.current.textContent !== text) element.current.textContent = text;
  });
  return <span ref={element} className="number" />;
}
