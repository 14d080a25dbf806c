import { isKnown } from "@/models/format";
import { type Entry, grouped, type Trend, ticks, valueTicks } from "@/models/progress/trend";
import styles from "./Progress.module.css";

/** Pixels for the value axis. */
export const LEFT = 36;
const [TOP, BOTTOM, HEIGHT] = [8, 154, 176];
const PIXELS_PER_DOT = 7;

interface DrawingProps {
  trend: Trend;
  range: [number, number];
  width: number;
  /** From a day to its pixel. */
  place: (x: number) => number;
  chosen: Entry;
  dayLabel: (day: number) => string;
}

export function TrendDrawing({ trend, range: [first, last], width, place, chosen, dayLabel }: DrawingProps) {
  const levels = valueTicks(trend);
  const [least, greatest] = [levels[0] as number, levels.at(-1) as number];
  const height = (value: number) => BOTTOM - ((value - least) / (greatest - least)) * (BOTTOM - TOP);
  const spot = (entry: Entry, value: number | null | undefined) =>
    isKnown(value) ? `${place(entry.x).toFixed(1)},${height(value).toFixed(1)}` : [];
  const days = ticks(first, last, width / 70, 1).filter((day) => day >= first && day <= last);
  const groups = grouped(trend.entries, ({ group }) => group);
  const crowded = trend.entries.length * PIXELS_PER_DOT > width;
  const across = (value: number) => ({ x1: LEFT, x2: width, y1: height(value), y2: height(value) });

  return (
    <svg height={HEIGHT} aria-hidden>
      {levels.map((level) => (
        <g key={level}>
          <line className={styles.grid} {...across(level)} />
          <text x={LEFT - 8} y={height(level) + 4} textAnchor="end">
            {String(level).replace("-", "−")}
          </text>
        </g>
      ))}
      {days.map((day) => (
        <text key={day} x={place(day)} y={HEIGHT - 3} textAnchor="middle">
          {dayLabel(day)}
        </text>
      ))}
      {trend.goals.map(({ value, colour }, index) => (
        <line key={index} className={styles.goal} color={`var(--${colour})`} {...across(value)} />
      ))}
      {trend.lines.map(({ colour }, line) => (
        <g key={colour} color={`var(--${colour})`}>
          {groups.map((group) => {
            const spots = group.flatMap((entry) => spot(entry, entry.values[line]));
            const edge = (end: 0 | 1) => group.flatMap((entry) => spot(entry, entry.spreads?.[line]?.[end]));
            const outline = [...edge(0), ...edge(1).reverse()];
            return (
              <g key={group[0]?.group ?? ""}>
                {outline.length > 0 && <polygon className={styles.band} points={outline.join(" ")} />}
                <polyline className={styles.line} points={spots.join(" ")} />
                {(!crowded || spots.length === 1) && (
                  <path className={styles.dots} d={spots.map((each) => `M${each}h0`).join("")} />
                )}
              </g>
            );
          })}
          {isKnown(chosen.values[line]) && (
            <circle className={styles.chosen} cx={place(chosen.x)} cy={height(chosen.values[line])} r={4.5} />
          )}
        </g>
      ))}
      {groups.map(([start]) => {
        if (!start?.groupName) return null;
        const [x, y] = [place(start.x), height(Math.max(...start.values.filter(isKnown)))];
        return (
          <text
            key={start.group}
            className={styles.groupName}
            x={x}
            y={Math.max(y - 10, TOP)}
            textAnchor={x > width * 0.7 ? "end" : "start"}
          >
            {start.groupName}
          </text>
        );
      })}
    </svg>
  );
}
