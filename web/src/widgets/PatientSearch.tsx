import { keepPreviousData, useQuery } from "@tanstack/react-query";
import { UserRoundSearch } from "lucide-react";
import { useState } from "react";
import { Link, useSearchParams } from "react-router";
import { answer, api } from "@/api/client";
import { formatDate, fullName } from "@/models/format";
import { LinkButton } from "./Button";
import { TextField } from "./Fields";
import { Card } from "./Page";
import styles from "./PatientSearch.module.css";
import { Empty, Loaded } from "./States";

const SHOWN = 12;

/** Finds a patient as you type. Choosing one adds `patient=ID` to the present address. */
export function PatientSearch() {
  const [address] = useSearchParams();
  const [text, setText] = useState("");
  const q = text.trim();
  const matches = useQuery({
    queryKey: ["patients", "search", q],
    queryFn: ({ signal }) =>
      answer(api.GET("/api/v1/patients", { params: { query: { q, limit: SHOWN } }, signal })),
    placeholderData: keepPreviousData,
  });
  const choosing = (patient: string) =>
    `?${new URLSearchParams({ ...Object.fromEntries(address), patient })}`;
  return (
    <Card flush>
      <div className={styles.search}>
        <TextField
          label="Find a patient"
          hideLabel
          type="search"
          placeholder="Name or record number"
          autoComplete="off"
          maxLength={200}
          value={text}
          onChange={setText}
        />
      </div>
      <Loaded query={matches}>
        {({ items, next }) =>
          items.length ? (
            <ul className={`plain-list ${styles.matches}`} aria-label="Patients">
              {items.map((patient) => (
                <li key={patient.id}>
                  <Link to={choosing(patient.id)}>
                    <strong>
                      <bdi>{fullName(patient)}</bdi>
                    </strong>
                    <span className="muted small">
                      {patient.mrn}
                      {patient.birth_date && ` · Born ${formatDate(patient.birth_date)}`}
                    </span>
                  </Link>
                </li>
              ))}
              {next && (
                <li className={`muted small ${styles.search}`}>There are more. Type to narrow the list.</li>
              )}
            </ul>
          ) : (
            <Empty
              icon={UserRoundSearch}
              title={q ? "Nobody matches" : "No patients yet"}
              action={<LinkButton to="/patients">Go to Patients</LinkButton>}
            >
              {q ? "Check the spelling, or add the patient first." : "Add the patient first."}
            </Empty>
          )
        }
      </Loaded>
    </Card>
  );
}
