import { Pencil, Repeat } from "lucide-react";
import { Link } from "react-router";
import type { Schemas } from "@/api/client";
import { formatDate, fullName, UNKNOWN } from "@/models/format";
import { AFFECTED_NAMES } from "@/models/patient";
import { ArchivePatient, RestorePatient } from "@/widgets/ArchivePatient";
import { Badge } from "@/widgets/Badge";
import { LinkButton } from "@/widgets/Button";
import { DialogButton } from "@/widgets/DialogButton";
import { EditPatient } from "@/widgets/PatientForm";
import { RowButtons } from "@/widgets/Record";
import { type Column, Table } from "@/widgets/Table";
import styles from "./Patients.module.css";

type Patient = Schemas["Patient"];

const COLUMNS: Column<Patient>[] = [
  {
    heading: "Patient",
    cell: (patient) => (
      <Link className={styles.who} to={`/patients/${patient.id}`}>
        <strong>
          <bdi>{fullName(patient)}</bdi>
        </strong>
        {patient.demo && <Badge>Demo</Badge>}
        <p className="muted small">
          {patient.mrn}
          {patient.birth_date && ` · Born ${formatDate(patient.birth_date)}`}
        </p>
      </Link>
    ),
  },
  {
    heading: "Condition",
    optional: true,
    cell: ({ affected_side, diagnosis }) => (
      <>
        {affected_side ? AFFECTED_NAMES[affected_side] : UNKNOWN}
        <bdi className={`muted small ${styles.line}`}>{diagnosis}</bdi>
      </>
    ),
  },
  {
    heading: "Surgery",
    optional: true,
    cell: ({ surgery_date }) => <span className="number">{formatDate(surgery_date)}</span>,
  },
  {
    heading: "Record",
    hideHeading: true,
    optional: true,
    cell: (patient) => (
      <RowButtons>
        <DialogButton
          size="small"
          kind="quiet"
          icon={Pencil}
          iconOnly
          dialog={(close) => <EditPatient patient={patient} onClose={close} />}
        >
          Edit
        </DialogButton>
        {!patient.archived && <ArchivePatient patient={patient} iconOnly />}
      </RowButtons>
    ),
  },
  {
    heading: "Session",
    hideHeading: true,
    numeric: true,
    cell: (patient) =>
      patient.archived ? (
        <RestorePatient patient={patient} />
      ) : (
        <LinkButton size="small" icon={Repeat} to={`/start?patient=${patient.id}&repeat=last`}>
          Repeat last
        </LinkButton>
      ),
  },
];

export function PatientTable({ patients }: { patients: Patient[] }) {
  return <Table label="List of patients" columns={COLUMNS} rows={patients} rowKey={({ id }) => id} />;
}
