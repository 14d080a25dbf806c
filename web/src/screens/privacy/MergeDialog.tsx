import { useState } from "react";
import { api, type Schemas } from "@/api/client";
import { formatDate, fullName } from "@/models/format";
import { Button } from "@/widgets/Button";
import { ChangeDialog } from "@/widgets/ChangeDialog";
import { Dialog } from "@/widgets/Dialog";
import { Notice } from "@/widgets/Notice";
import { type Chosen, PatientChoice } from "@/widgets/PatientChoice";
import { type Column, Table } from "@/widgets/Table";
import styles from "./Privacy.module.css";

interface MergeProps {
  patient: Schemas["Patient"];
  onClose: () => void;
}

const COLUMNS: Column<Chosen & { fate: string }>[] = [
  { heading: "Record", cell: ({ fate }) => <strong>{fate}</strong> },
  { heading: "Name", cell: (patient) => <bdi>{fullName(patient)}</bdi> },
  { heading: "Number", cell: ({ mrn }) => mrn },
  { heading: "Born", cell: ({ birth_date }) => formatDate(birth_date) },
];

export function MergeDialog({ patient, onClose }: MergeProps) {
  const [duplicate, setDuplicate] = useState<Chosen>();
  const [chosen, setChosen] = useState(false);
  if (duplicate && chosen) return <Confirmation {...{ patient, duplicate, onClose }} />;
  return (
    <Dialog title="Which record is the duplicate?" onClose={onClose}>
      <PatientChoice without={patient.id} value={duplicate} onChange={setDuplicate} />
      <Button kind="primary" disabled={!duplicate} onClick={() => setChosen(true)}>
        Compare the two
      </Button>
    </Dialog>
  );
}

function Confirmation({ patient, duplicate, onClose }: MergeProps & { duplicate: Chosen }) {
  const save = () =>
    api.POST("/api/v1/patients/{patient_id}/merge", {
      params: { path: { patient_id: patient.id } },
      body: { duplicate_id: duplicate.id },
    });
  const rows = [
    { ...patient, fate: "Stays" },
    { ...duplicate, fate: "Duplicate" },
  ];
  const [born, alsoBorn] = rows.map(({ birth_date }) => birth_date ?? "") as [string, string];
  return (
    <ChangeDialog
      title="Are they the same person?"
      submitLabel="Merge"
      done="Merged."
      wide
      {...{ save, onClose }}
    >
      <Table label="The two records" columns={COLUMNS} rows={rows} rowKey={({ id }) => id} />
      {!born.startsWith(alsoBorn) && !alsoBorn.startsWith(born) && (
        <Notice tone="caution" title="The birth dates differ.">
          Make sure that this is one person.
        </Notice>
      )}
      <ul className={styles.points}>
        <li>
          The duplicate's sessions, CPM runs, prescriptions, calibrations and orders move to the record that
          stays.
        </li>
        <li>That record keeps its details, takes those that it lacks, and gets the notes of both.</li>
        <li>The duplicate is archived, and its links stop working. A merge cannot be undone.</li>
      </ul>
    </ChangeDialog>
  );
}
