import { ZoomIn } from "lucide-react";
import type { Schemas } from "@/api/client";
import { formatNumber, formatQuantity, UNKNOWN } from "@/models/format";
import { faultName } from "@/models/live/session";
import type { Range } from "@/models/reduce";
import { scaleOf } from "@/models/review/comparison";
import { Badge, Key } from "@/widgets/Badge";
import { Button } from "@/widgets/Button";
import type { Column } from "@/widgets/Table";
import { MUSCLES } from "./Figures";
import type { Result } from "./queries";

type Round = Schemas["RoundResult"];
type Repetition = Schemas["Repetition"];
type Muscle = (typeof MUSCLES)[number];
type Look = (stretch: Range) => void;
type Maybe = number | null | undefined;

function quantity<Row>(heading: string, read: (row: Row) => Maybe, unit: string, decimals = 0): Column<Row> {
  return { heading, numeric: true, cell: (row) => formatQuantity(read(row), unit, decimals) };
}

function amplitude<Row>(result: Result, heading: string, read: (row: Row) => Maybe): Column<Row> {
  const scale = scaleOf(result);
  return { heading, numeric: true, cell: (row) => scale.text(read(row)) };
}

function perMuscle<Row>(column: (muscle: Muscle) => Column<Row>): Column<Row>[] {
  return MUSCLES.map((muscle) => ({ ...column(muscle), colour: muscle.key }));
}

function numbered<Row extends Round | Repetition>(
  heading: string,
  numberOf: (row: Row) => number,
  onLook: Look,
): Column<Row> {
  return {
    heading,
    cell: (row) => (
      <Button
        size="small"
        kind="quiet"
        icon={ZoomIn}
        aria-label={`Show ${heading.toLowerCase()} ${numberOf(row)}`}
        onClick={() => onLook([row.start_s, row.end_s])}
      >
        {numberOf(row)}
      </Button>
    ),
  };
}

function maxima<Row extends Round | Repetition>(result: Result) {
  return perMuscle<Row>(({ key, name }) => amplitude(result, `${name} max`, (row) => row[`${key}_rms_max`]));
}

function motion<Row extends Round | Repetition>(result: Result): Column<Row>[] {
  const flexion = ({ range_of_motion: angles }: Row) =>
    angles ? `${formatNumber(angles.min_deg)} to ${formatQuantity(angles.max_deg, "°")}` : UNKNOWN;
  return result.range_of_motion
    ? [
        { heading: "Flexion", numeric: true, cell: flexion },
        quantity("Lag", (row) => row.range_of_motion?.extension_lag_deg, "°"),
      ]
    : [];
}

const DELAY = quantity<Round | Repetition>("VM delay (experimental)", (row) => row.vm_onset_delay_ms, "ms");

function Trust({ round: { trusted, complete, warning_codes } }: { round: Round }) {
  const remarks = [...(complete ? [] : ["incomplete"]), ...warning_codes.map(faultName)].join(", ");
  if (!trusted)
    return (
      <>
        <Badge tone="caution">Not&nbsp;trusted</Badge> <p className="muted small">{remarks}</p>
      </>
    );
  return remarks ? <span className="small">{remarks}</span> : <span className="muted">Good</span>;
}

export function roundColumns(result: Result, onLook: Look): Column<Round>[] {
  return [
    numbered<Round>("Round", ({ round }) => round, onLook),
    { heading: "Signal", cell: (round) => <Trust round={round} /> },
    ...maxima<Round>(result),
    ...(result.reference
      ? perMuscle<Round>(({ key, name }) =>
          quantity(`${name} of ref.`, (round) => round[key].percent_of_reference, "%"),
        )
      : []),
    amplitude(result, "Delta mean", (round) => round.delta_rms_mean),
    amplitude(result, "Delta max", (round) => round.delta_rms_max),
    quantity("VM:VL", (round) => round.vm_vl_ratio, "", 2),
    quantity("Balance", (round) => round.balance_percent, "%"),
    quantity("Hold", (round) => round.hold_s, "s", 1),
    ...motion<Round>(result),
    {
      heading: "Score",
      numeric: true,
      cell: ({ score, score_parts: parts }) => (
        <>
          {formatNumber(score)}{" "}
          {parts && (
            <span className="muted small">
              ({parts.hold}+{parts.steadiness}+{parts.balance})
            </span>
          )}
        </>
      ),
    },
  ];
}

