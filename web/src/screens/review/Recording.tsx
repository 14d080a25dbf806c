import { ArrowRightLeft, EyeOff, SlidersHorizontal } from "lucide-react";
import type { Schemas } from "@/api/client";
import { formatDateTime, formatDuration } from "@/models/format";
import { isUnderWay } from "@/models/live/session";
import { draftOf, structure, targetText } from "@/models/program";
import { processingText } from "@/models/review/comparison";
import { DialogButton } from "@/widgets/DialogButton";
import { SelectField } from "@/widgets/Fields";
import { Card } from "@/widgets/Page";
import { Facts } from "@/widgets/Record";
import { AnalyseAgain, Exclude, Move } from "./Corrections";
import type { Result, Session } from "./queries";

const ORIGINS = { station: "Recorded by", import: "Imported by", demo: "Made by" };

interface RecordingProps {
  session: Session;
  result: Result | null;
  analyses: Schemas["Analysis"][];
  analysisId?: string;
  onAnalysis: (analysisId: string) => void;
}

/** How the session was recorded and analysed, and the ways to correct that. */
export function Recording({ session, result, analyses, analysisId = "", onAnalysis }: RecordingProps) {
  const { program, signal_check: check } = session;
  const facts = {
    Program: structure(draftOf(program)),
    Target: targetText(program),
    [ORIGINS[session.origin]]: session.started_by,
    Device: session.device,
    Check: check && (check.good ? "Electrodes good" : "Failed"),
    ...(result && {
      Signal: `${formatDuration(result.samples / result.sample_rate_hz)} at ${Number(result.sample_rate_hz.toFixed(3))} Hz`,
      Missing: result.missing_samples > 0 && `${result.missing_samples} of ${result.samples} samples`,
      Analysis: `Version ${result.analysis_version}, ${processingText(result)}`,
    }),
  };
  return (
    <Card title="Recording">
      <div className="small">
        <Facts facts={facts} />
      </div>
      {analyses.length > 0 && (
        <SelectField label="Analysis in view" value={analysisId} onChange={onAnalysis}>
          <option value="">The original</option>
          {analyses.map((each) => (
            <option key={each.id} value={each.id}>
              With {processingText(each.result)} ({formatDateTime(each.created_at)})
            </option>
          ))}
        </SelectField>
      )}
      {!isUnderWay(session) && (
        <div className="row">
          {result && (
            <DialogButton
              size="small"
              icon={SlidersHorizontal}
              dialog={(close) => <AnalyseAgain {...{ session, result, onAnalysis }} onClose={close} />}
            >
              Analyse again
            </DialogButton>
          )}
          <DialogButton
            size="small"
            icon={ArrowRightLeft}
            dialog={(close) => <Move session={session} onClose={close} />}
          >
            Move
          </DialogButton>
          {!session.excluded_reason && (
            <DialogButton
              size="small"
              icon={EyeOff}
              dialog={(close) => <Exclude session={session} onClose={close} />}
            >
              Exclude
            </DialogButton>
          )}
        </div>
      )}
    </Card>
  );
}
