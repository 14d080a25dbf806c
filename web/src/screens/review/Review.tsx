import { Activity, FileText, FileX, Repeat } from "lucide-react";
import { useState } from "react";
import { useParams } from "react-router";
import { formatDateTime } from "@/models/format";
import { isUnderWay } from "@/models/live/session";
import type { Range } from "@/models/reduce";
import { LinkButton } from "@/widgets/Button";
import { Downloads } from "@/widgets/Downloads";
import { Card, Page } from "@/widgets/Page";
import { PatientBar } from "@/widgets/PatientBar";
import { WithAside } from "@/widgets/Record";
import { Empty, Failed, Loading } from "@/widgets/States";
import { useAddressValue } from "@/widgets/useAddressValue";
import { Markers, Notes } from "./Annotations";
import { CompareButton, Comparison } from "./Comparison";
import { Maxima, SideToSide, Summary } from "./Figures";
import { Measures } from "./Measures";
import { Notices } from "./Notices";
import { type Session, useAnalyses, useSession } from "./queries";
import { Recording } from "./Recording";
import { Signals } from "./Signals";

const FILES = [
  { path: "report.pdf", name: "Report (PDF)", holds: "One page for the patient's file." },
  { path: "export/xlsx", name: "Excel workbook", holds: "The rounds and the signal." },
  { path: "export/csv", name: "Curves (CSV)", holds: "Every sample, with its RMS and Delta." },
  {
    path: "signal.csv",
    name: "Raw signal (CSV)",
    holds: "The exact samples of every channel, and nothing else.",
  },
  { path: "export/lvm", name: "LabVIEW text (LVM)", holds: "For Read From Measurement File." },
  { path: "export/tdms", name: "LabVIEW binary (TDMS)", holds: "For LabVIEW and DIAdem." },
  { path: "export/bdf", name: "BDF+", holds: "For signal viewers, with the rounds as annotations." },
];

/** `/sessions/ID`, and optionally `with=SESSION_ID` to lay another over it and `analysis=ID`. */
export default function Review() {
  const { data, error, refetch } = useSession(useParams().sessionId as string);
  if (data) return <SessionReview key={data.id} session={data} />;
  return <Page title="Session">{error ? <Failed error={error} retry={refetch} /> : <Loading />}</Page>;
}

function SessionReview({ session }: { session: Session }) {
  const [otherId, setOtherId] = useAddressValue("with");
  const [analysisId, setAnalysisId] = useAddressValue("analysis");
  const [range, setRange] = useState<Range | null>(null);
  const analyses = useAnalyses(session.id).data ?? [];
  const analysis = analyses.find(({ id }) => id === analysisId);
  const result = analysis?.result ?? session.result;
  const shown = result && { session, result, analysisId: analysis?.id };
  const other = useSession(otherId);
  const compared = other.data?.result ? { session: other.data, result: other.data.result } : undefined;
  const address = `/api/v1/sessions/${session.id}`;
  const look = (stretch: Range) => {
    setRange(stretch);
    document.getElementById("signals")?.scrollIntoView();
  };

  const bar = (
    <PatientBar patient={session.patient} side={session.side} facts={[session.patient.demo && "Demo data"]}>
      <LinkButton icon={Repeat} to={`/start?patient=${session.patient_id}&repeat=${session.id}`}>
        Repeat
      </LinkButton>
      {shown && (
        <LinkButton kind="primary" icon={FileText} to={`${address}/report.pdf`} target="_blank">
          Report
        </LinkButton>
      )}
    </PatientBar>
  );
  const actions = shown && (
    <>
      <CompareButton session={session} onChoose={setOtherId} />
      <Downloads of={address} files={FILES} />
    </>
  );
  const aside = (
    <>
      {shown && <Maxima result={shown.result} />}
      <SideToSide session={session} />
      <Notes session={session} />
      {shown && <Markers session={session} range={range} onLook={look} />}
      <Recording {...{ session, result, analyses }} analysisId={analysis?.id} onAnalysis={setAnalysisId} />
    </>
  );
  return (
    <Page
      title="Session review"
      subtitle={
        <>
          {formatDateTime(session.started_at)} · <bdi>{session.program.name}</bdi>
        </>
      }
      bar={bar}
      actions={actions}
    >
      <div className="stack">
        <Notices session={session} result={result} onOriginal={analysis && (() => setAnalysisId(null))} />
        <WithAside aside={aside} below={shown && <Measures result={shown.result} onLook={look} />}>
          {shown ? (
            <>
              <Summary result={shown.result} />
              {otherId && <Comparison ours={shown} other={other} onEnd={() => setOtherId(null)} />}
              <Signals shown={shown} compared={compared} range={range} onRange={setRange} />
            </>
          ) : (
            <NoResult session={session} />
          )}
        </WithAside>
      </div>
    </Page>
  );
}

function NoResult({ session }: { session: Session }) {
  return (
    <Card>
      {isUnderWay(session) ? (
        <Empty
          icon={Activity}
          title="This session is under way"
          action={<LinkButton to={`/stations/${session.station_id}`}>Watch it live</LinkButton>}
        >
          Its review appears here as soon as it ends.
        </Empty>
      ) : (
        <Empty icon={FileX} title="Nothing was recorded">
          The session ended before its first sample. Repeat it, and exclude this one so that it counts for
          nothing.
        </Empty>
      )}
    </Card>
  );
}