export function repetitionColumns(result: Result, onLook: Look): Column<Repetition>[] {
  return [
    numbered<Repetition>("Repetition", ({ repetition }) => repetition, onLook),
    quantity("From", (each) => each.start_s, "s", 1),
    quantity("To", (each) => each.end_s, "s", 1),
    ...maxima<Repetition>(result),
    quantity("Hold", (each) => each.hold_s, "s", 1),
    ...motion<Repetition>(result),
    ...perMuscle<Repetition>(({ key, name }) =>
      quantity(`${name} onset`, (each) => each[`${key}_onset_s`], "s", 3),
    ),
    DELAY,
  ];
}

export function fatigueColumns(onLook: Look): Column<Round>[] {
  return [
    numbered<Round>("Round", ({ round }) => round, onLook),
    ...perMuscle<Round>(({ key, name }) =>
      quantity(`${name} median`, (round) => round[key].median_frequency_hz, "Hz", 1),
    ),
    ...perMuscle<Round>(({ key, name }) =>
      quantity(`${name} mean`, (round) => round[key].mean_frequency_hz, "Hz", 1),
    ),
    ...perMuscle<Round>(({ key, name }) => quantity(`${name} onset`, (round) => round[key].onset_s, "s", 3)),
    DELAY,
  ];
}

export function muscleColumns(result: Result): Column<Muscle>[] {
  return [
    { heading: "Muscle", cell: ({ key, name }) => <Key colour={key}>{name}</Key> },
    amplitude(result, "Mean peak", ({ key }) => result[key].peak_mean),
    amplitude(result, "Least", ({ key }) => result[key].peak_min),
    amplitude(result, "Greatest", ({ key }) => result[key].peak_max),
    quantity("Variation", ({ key }) => result[key].peak_cv_percent, "%", 1),
    quantity("Change", ({ key }) => result[key].peak_change_percent, "%", 1),
    amplitude(result, "Reference", ({ key }) => result.reference?.[`${key}_rms`]),
    quantity("Of reference", ({ key }) => result[key].percent_of_reference, "%"),
    quantity("Median frequency", ({ key }) => result[key].median_frequency_slope_hz_per_round, "Hz/round", 1),
    quantity("Mean frequency", ({ key }) => result[key].mean_frequency_slope_hz_per_round, "Hz/round", 1),
  ];
}

export function statisticsRows(result: Result) {
  const parts = [
    { over: "All rounds", ...result },
    ...result.rounds.map((round) => ({ over: `Round ${round.round}`, ...round })),
  ];
  return parts.flatMap((part) =>
    MUSCLES.map((muscle) => ({ over: part.over, muscle, statistics: part[muscle.key].statistics })),
  );
}

export function statisticsColumns(result: Result): Column<ReturnType<typeof statisticsRows>[number]>[] {
  // A mean lies near zero, so these get a decimal more than the maxima.
  const { unit, factor, decimals } = scaleOf(result);
  const names = {
    minimum: "Minimum",
    maximum: "Maximum",
    mean: "Mean",
    median: "Median",
    mode: "Mode",
    sd: "SD",
    mav: "MAV",
  };
  return [
    { heading: "Over", cell: ({ over }) => <span className="number">{over}</span> },
    { heading: "Muscle", cell: ({ muscle }) => <Key colour={muscle.key}>{muscle.name}</Key> },
    ...Object.entries(names).map(([name, heading]) =>
      quantity<ReturnType<typeof statisticsRows>[number]>(
        heading,
        ({ statistics }) => (statistics?.[name as keyof typeof names] ?? Number.NaN) * factor,
        unit,
        decimals + 1,
      ),
    ),
    quantity("Skewness", ({ statistics }) => statistics?.skewness, "", 2),
  ];
}
