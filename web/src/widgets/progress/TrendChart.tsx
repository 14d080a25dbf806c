import { type KeyboardEvent, type PointerEvent, useLayoutEffect, useRef, useState } from "react";
import { Link, useNavigate } from "react-router";
import { shortDate } from "@/models/days";
import { formatDate, formatNumber, formatQuantity } from "@/models/format";
import { dayRange, type Entry, type Trend } from "@/models/progress/trend";
import { Key } from "../Badge";
import { Card } from "../Page";
import styles from "./Progress.module.css";
import { LEFT, TrendDrawing } from "./TrendDrawing";

interface Days {
  /** The day from which the entries' `x` counts. */
  origin: string;
  /** Labels the axis with those numbers, and not with dates. */
  numbered?: boolean;
}

/** Charts on one axis of days, each in a card. */
export function TrendCharts({ trends, ...days }: Days & { trends: readonly Trend[] }) {
  const range = dayRange(trends);
  return (
    <div className={styles.charts}>
      {trends.map((trend) => (
        <Card key={`${trend.title} ${trend.unit}`}>
          <TrendChart trend={trend} range={range} {...days} />
        </Card>
      ))}
    </div>
  );
}

function useWidth() {
  const ref = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(300);
  useLayoutEffect(() => {
    const element = ref.current as HTMLDivElement;
    setWidth(element.clientWidth);
    const observer = new ResizeObserver(() => setWidth(element.clientWidth));
    observer.observe(element);
    return () => observer.disconnect();
  }, []);
  return [ref, width] as const;
}

/** It reads out its latest entry, or the one chosen with the pointer or the arrow keys. */
function TrendChart({ trend, range, origin, numbered }: Days & { trend: Trend; range: [number, number] }) {
  const { entries, lines, unit, decimals } = trend;
  const [canvas, width] = useWidth();
  const [pointedAt, setPointedAt] = useState(Infinity);
  const navigate = useNavigate();
  const byMouse = useRef(false);
  const index = Math.min(pointedAt, entries.length - 1);
  const entry = entries[index] as Entry;
  const place = (x: number) => LEFT + ((x - range[0]) / (range[1] - range[0])) * (width - LEFT);

  const point = (event: PointerEvent) => {
    byMouse.current = event.pointerType === "mouse";
    const at = event.clientX - event.currentTarget.getBoundingClientRect().left;
    const distances = entries.map(({ x }) => Math.abs(place(x) - at));
    setPointedAt(distances.indexOf(Math.min(...distances)));
  };
  const open = () => entry.to && navigate(entry.to);
  const press = (event: KeyboardEvent) => {
    if (event.key === "Enter") open();
    const to = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: Infinity }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    setPointedAt(Math.max(0, to));
  };

  const when = numbered ? `Day ${Math.floor(entry.x)}` : formatDate(entry.on);
  const spoken = lines.map(({ label = "" }, line) =>
    `${label} ${formatQuantity(entry.values[line], unit, decimals)}`.trim(),
  );
  return (
    <figure className={styles.chart}>
      <figcaption>
        <div className="row spread">
          <h3>{trend.title}</h3>
          <span className="muted small">{trend.about}</span>
        </div>
        <div className="row muted small">
          {lines.map(({ label, colour }, line) => (
            <span key={colour} className="number">
              {label && <Key colour={colour}>{label}</Key>}{" "}
              <b>
                {formatNumber(entry.values[line], decimals)}
                {unit === "°" && unit}
              </b>{" "}
              {unit !== "°" && unit}
            </span>
          ))}
          <span className={`number ${styles.when}`} title={formatDate(entry.on)}>
            {entry.to ? (
              <Link to={entry.to} tabIndex={-1}>
                {when}
              </Link>
            ) : (
              when
            )}
          </span>
        </div>
      </figcaption>
      <div
        ref={canvas}
        className={styles.canvas}
        role="slider"
        tabIndex={0}
        aria-label={`Chart of ${trend.title}`}
        aria-valuemin={1}
        aria-valuemax={entries.length}
        aria-valuenow={index + 1}
        aria-valuetext={`${when}: ${spoken.join(", ")}`}
        data-opens={Boolean(entry.to)}
        onPointerDown={point}
        onPointerMove={point}
        onPointerLeave={() => byMouse.current && setPointedAt(Infinity)}
        // A finger only chooses, as it has no other way to point.
        onClick={() => byMouse.current && open()}
        onKeyDown={press}
      >
        <TrendDrawing
          {...{ trend, range, width, place }}
          chosen={entry}
          dayLabel={(day) => (numbered ? formatNumber(day) : shortDate(origin, day))}
        />
      </div>
    </figure>
  );
}
