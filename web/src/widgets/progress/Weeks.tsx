import type { Schemas } from "@/api/client";
import { counted, shortDate } from "@/models/days";
import { formatNumber } from "@/models/format";
import { Stat } from "../Page";
import styles from "./Progress.module.css";

const WEEKS_SHOWN = 26;

/** Adherence: a column for each week, with a block for each day that was planned or kept. */
export function Weeks({ adherence }: { adherence: Schemas["Adherence"] }) {
  const { percent, days_per_week: planned } = adherence;
  const weeks = adherence.weeks.slice(-WEEKS_SHOWN);
  if (!weeks[0]) return null;
  return (
    <>
      {percent !== null && <Stat label="Planned days kept" value={formatNumber(percent)} unit="%" />}
      <ol className={`plain-list ${styles.weeks}`} aria-label="Days of treatment by week">
        {weeks.map(({ starts_on, days, finished }) => {
          const words = `Week of ${shortDate(starts_on)}: ${counted(days, "day")}${finished ? "" : " so far"}`;
          return (
            <li key={starts_on} title={words} aria-label={words} data-finished={finished}>
              {Array.from({ length: Math.max(days, planned ?? 1) }, (_, day) => (
                <i key={day} data-kept={day < days} />
              ))}
            </li>
          );
        })}
      </ol>
      <p className="muted small">
        A block for each day, week by week from {shortDate(weeks[0].starts_on)}.
        {planned && ` The plan is ${counted(planned, "day")} a week.`}
      </p>
    </>
  );
}
