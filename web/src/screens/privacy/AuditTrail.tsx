import { keepPreviousData, useInfiniteQuery } from "@tanstack/react-query";
import { ScrollText, X } from "lucide-react";
import { Link } from "react-router";
import { answer, api, type Schemas } from "@/api/client";
import { formatDate, fullName, UNKNOWN } from "@/models/format";
import { Button } from "@/widgets/Button";
import { SelectField, TextField } from "@/widgets/Fields";
import { Notice, ProblemNotice } from "@/widgets/Notice";
import { Card } from "@/widgets/Page";
import { Empty, Loaded } from "@/widgets/States";
import { type Column, Table } from "@/widgets/Table";
import { useAddressValue } from "@/widgets/useAddressValue";
import { useDraft } from "@/widgets/useDraft";
import styles from "./Privacy.module.css";
import { startOf } from "./period";

type Entry = Schemas["AuditEntry"];

const AT_ONCE = 50;
const TO_THE_SECOND = new Intl.DateTimeFormat("en-GB", { timeStyle: "medium" });
const ACTIONS: Record<Entry["action"], string> = {
  read: "Read",
  create: "Created",
  update: "Changed",
  delete: "Deleted",
  execute: "Event",
};
const AN_ID = /([0-9a-f]{8})-[0-9a-f-]{27}/g;

const COLUMNS: Column<Entry>[] = [
  {
    heading: "When",
    cell: ({ at }) => (
      <>
        <span className="number">{formatDate(at)}</span>
        <div className="muted small number">{TO_THE_SECOND.format(new Date(at))}</div>
      </>
    ),
  },
  {
    heading: "Who",
    cell: ({ actor, role }) => (
      <>
        <bdi>{actor}</bdi>
        <div className="muted small">{role}</div>
      </>
    ),
  },
  { heading: "Action", cell: ({ action }) => ACTIONS[action] },
  { heading: "What", cell: ({ what }) => <span title={what}>{what.replace(AN_ID, "$1")}</span> },
  { heading: "Patient", cell: (entry) => <Whom {...entry} /> },
];

function Whom({ patient, patient_id }: Entry) {
  if (!patient_id) return UNKNOWN;
  return patient ? (
    <>
      <Link to={`/patients/${patient.id}`}>
        <bdi>{fullName(patient)}</bdi>
      </Link>
      <div className="muted small">{patient.mrn}</div>
    </>
  ) : (
    <Link to={`?${new URLSearchParams({ patient: patient_id })}`} title={patient_id}>
      Erased patient {patient_id.slice(0, 8)}
    </Link>
  );
}

export default function AuditTrail() {
  const [patientId, setPatientId] = useAddressValue("patient");
  const { draft, field } = useDraft({ mrn: "", actor: "", action: "", from: "", until: "" });
  const wanted = {
    patient_id: patientId ?? undefined,
    mrn: draft.mrn.trim() || undefined,
    actor: draft.actor.trim() || undefined,
    action: (draft.action as Entry["action"]) || undefined,
    since: startOf(draft.from),
    before: startOf(draft.until, 1),
  };
  const entries = useInfiniteQuery({
    queryKey: ["audit", wanted],
    queryFn: ({ pageParam: cursor, signal }) =>
      answer(api.GET("/api/v1/audit", { params: { query: { ...wanted, limit: AT_ONCE, cursor } }, signal })),
    initialPageParam: "",
    getNextPageParam: ({ next }) => next,
    select: ({ pages }) => pages.flatMap(({ items }) => items),
    placeholderData: keepPreviousData,
  });
  const widen = patientId && (
    <Button size="small" icon={X} onClick={() => setPatientId(null)}>
      Show all patients
    </Button>
  );
  const erased = patientId && entries.data?.some((entry) => entry.patient_id === patientId && !entry.patient);
  return (
    <>
      {erased && (
        <Notice tone="good" title="This patient is erased.">
          Only these entries remain, with no name.
        </Notice>
      )}
      <Card title={patientId ? "Audit trail of one patient" : "Audit trail"} actions={widen} flush>
        <search className={`columns ${styles.filters}`}>
          <TextField label="Record number" autoComplete="off" maxLength={200} {...field("mrn")} />
          <TextField label="User or token" autoComplete="off" maxLength={200} {...field("actor")} />
          <SelectField label="Action" {...field("action")}>
            <option value="">Any</option>
            {Object.entries(ACTIONS).map(([action, name]) => (
              <option key={action} value={action}>
                {name}
              </option>
            ))}
          </SelectField>
          <TextField label="From" type="date" {...field("from")} />
          <TextField label="Until" type="date" {...field("until")} />
        </search>
        <Loaded query={entries}>
          {(rows) =>
            rows.length ? (
              <Table label="Audit entries" columns={COLUMNS} rows={rows} rowKey={({ id }) => id} />
            ) : (
              <Empty icon={ScrollText} title="No entries match">
                Type a record number or a name in full, or choose a longer period.
              </Empty>
            )
          }
        </Loaded>
        {entries.hasNextPage && (
          <div className={styles.more}>
            <ProblemNotice error={entries.error} />
            <Button kind="quiet" busy={entries.isFetchingNextPage} onClick={() => entries.fetchNextPage()}>
              Show older entries
            </Button>
          </div>
        )}
      </Card>
    </>
  );
}
