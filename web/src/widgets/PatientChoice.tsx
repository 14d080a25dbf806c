import { useState } from "react";
import type { Schemas } from "@/api/client";
import { usePatientMatches } from "@/api/records";
import { formatDate, fullName } from "@/models/format";
import { Choice, TextField } from "./Fields";
import { ProblemNotice } from "./Notice";
import styles from "./PatientChoice.module.css";

export type Chosen = Schemas["PatientName"] & { birth_date?: string | null };

const MATCHES_SHOWN = 4;

interface PatientChoiceProps {
  value: Chosen | undefined;
  onChange: (patient: Chosen) => void;
  /** The id of a patient who cannot be chosen. */
  without?: string;
}

/** The chosen patient always stays in the list, whatever is searched for. */
export function PatientChoice({ value, onChange, without }: PatientChoiceProps) {
  const [text, setText] = useState("");
  const q = text.trim();
  const { data = [], error, isFetching } = usePatientMatches(q, MATCHES_SHOWN);
  const matches: Chosen[] = q ? data.filter(({ id }) => id !== without) : [];
  const listed = !value || matches.some(({ id }) => id === value.id) ? matches : [value, ...matches];
  const options = listed.map((patient) => ({
    value: patient.id,
    label: (
      <>
        <bdi>{fullName(patient)}</bdi>
        <span className="small">
          {patient.mrn}
          {patient.birth_date && ` · Born ${formatDate(patient.birth_date)}`}
        </span>
      </>
    ),
  }));
  return (
    <>
      <TextField
        label="Find another patient"
        type="search"
        placeholder="Name or record number"
        autoComplete="off"
        maxLength={200}
        hint={q && !matches.length && !isFetching && "Nobody matches."}
        value={text}
        onChange={setText}
        onKeyDown={(event) => event.key === "Enter" && event.preventDefault()}
      />
      <ProblemNotice error={error} />
      <div className={styles.choices}>
        <Choice
          label="Patient"
          hideLabel
          options={options}
          value={value?.id}
          onChange={(chosen) => {
            const patient = listed.find(({ id }) => id === chosen);
            if (patient) onChange(patient);
          }}
        />
      </div>
    </>
  );
}
