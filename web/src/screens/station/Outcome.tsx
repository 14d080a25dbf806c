import { FileText } from "lucide-react";
import type { Schemas } from "@/api/client";
import { amplitudeScale } from "@/models/amplitude";
import { formatNumber, formatQuantity, isKnown } from "@/models/format";
import type { SessionView } from "@/models/live/views";
import { Key } from "@/widgets/Badge";
import { LinkButton } from "@/widgets/Button";
import { Warnings } from "@/widgets/live/Warnings";
import { Notice } from "@/widgets/Notice";
import { Card, Stat } from "@/widgets/Page";
import { Loading } from "@/widgets/States";
import styles from "./Station.module.css";

/** How the session ended, and its headline figures once they are stored. */
export function Outcome({ session, record }: { session: SessionView; record?: Schemas["Session"] }) {
  const result = session.saved ? record?.result : undefined;
  const report = result && (
    <LinkButton size="small" icon={FileText} to={`/api/v1/sessions/${session.id}/report.pdf`} target="_blank">
      Report
    </LinkButton>
  );
  return (
    <Card title={`Session ${session.status}`} actions={report}>
      {session.end_reason && <Notice>{session.end_reason}</Notice>}
      {result ? (
        <Figures result={result} />
      ) : session.saved && record?.ended_at ? (
        <p className="muted">It ended before anything was recorded.</p>
      ) : (
        <Loading>Saving…</Loading>
      )}
    </Card>
  );
}

function Figures({ result }: { result: Schemas["Result"] }) {
  const scale = amplitudeScale(result.unit, Math.max(result.vl.peak_mean ?? 0, result.vm.peak_mean ?? 0));
  return (
    <>
      {result.trusted_rounds > 0 && (
        <div className={styles.figures}>
          {(["vl", "vm"] as const).map((muscle) => {
            const { peak_mean, percent_of_reference: percent } = result[muscle];
            return (
              <Stat
                key={muscle}
                label={<Key colour={muscle}>{muscle.toUpperCase()} mean peak</Key>}
                value={scale.number(peak_mean)}
                unit={scale.unit}
                note={isKnown(percent) && `${formatQuantity(percent, "%")} of reference`}
              />
            );
          })}
          <Stat label="VM:VL" value={formatNumber(result.vm_vl_ratio, 2)} />
          <Stat label="Mean hold" value={formatNumber(result.hold_s_mean, 1)} unit="s" />
          <Stat label="Score" value={formatNumber(result.score_mean)} unit="of 100" />
        </div>
      )}
      <ul className={styles.summary}>
        {result.summary.map((sentence) => (
          <li key={sentence}>{sentence}</li>
        ))}
      </ul>
      <Warnings warnings={result.warnings.filter(({ quality }) => quality)} />
    </>
  );
}
