import { Link } from "react-router";
import { formatNumber, formatQuantity, isKnown } from "@/models/format";
import { scaleOf } from "@/models/review/comparison";
import { Key } from "@/widgets/Badge";
import { Card, Stat } from "@/widgets/Page";
import type { Result, Session } from "./queries";
import styles from "./Review.module.css";

export const MUSCLES = [
  { key: "vl", name: "VL" },
  { key: "vm", name: "VM" },
] as const;

export function Summary({ result }: { result: Result }) {
  const scale = scaleOf(result);
  const { range_of_motion: motion, balance_percent } = result;
  const spread = ({ percent_of_reference, peak_min, peak_max }: Result["vl"]) =>
    isKnown(percent_of_reference)
      ? `${formatQuantity(percent_of_reference, "%")} of reference`
      : isKnown(peak_min) && `${scale.number(peak_min)} to ${scale.number(peak_max)}`;
  return (
    <Card>
      <h2 className="visually-hidden">Summary</h2>
      {result.trusted_rounds > 0 && (
        <div className={styles.figures}>
          {MUSCLES.map(({ key, name }) => (
            <Stat
              key={key}
              label={<Key colour={key}>{name} mean peak</Key>}
              value={scale.number(result[key].peak_mean)}
              unit={scale.unit}
              note={spread(result[key])}
            />
          ))}
          <Stat
            label="VM:VL"
            value={formatNumber(result.vm_vl_ratio, 2)}
            note={isKnown(balance_percent) && `Balance ${formatQuantity(balance_percent, "%")}`}
          />
          <Stat
            label="Mean hold"
            value={formatNumber(result.hold_s_mean, 1)}
            unit="s"
            note={result.hold_basis === "target" ? "At the target" : "Above half peak"}
          />
          {motion && (
            <Stat
              label="Range"
              value={formatQuantity(motion.range_deg, "°")}
              note={`Extension lag ${formatQuantity(motion.extension_lag_deg, "°")}`}
            />
          )}
          <Stat
            label="Score"
            value={formatNumber(result.score_mean)}
            unit="of 100"
            note={`${result.trusted_rounds} of ${result.rounds.length} trusted`}
          />
        </div>
      )}
      <ul className={`plain-list ${styles.sentences}`} aria-label="Summary">
        {result.summary.map((sentence) => (
          <li key={sentence}>{sentence}</li>
        ))}
      </ul>
    </Card>
  );
}

export function Maxima({ result }: { result: Result }) {
  const scale = scaleOf(result);
  const largest = Math.max(
    ...result.rounds.flatMap((round) => [round.vl_rms_max ?? 0, round.vm_rms_max ?? 0]),
  );
  if (!(largest > 0)) return null;
  const legend = MUSCLES.map(({ key, name }) => (
    <span key={key} className="small">
      <Key colour={key}>{name}</Key>
    </span>
  ));
  return (
    <Card title="Round maxima" actions={legend}>
      <ol className={`plain-list ${styles.maxima}`} aria-label="Round maxima" tabIndex={0}>
        {result.rounds.map((round) => (
          <li
            key={round.round}
            data-trusted={round.trusted}
            title={round.trusted ? undefined : "Not trusted"}
          >
            <strong>{round.round}</strong>
            {MUSCLES.flatMap(({ key, name }) => {
              const value = round[`${key}_rms_max`];
              return [
                <i
                  key={key}
                  role="img"
                  aria-label={name}
                  style={{ width: `${(100 * (value ?? 0)) / largest}%`, background: `var(--${key})` }}
                />,
                <span key={name} className="number">
                  {scale.text(value)}
                </span>,
              ];
            })}
          </li>
        ))}
      </ol>
    </Card>
  );
}

export function SideToSide({ session: { id, side_to_side: pair } }: { session: Session }) {
  if (!pair) return null;
  const { vl_percent, vm_percent, range_percent, hold_percent } = pair.symmetry;
  const otherId = pair.affected_session_id === id ? pair.other_session_id : pair.affected_session_id;
  const shares = {
    "VL peak": vl_percent,
    "VM peak": vm_percent,
    Range: range_percent,
    "Hold time": hold_percent,
  };
  return (
    <Card title="Side to side">
      <div className={styles.pairs}>
        {Object.entries(shares).map(([label, share]) => (
          <Stat key={label} label={label} value={formatNumber(share)} unit="%" />
        ))}
      </div>
      <p className="muted small">
        The {pair.affected_side} leg as a share of the other, in this visit.{" "}
        <Link to={`?with=${otherId}`}>Lay the other leg over this one.</Link>
      </p>
    </Card>
  );
}
