import { FileUp, History as HistoryIcon } from "lucide-react";
import { useState } from "react";
import { Link } from "react-router";
import type { Schemas } from "@/api/client";
import { amplitudeScale } from "@/models/amplitude";
import { formatReached, MODES } from "@/models/cpm/words";
import { formatClock, formatDateTime, formatNumber, formatQuantity, UNKNOWN } from "@/models/format";
import { faultName } from "@/models/live/session";
import type { Progress } from "@/models/progress/sideTrends";
import { Badge } from "@/widgets/Badge";
import { Button, LinkButton } from "@/widgets/Button";
import { Card } from "@/widgets/Page";
import { Empty } from "@/widgets/States";
import { type Column, Table } from "@/widgets/Table";
import styles from "./Patient.module.css";

type Item = Schemas["ProgressItem"];
type Run = Schemas["CpmItem"];

const AT_ONCE = 25;

const when = <Row extends Item | Run>(to: (row: Row) => string): Column<Row>[] => [
  {
    heading: "When",
    cell: (row) => <Link to={to(row)}>{formatDateTime(row.started_at)}</Link>,
  },
  { heading: "Day", numeric: true, optional: true, cell: (row) => formatNumber(row.days_since_surgery) },
  { heading: "Side", cell: (row) => (row.side === "left" ? "Left" : "Right") },
];

const RUN_COLUMNS: Column<Run>[] = [
  ...when<Run>(({ run_id }) => `/cpm-runs/${run_id}`),
  { heading: "Mode", optional: true, cell: ({ mode }) => MODES[mode].name },
  { heading: "Reached", numeric: true, cell: formatReached },
  { heading: "Time", numeric: true, optional: true, cell: ({ elapsed_s }) => formatClock(elapsed_s) },
  {
    heading: "Outcome",
    optional: true,
    cell: ({ status }) => <Badge tone={status === "fault" ? "fault" : "neutral"}>{status}</Badge>,
  },
];

function sessionColumns({ series }: Progress): Column<Item>[] {
  const scales = new Map(
    series.map(({ key, unit, vl_best, vm_best }) => [
      key,
      amplitudeScale(unit, Math.max(vl_best.value, vm_best.value)),
    ]),
  );
  return [
    ...when<Item>(({ session_id }) => `/sessions/${session_id}`),
    { heading: "Program", cell: (item) => <ProgramAndRemarks item={item} /> },
    ...(["vl", "vm"] as const).map((muscle) => ({
      heading: `${muscle.toUpperCase()} mean peak`,
      colour: muscle,
      numeric: true,
      optional: true,
      cell: ({ point }: Item) => (point && scales.get(point.series)?.text(point[muscle].mean)) ?? UNKNOWN,
    })),
    {
      heading: "VM:VL",
      numeric: true,
      optional: true,
      cell: ({ point }) => formatNumber(point?.vm_vl_ratio, 2),
    },
    {
      heading: "Load",
      numeric: true,
      optional: true,
      cell: ({ load_kg }) => formatQuantity(load_kg, "kg", 1),
    },
    {
      heading: "Pain",
      numeric: true,
      optional: true,
      cell: ({ pain_before: before, pain_after: after }) =>
        (before ?? after) === null ? UNKNOWN : `${formatNumber(before)} → ${formatNumber(after)}`,
    },
  ];
}

function ProgramAndRemarks({ item }: { item: Item }) {
  return (
    <>
      <div className={`row ${styles.remarks}`}>
        <bdi>{item.program_name}</bdi>
        {item.origin === "import" && <Badge>imported</Badge>}
        {item.status !== "completed" && <Badge>{item.status}</Badge>}
        {item.quality_warnings.map((code) => (
          <Badge key={code} tone="caution">
            {faultName(code)}
          </Badge>
        ))}
      </div>
      {item.left_out && (item.excluded || item.purpose !== "reference") && (
        <bdi className="muted small">{item.left_out}</bdi>
      )}
    </>
  );
}

function NewestFirst<Row>(props: {
  label: string;
  columns: Column<Row>[];
  rows: Row[];
  rowKey: (row: Row) => string;
}) {
  const [shown, setShown] = useState(AT_ONCE);
  const older = props.rows.length - shown;
  return (
    <>
      <Table {...props} rows={props.rows.slice(-shown).reverse()} />
      {older > 0 && (
        <Button kind="quiet" className={styles.more} onClick={() => setShown(shown + 4 * AT_ONCE)}>
          Show older ({older})
        </Button>
      )}
    </>
  );
}

export function History({ patient, progress }: { patient: Schemas["Patient"]; progress: Progress }) {
  const importing = !patient.archived && (
    <LinkButton size="small" icon={FileUp} to={`/import?patient=${patient.id}`}>
      Import recordings
    </LinkButton>
  );
  return (
    <>
      <Card title="Sessions" actions={importing} flush>
        {progress.items.length ? (
          <NewestFirst
            label="Session history"
            columns={sessionColumns(progress)}
            rows={progress.items}
            rowKey={(item) => item.session_id}
          />
        ) : (
          <Empty icon={HistoryIcon} title="No sessions yet">
            Each session is listed here as soon as it ends.
          </Empty>
        )}
      </Card>
      {progress.cpm_runs.length > 0 && (
        <Card title="CPM runs" flush>
          <NewestFirst
            label="CPM runs"
            columns={RUN_COLUMNS}
            rows={progress.cpm_runs}
            rowKey={(run) => run.run_id}
          />
        </Card>
      )}
    </>
  );
}
