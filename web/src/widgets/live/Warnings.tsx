import type { SignalWarning } from "@/models/live/views";
import { Notice } from "../Notice";

export function Warnings({ warnings }: { warnings: readonly SignalWarning[] }) {
  return warnings.map(({ code, channel, message }) => (
    <Notice key={`${code} ${channel} ${message}`} tone="caution">
      {message}
    </Notice>
  ));
}
