import { Archive, FileUp, UserRoundPlus, UserRoundSearch, Users } from "lucide-react";
import { useState } from "react";
import { useNavigate } from "react-router";
import { usePatientMatches } from "@/api/records";
import { counted } from "@/models/days";
import { Button, LinkButton } from "@/widgets/Button";
import { Choice, TextField } from "@/widgets/Fields";
import { ProblemNotice } from "@/widgets/Notice";
import { Card, Page } from "@/widgets/Page";
import { AddPatient } from "@/widgets/PatientForm";
import { Empty, Loaded } from "@/widgets/States";
import styles from "./Patients.module.css";
import { PatientTable } from "./PatientTable";

const AT_ONCE = 30;
const SHELVES = [
  { value: "current", label: "Current" },
  { value: "archived", label: "Archived" },
];

export default function Patients() {
  // Not in the address, where a name would stay in the browser's history.
  const [text, setText] = useState("");
  const [shelf, setShelf] = useState("current");
  const [adding, setAdding] = useState(false);
  const navigate = useNavigate();
  const q = text.trim();
  const matches = usePatientMatches(q, AT_ONCE, shelf === "archived");
  const actions = (
    <>
      <LinkButton icon={FileUp} to="/import">
        Import
      </LinkButton>
      <Button kind="primary" icon={UserRoundPlus} onClick={() => setAdding(true)}>
        Add a patient
      </Button>
    </>
  );
  return (
    <Page title="Patients" actions={actions}>
      <Card flush>
        <search className={`row ${styles.search}`}>
          <TextField
            label="Find a patient"
            hideLabel
            type="search"
            placeholder="Find by name or record number"
            autoComplete="off"
            maxLength={200}
            value={text}
            onChange={setText}
          />
          <Choice label="Show" hideLabel options={SHELVES} value={shelf} onChange={setShelf} />
        </search>
        <Loaded query={matches}>
          {(patients) => (
            <>
              <p className="visually-hidden" role="status">
                {counted(patients.length, "patient")} shown
              </p>
              {patients.length ? <PatientTable patients={patients} /> : <Nobody q={q} shelf={shelf} />}
            </>
          )}
        </Loaded>
        {matches.hasNextPage && (
          <div className={styles.more}>
            <ProblemNotice error={matches.error} />
            <Button kind="quiet" busy={matches.isFetchingNextPage} onClick={() => matches.fetchNextPage()}>
              Show more
            </Button>
          </div>
        )}
      </Card>
      {adding && (
        <AddPatient onClose={() => setAdding(false)} onSaved={({ id }) => navigate(`/patients/${id}`)} />
      )}
    </Page>
  );
}

function Nobody({ q, shelf }: { q: string; shelf: string }) {
  if (q) {
    return (
      <Empty icon={UserRoundSearch} title="Nobody matches">
        Type the start of a name or of a record number, or look among the{" "}
        {shelf === "archived" ? "current" : "archived"} patients.
      </Empty>
    );
  }
  return shelf === "archived" ? (
    <Empty icon={Archive} title="Nobody is archived">
      Archive a patient at discharge. Their records stay here.
    </Empty>
  ) : (
    <Empty icon={Users} title="No patients yet">
      Add the first one. A name and a record number are enough to start.
    </Empty>
  );
}
