import { useMutation } from "@tanstack/react-query";
import { useState } from "react";
import { answer, api, type Schemas } from "@/api/client";
import { messageOf } from "@/models/problem";
import { FIELD_LABELS, formOf } from "@/models/upload";
import { Badge } from "@/widgets/Badge";
import { Button, LinkButton } from "@/widgets/Button";
import { Choice } from "@/widgets/Fields";
import { Notice } from "@/widgets/Notice";
import { Card } from "@/widgets/Page";
import { Loading } from "@/widgets/States";
import { type Column, Table } from "@/widgets/Table";
import { DropZone } from "./DropZone";
import { Refusal } from "./Refusal";

type Listed = Schemas["ListedPatient"];
type Upload = Omit<Schemas["PatientListUpload"], "file"> & { file: File };

const SHOWN = 200;
const DATE_ORDERS = [
  { value: "dmy", label: "Day first" },
  { value: "mdy", label: "Month first" },
] as const;
const COLUMNS: Column<Listed>[] = [
  { heading: "Row", numeric: true, cell: ({ row }) => row },
  { heading: "Record number", cell: ({ mrn }) => mrn },
  { heading: "Name", cell: ({ name }) => <bdi>{name}</bdi> },
  { heading: "Born", optional: true, cell: ({ birth_date }) => birth_date },
  {
    heading: "Outcome",
    cell: ({ outcome, problem }) =>
      problem ?? (outcome === "new" ? <Badge tone="good">New</Badge> : <Badge>Known already</Badge>),
  },
];

function patients(count: number): string {
  return `${count} ${count === 1 ? "patient" : "patients"}`;
}

/** A dry run first. Only a list with no problem in any row can be saved. */
export function PatientList() {
  const [upload, setUpload] = useState<Upload>();
  const send = useMutation({
    mutationFn: (fields: Upload) =>
      answer(
        api.POST("/api/v1/imports/patients", { body: { file: "" }, bodySerializer: () => formOf(fields) }),
      ),
    meta: { inline: true },
  });
  const check = (fields: Upload) => {
    setUpload(fields);
    send.mutate({ ...fields, dry_run: true });
  };
  const listed = send.data?.patients ?? [];
  const problems = listed.filter((each) => each.problem);
  const added = listed.filter((each) => each.outcome === "new").length;
  const rows = problems.length ? problems : listed;
  const asksOrder = upload?.date_order || (send.error && messageOf(send.error).includes("--date-order"));

  if (send.isPending) return <Loading>{send.variables.dry_run ? "Checking the list…" : "Saving…"}</Loading>;
  return (
    <>
      <Refusal error={send.error} />
      {upload && asksOrder && !send.data?.saved && (
        <Choice
          label={FIELD_LABELS["--date-order"]}
          options={DATE_ORDERS}
          value={upload.date_order}
          onChange={(date_order) => check({ ...upload, date_order })}
        />
      )}
      {send.data?.saved && (
        <Notice tone="good" action={<LinkButton to="/patients">Go to Patients</LinkButton>}>
          {patients(added)} added.
        </Notice>
      )}
      {upload && send.data && !send.data.saved && (
        <>
          {problems.length > 0 ? (
            <Notice tone="caution" title="Nothing was saved.">
              Correct these rows in the file, then choose it again.
            </Notice>
          ) : (
            <Notice
              title="Nothing is saved yet."
              action={
                <Button kind="primary" disabled={!added} onClick={() => send.mutate(upload)}>
                  Add {patients(added)}
                </Button>
              }
            >
              {added < listed.length ? "Those known already stay as they are." : "Check the list first."}
            </Notice>
          )}
          {send.data.unused_columns.length > 0 && (
            <p className="muted">Columns that are not used: {send.data.unused_columns.join(", ")}</p>
          )}
          <Card
            flush
            title={upload.file.name}
            actions={rows.length > SHOWN && `The first ${SHOWN} of ${rows.length}`}
          >
            <Table
              label="Rows of the list"
              columns={COLUMNS}
              rows={rows.slice(0, SHOWN)}
              rowKey={({ row }) => row}
            />
          </Card>
        </>
      )}
      <DropZone
        label="Drop a list here, or choose one"
        limitMiB={16}
        onFiles={([file]) => file && check({ file })}
      >
        Excel or CSV, with the headings MRN, Family name and Given name. It may also have Birth date, Sex,
        Weight, Side, Diagnosis, Surgery date and Notes. You see what would happen before anything is saved.
      </DropZone>
    </>
  );
}
