import type { Schemas } from "@/api/client";
import { amplitudeScale } from "@/models/amplitude";
import { formatNumber } from "@/models/format";
import { inScreenWords } from "@/models/upload";
import { Key } from "@/widgets/Badge";
import { Notice } from "@/widgets/Notice";
import { Card, Stat } from "@/widgets/Page";
import styles from "./Import.module.css";

/** The result that importing would give, or what is still needed for one. */
export function Outcome({ preview, isCurrent }: { preview: Schemas["Preview"]; isCurrent: boolean }) {
  const { result, problem } = preview;
  if (!result) return <Notice title="One more thing is needed.">{inScreenWords(problem ?? "")}</Notice>;
  const highest = (muscle: "vl" | "vm") => {
    const maxima = result.rounds.map((round) => round[`${muscle}_rms_max`]).filter((level) => level !== null);
    return maxima.length ? Math.max(...maxima) : null;
  };
  const scale = amplitudeScale(result.unit, Math.max(highest("vl") ?? 0, highest("vm") ?? 0));
  return (
    <Card title="What it gives" actions={!isCurrent && <span className="muted small">Not up to date</span>}>
      <div className={styles.figures}>
        <Stat label={<Key colour="vl">VL maximum</Key>} value={scale.text(highest("vl"))} />
        <Stat label={<Key colour="vm">VM maximum</Key>} value={scale.text(highest("vm"))} />
        <Stat label="Trusted rounds" value={`${result.trusted_rounds} of ${result.rounds.length}`} />
        <Stat label="Repetitions" value={formatNumber(result.repetitions.length)} />
      </div>
      {result.warnings.map(({ message, quality }) => (
        <Notice key={message} tone={quality ? "caution" : "neutral"}>
          {inScreenWords(message)}
        </Notice>
      ))}
    </Card>
  );
}
