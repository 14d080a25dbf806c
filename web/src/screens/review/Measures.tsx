import { useState } from "react";
import { formatNumber } from "@/models/format";
import type { Range } from "@/models/reduce";
import { sumScale } from "@/models/review/lanes";
import { Card } from "@/widgets/Page";
import { Table } from "@/widgets/Table";
import { Tabs } from "@/widgets/Tabs";
import {
  fatigueColumns,
  muscleColumns,
  repetitionColumns,
  roundColumns,
  statisticsColumns,
  statisticsRows,
} from "./columns";
import { MUSCLES } from "./Figures";
import type { Result } from "./queries";
import styles from "./Review.module.css";

const TABS = [
  { value: "rounds", label: "Rounds" },
  { value: "repetitions", label: "Repetitions" },
  { value: "fatigue", label: "Fatigue and onsets" },
  { value: "muscles", label: "Muscles" },
  { value: "statistics", label: "Statistics" },
] as const;

const ONSETS =
  "The VM delay is experimental: onsets are less certain than the delays that matter. It is positive when VM starts later.";

/** Every measure of the result, in tables. A round's or a repetition's number shows it in the charts. */
export function Measures({ result, onLook }: { result: Result; onLook: (stretch: Range) => void }) {
  const [tab, setTab] = useState<(typeof TABS)[number]["value"]>("rounds");
  const byRound = { rows: result.rounds, rowKey: ({ round }: { round: number }) => round };
  const panels = {
    rounds: () => (
      <>
        <Table label="Table of rounds" columns={roundColumns(result, onLook)} {...byRound} />
        <p className="muted small">
          The Delta sum is {sumScale(result).text(result.delta_rms_sum)}. Balance is negative when VM is
          lower. Hold is the time with both muscles above{" "}
          {result.hold_basis === "target" ? "the target" : "half of their peak"}. A score is made of hold
          (50), steadiness (25) and balance (25), and is no clinical scale.
        </p>
      </>
    ),
    repetitions: () =>
      result.repetitions.length ? (
        <>
          <Table
            label="Table of repetitions"
            columns={repetitionColumns(result, onLook)}
            rows={result.repetitions}
            rowKey={({ repetition }) => repetition}
          />
          <p className="muted small">
            Counted from the {result.repetitions_from === "angle" ? "knee angle" : "EMG"}, without regard to
            the rounds. {ONSETS}
          </p>
        </>
      ) : (
        <p className="muted">
          No repetition was found: the signal shows no effort that stands out from rest.
        </p>
      ),
    fatigue: () => (
      <>
        <Table label="Fatigue and onsets by round" columns={fatigueColumns(onLook)} {...byRound} />
        <p className="muted small">
          The median frequency changes by {formatNumber(result.vl.median_frequency_slope_hz_per_round, 1)} Hz
          a round for VL, and by {formatNumber(result.vm.median_frequency_slope_hz_per_round, 1)} Hz for VM.
          It falls as a muscle tires, and needs raw EMG at 800 Hz or more. {ONSETS}
        </p>
      </>
    ),
    muscles: () => (
      <>
        <Table label="Each muscle" columns={muscleColumns(result)} rows={MUSCLES} rowKey={({ key }) => key} />
        <p className="muted small">
          Over the maxima of the trusted rounds. Variation is their SD over their mean, and change is the last
          against the first. Percent of reference needs a reference contraction earlier in the same visit.
        </p>
      </>
    ),
    statistics: () => (
      <>
        <Table
          label="Statistics"
          columns={statisticsColumns(result)}
          rows={statisticsRows(result)}
          rowKey={({ over, muscle }) => `${over} ${muscle.key}`}
        />
        <p className="muted small">Of the EMG samples after the filter. MAV is the mean absolute value.</p>
      </>
    ),
  };
  return (
    <Card flush className={styles.tables}>
      <h2 className="visually-hidden">Measures</h2>
      <Tabs label="Measures" tabs={TABS} value={tab} onChange={setTab}>
        {panels[tab]()}
      </Tabs>
    </Card>
  );
}
