import { useQuery } from "@tanstack/react-query";
import { useSearchParams } from "react-router";
import { answer, api } from "@/api/client";
import { Page } from "@/widgets/Page";
import { PatientSearch } from "@/widgets/PatientSearch";
import { Loaded } from "@/widgets/States";
import { Tabs } from "@/widgets/Tabs";
import { PatientList } from "./PatientList";
import { RecordingImport } from "./RecordingImport";

const TABS = [
  { value: "recording", label: "A recording" },
  { value: "list", label: "A list of patients" },
] as const;

/** `/import?patient=ID` for a recording, and `/import?list` for a list of patients. */
export default function Import() {
  const [address, setAddress] = useSearchParams();
  const patientId = address.get("patient");
  if (patientId) return <ForPatient key={patientId} patientId={patientId} />;
  const isList = address.has("list");
  return (
    <Page title="Import">
      <Tabs
        label="What to import"
        tabs={TABS}
        value={isList ? "list" : "recording"}
        onChange={(tab) => setAddress(tab === "list" ? "list" : "", { replace: true })}
      >
        {isList ? (
          <PatientList />
        ) : (
          <>
            <p className="muted">Whose recording is it?</p>
            <PatientSearch />
          </>
        )}
      </Tabs>
    </Page>
  );
}

function ForPatient({ patientId: patient_id }: { patientId: string }) {
  const patient = useQuery({
    queryKey: ["import", "patient", patient_id],
    queryFn: () => answer(api.GET("/api/v1/patients/{patient_id}", { params: { path: { patient_id } } })),
  });
  if (patient.data) return <RecordingImport patient={patient.data} />;
  return (
    <Page title="Import a recording">
      <Loaded query={patient}>{() => null}</Loaded>
    </Page>
  );
}
