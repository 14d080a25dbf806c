import { useQuery } from "@tanstack/react-query";
import { useLocation, useSearchParams } from "react-router";
import { answer, api } from "@/api/client";
import { Page } from "@/widgets/Page";
import { PatientSearch } from "@/widgets/PatientSearch";
import { Failed, Loading } from "@/widgets/States";
import { StartForm } from "./StartForm";

const SESSIONS_SEARCHED = 20;

/** `/start?patient=ID`, and optionally `station=ID`, `side=left|right`, `order=ID` and `repeat=SESSION_ID|last`. */
export default function Start() {
  const [address] = useSearchParams();
  const { search } = useLocation();
  const patientId = address.get("patient");
  return patientId ? (
    <ForPatient key={search} patientId={patientId} repeat={address.get("repeat")} />
  ) : (
    <Page title="Start a session" subtitle="Who is it for?" width="narrow">
      <PatientSearch />
    </Page>
  );
}

async function gather(patient_id: string, repeat: string | null) {
  const [patient, programs, history, named, orders] = await Promise.all([
    answer(api.GET("/api/v1/patients/{patient_id}", { params: { path: { patient_id } } })),
    answer(api.GET("/api/v1/programs", { params: { query: { limit: 1000 } } })),
    answer(api.GET("/api/v1/sessions", { params: { query: { patient_id, limit: SESSIONS_SEARCHED } } })),
    repeat && repeat !== "last"
      ? answer(api.GET("/api/v1/sessions/{session_id}", { params: { path: { session_id: repeat } } }))
      : undefined,
    answer(api.GET("/api/v1/orders", { params: { query: { patient_id, status: "active" } } })),
  ]);
  const counted = history.items.filter((session) => !session.excluded_reason);
  return {
    patient,
    programs: programs.items,
    orders: orders.items.filter((order) => !order.for_machine),
    last: counted.find(({ program }) => program.purpose === "exercise"),
    repeated: repeat === "last" ? counted[0] : named,
  };
}

export type Gathered = Awaited<ReturnType<typeof gather>>;

function ForPatient({ patientId, repeat }: { patientId: string; repeat: string | null }) {
  // The form takes its first values from this, so it is never served from an earlier visit.
  const { data, error, refetch } = useQuery({
    queryKey: ["start", patientId, repeat],
    queryFn: () => gather(patientId, repeat),
    gcTime: 0,
  });
  if (data) return <StartForm {...data} />;
  return (
    <Page title="Start a session">{error ? <Failed error={error} retry={refetch} /> : <Loading />}</Page>
  );
}
