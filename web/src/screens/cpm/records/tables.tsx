import { Link } from "react-router";
import type { Schemas } from "@/api/client";
import { formatReached, MODES } from "@/models/cpm/words";
import { formatClock, formatDateTime, formatQuantity, SIDE_NAMES } from "@/models/format";
import { Badge } from "@/widgets/Badge";
import type { Tone } from "@/widgets/Notice";
import { type Column, Table } from "@/widgets/Table";

type Run = Schemas["CpmRun"];
type Entry = Schemas["CpmLogEntry"];

const STATUSES: Record<Run["status"], [string, Tone]> = {
  running: ["Running", "good"],
  completed: ["Completed", "good"],
  stopped: ["Stopped", "neutral"],
  fault: ["Fault", "fault"],
  interrupted: ["Interrupted", "caution"],
  refused: ["Refused", "caution"],
};

const KINDS: Record<Entry["kind"], string> = {
  start: "Start",
  stop: "Stop",
  home: "Home",
  release: "Release",
  reset: "Reset",
  fault: "Fault",
  trigger: "Trigger",
  run_ended: "End of run",
};

const SECOND = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "medium" });

export function RunBadge({ run }: { run: Run }) {
  const [words, tone] = STATUSES[run.status];
  return <Badge tone={tone}>{words}</Badge>;
}

const RUN_COLUMNS: Column<Run>[] = [
  {
    heading: "Started",
    cell: (run) => <Link to={`/cpm-runs/${run.id}`}>{formatDateTime(run.started_at)}</Link>,
  },
  { heading: "Side", cell: (run) => SIDE_NAMES[run.side] },
  { heading: "Mode", cell: (run) => MODES[run.mode].name, optional: true },
  { heading: "Reached", cell: formatReached, numeric: true },
  { heading: "Cycles", cell: (run) => run.cycles, numeric: true, optional: true },
  { heading: "Time", cell: (run) => formatClock(run.elapsed_s), numeric: true, optional: true },
  { heading: "Outcome", cell: (run) => <RunBadge run={run} /> },
];

export function RunTable({ runs }: { runs: Run[] }) {
  return <Table label="CPM runs" columns={RUN_COLUMNS} rows={runs} rowKey={(run) => run.id} />;
}

function What({ entry: { kind, outcome } }: { entry: Entry }) {
  if (kind === "fault") return <Badge tone="fault">{KINDS[kind]}</Badge>;
  if (outcome === "refused") return <Badge tone="caution">{KINDS[kind]} refused</Badge>;
  if (outcome === "unconfirmed") return <Badge tone="fault">{KINDS[kind]} not confirmed</Badge>;
  return <Badge>{KINDS[kind]}</Badge>;
}

const LOG_COLUMNS: Column<Entry>[] = [
  { heading: "When", cell: (entry) => <span className="number">{SECOND.format(new Date(entry.at))}</span> },
  { heading: "What", cell: (entry) => <What entry={entry} /> },
  { heading: "Who", cell: (entry) => <bdi>{entry.actor}</bdi> },
  { heading: "Angle", cell: (entry) => formatQuantity(entry.angle_deg, "°"), numeric: true, optional: true },
  { heading: "Detail", cell: (entry) => entry.detail, optional: true },
];

export function LogTable({ entries }: { entries: Entry[] }) {
  return (
    <Table label="Commands and faults" columns={LOG_COLUMNS} rows={entries} rowKey={(entry) => entry.id} />
  );
}
