import type { Schemas } from "@/api/client";
import { formatAmplitude } from "@/models/amplitude";
import { formatNumber, formatQuantity } from "@/models/format";
import { Badge } from "@/widgets/Badge";
import type { Column } from "@/widgets/Table";
import styles from "./Calibration.module.css";

export type Comparison = Schemas["MethodComparison"];
export type Candidate = Schemas["Candidate"];

export const lowest = (each: Candidate) => Math.min(...each.ramps.map((ramp) => ramp.lower));
const highest = (each: Candidate) => Math.max(...each.ramps.map((ramp) => ramp.upper));

function Spark({ label, shares }: { label: string; shares: number[] }) {
  const outline = shares.map((share, index) => `L${index} ${(1 - share).toFixed(3)}`).join("");
  return (
    <svg
      className={styles.spark}
      viewBox={`0 0 ${shares.length - 1} 1`}
      preserveAspectRatio="none"
      role="img"
      aria-label={label}
    >
      <path d={`M0 1${outline}V1Z`} />
    </svg>
  );
}

export function choiceColumns(
  comparison: Comparison,
  chosen: Candidate,
  choose: (each: Candidate) => void,
): Column<Candidate>[] {
  const verdict = (each: Candidate) => {
    if (each.refusal)
      return (
        <Badge tone="caution">
          {lowest(each) > comparison.rest_level ? "Out of reach" : "Moves at rest"}
        </Badge>
      );
    return each.method === comparison.recommended?.method ? (
      <Badge tone="good">Recommended</Badge>
    ) : (
      <Badge>Usable</Badge>
    );
  };
  const radio = (each: Candidate) => (
    <label className={styles.method}>
      <input type="radio" name="method" checked={each === chosen} onChange={() => choose(each)} />
      {each.method}
    </label>
  );
  return [
    { heading: "Method", cell: radio },
    { heading: "Verdict", cell: verdict },
  ];
}

export function speedColumns(unit: string | null): Column<Candidate>[] {
  return [
    {
      heading: "Speed response",
      cell: (each) => <Spark label={`Speed of ${each.method}`} shares={each.response} />,
    },
    { heading: "At rest", cell: (each) => formatQuantity(100 * each.rest_speed, "%"), numeric: true },
    { heading: "In effort", cell: (each) => formatQuantity(100 * each.effort_speed, "%"), numeric: true },
    { heading: "Lower", cell: (each) => formatAmplitude(lowest(each), unit), numeric: true, optional: true },
    { heading: "Upper", cell: (each) => formatAmplitude(highest(each), unit), numeric: true, optional: true },
    { heading: "RMSE", cell: (each) => formatNumber(each.scores.rmse, 3), numeric: true, optional: true },
  ];
}

/** On a scale of 60 dB below the response's own peak. */
function spectrum({ welch_power }: Candidate["scores"]): number[] {
  const peak = Math.max(...welch_power);
  return welch_power.map((power) => (peak ? Math.max(0, 1 + Math.log10(power / peak) / 6) : 0));
}

export const SCORES: Column<Candidate>[] = [
  ...(
    [
      ["MSE", "mse", 3],
      ["RMSE", "rmse", 3],
      ["NMSE", "nmse", 3],
      ["NRMSE", "nrmse", 3],
      ["MAV", "mav", 3],
      ["Crossings", "zero_crossings", 0],
      ["SNR dB", "snr_db", 1],
      ["SD", "sd", 3],
    ] as const
  ).map(([heading, name, decimals]) => ({
    heading,
    cell: (each: Candidate) => formatNumber(each.scores[name], decimals),
    numeric: true,
  })),
  { heading: "Time ms", cell: (each) => formatNumber(each.run_time_ms, 2), numeric: true },
  {
    heading: "Spectrum",
    cell: (each) => <Spark label={`Spectrum of ${each.method}`} shares={spectrum(each.scores)} />,
  },
];
