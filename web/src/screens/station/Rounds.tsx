import { RotateCcw, TriangleAlert } from "lucide-react";
import { useEffect, useRef } from "react";
import { amplitudeScale } from "@/models/amplitude";
import { formatNumber } from "@/models/format";
import { faultName, isUnderWay, redoableRounds, totalRounds } from "@/models/live/session";
import type { SessionView } from "@/models/live/views";
import { Button } from "@/widgets/Button";
import { Card } from "@/widgets/Page";
import { type Column, Table } from "@/widgets/Table";
import { useRedo } from "./commands";
import styles from "./Rounds.module.css";

const ROWS_IN_VIEW = 5;

/** Each round's maxima as they arrive. A redo button stands in its round's row, so it cannot slip to another. */
export function Rounds({ session, unit }: { session: SessionView; unit: string | null | undefined }) {
  const { rounds } = session;
  const redo = useRedo(session.id);
  const redoable = isUnderWay(session) ? redoableRounds(session) : [];
  const largest = Math.max(0, ...rounds.flatMap((round) => [round.vl_rms_max ?? 0, round.vm_rms_max ?? 0]));
  const scale = amplitudeScale(unit, largest);
  const rows = Math.min(
    totalRounds(session),
    Math.max(ROWS_IN_VIEW, rounds.length + Number(isUnderWay(session))),
  );

  const frame = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (rows > ROWS_IN_VIEW)
      frame.current?.firstElementChild?.scrollTo({ top: frame.current.firstElementChild.scrollHeight });
  }, [rows]);

  const maximum = (muscle: "vl" | "vm"): Column<number> => ({
    heading: muscle.toUpperCase(),
    colour: muscle,
    numeric: true,
    cell: (number) => {
      const value = rounds[number - 1]?.[`${muscle}_rms_max`];
      return (
        <span className={styles.maximum}>
          {scale.number(value)}
          <i style={{ scale: `${(value ?? 0) / (largest || 1)} 1`, background: `var(--${muscle})` }} />
        </span>
      );
    },
  });
  const columns: Column<number>[] = [
    { heading: "Round", cell: (number) => number },
    maximum("vl"),
    maximum("vm"),
    {
      heading: "Score",
      numeric: true,
      cell: (number) =>
        rounds[number - 1]?.trusted === false ? (
          <TriangleAlert className={styles.doubt} role="img" aria-label="Not trusted" />
        ) : (
          formatNumber(rounds[number - 1]?.score)
        ),
    },
  ];
  if (isUnderWay(session)) {
    columns.push({
      heading: "Redo",
      hideHeading: true,
      numeric: true,
      cell: (number) => (
        <Button
          kind="quiet"
          size="small"
          icon={RotateCcw}
          className={styles.redo}
          aria-label={`Redo round ${number}`}
          disabled={!redoable.includes(number)}
          busy={redo.isPending && redo.variables === number}
          onClick={() => redo.mutate(number)}
        >
          Redo
        </Button>
      ),
    });
  }
  const doubted = rounds.findLast((round) => !round.trusted);

  return (
    <Card
      title="Round maxima"
      actions={<span className="muted small">RMS {scale.unit}</span>}
      flush
      className={styles.card}
    >
      <div ref={frame} className={styles.rounds}>
        <Table
          label="Round maxima"
          columns={columns}
          rows={Array.from({ length: rows }, (_, index) => index + 1)}
          rowKey={(number) => number}
        />
      </div>
      {doubted && (
        <p className={styles.reason} role="status">
          Round {doubted.round} is not trusted:{" "}
          {doubted.warning_codes.map(faultName).join(", ") || "incomplete"}.
        </p>
      )}
    </Card>
  );
}
