import { useQuery } from "@tanstack/react-query";
import { FileText, Play, Repeat } from "lucide-react";
import { useParams } from "react-router";
import { api, type Schemas } from "@/api/client";
import { allPages, usePatient } from "@/api/records";
import { daysBetween, sinceSurgery } from "@/models/days";
import { AFFECTED_NAMES, SIDE_OPTIONS } from "@/models/patient";
import { likelySide } from "@/models/progress/sideTrends";
import { RestorePatient } from "@/widgets/ArchivePatient";
import { LinkButton } from "@/widgets/Button";
import { Downloads } from "@/widgets/Downloads";
import { Notice } from "@/widgets/Notice";
import { Page } from "@/widgets/Page";
import { PatientBar } from "@/widgets/PatientBar";
import { Failed, Loaded, Loading } from "@/widgets/States";
import { Tabs } from "@/widgets/Tabs";
import { useAddressValue } from "@/widgets/useAddressValue";
import { Details } from "./Details";
import { History } from "./History";
import { ShareButton } from "./Links";
import { ProgressTab } from "./ProgressTab";

const TABS = [
  { value: "progress", label: "Progress" },
  { value: "sessions", label: "Sessions" },
  { value: "details", label: "Details" },
];

const FILES = [
  {
    path: "progress.pdf",
    name: "Progress report (PDF)",
    holds: "Goals, charts and every session, for the patient's file.",
  },
  {
    path: "progress/export/xlsx",
    name: "Excel workbook",
    holds: "A row for each session, and the CPM runs.",
  },
  { path: "progress/export/csv", name: "Table (CSV)", holds: "A row for each session." },
];

function useProgress(patient_id: string) {
  return useQuery({
    queryKey: ["progress", patient_id],
    queryFn: () =>
      allPages((query) =>
        api.GET("/api/v1/patients/{patient_id}/progress", { params: { path: { patient_id }, query } }),
      ),
  });
}

export default function Patient() {
  const id = useParams().patientId as string;
  const { data, error, refetch } = usePatient(id);
  const progress = useProgress(id);
  if (data) return <Record key={id} patient={data} progress={progress} />;
  return <Page title="Patient">{error ? <Failed error={error} retry={refetch} /> : <Loading />}</Page>;
}

function Record({
  patient,
  progress,
}: {
  patient: Schemas["Patient"];
  progress: ReturnType<typeof useProgress>;
}) {
  const [chosen, setTab] = useAddressValue("tab");
  const tab = TABS.find(({ value }) => value === chosen)?.value ?? "progress";
  const { id, affected_side, surgery_date, archived } = patient;
  const { items = [], today } = progress.data ?? {};
  const [chosenSide, setSide] = useAddressValue("side");
  const side =
    SIDE_OPTIONS.find(({ value }) => value === chosenSide)?.value ??
    likelySide(affected_side, progress.data) ??
    "left";
  const address = `/api/v1/patients/${id}`;
  const bar = (
    <PatientBar
      patient={patient}
      side={tab === "progress" && progress.data ? side : null}
      facts={[
        affected_side && `${AFFECTED_NAMES[affected_side]} affected`,
        surgery_date && today && sinceSurgery(daysBetween(surgery_date, today)),
        patient.demo && "Demo data",
      ]}
    >
      {!archived && items.some(({ excluded }) => !excluded) && (
        <LinkButton icon={Repeat} to={`/start?patient=${id}&repeat=last`}>
          Repeat last
        </LinkButton>
      )}
      {!archived && (
        <LinkButton kind="primary" icon={Play} to={`/start?patient=${id}`}>
          Start a session
        </LinkButton>
      )}
    </PatientBar>
  );
  const actions = (
    <>
      {!archived && <ShareButton patientId={id} />}
      <LinkButton size="small" icon={FileText} to={`${address}/progress.pdf`} target="_blank">
        Report
      </LinkButton>
      <Downloads of={address} files={FILES} />
    </>
  );
  return (
    <Page title="Patient record" hideTitle bar={bar}>
      {archived && (
        <Notice title="This patient is archived." action={<RestorePatient patient={patient} />}>
          {patient.merged_into
            ? "The record was a duplicate, and was merged into another."
            : "Restore them to start a session."}
        </Notice>
      )}
      <Tabs label="Patient record" tabs={TABS} value={tab} onChange={setTab}>
        {tab === "details" ? (
          <Details patient={patient} />
        ) : (
          <Loaded query={progress}>
            {(loaded) =>
              tab === "sessions" ? (
                <History patient={patient} progress={loaded} />
              ) : (
                <ProgressTab
                  patient={patient}
                  progress={loaded}
                  side={side}
                  onSide={setSide}
                  actions={actions}
                />
              )
            }
          </Loaded>
        )}
      </Tabs>
    </Page>
  );
}
