import { type ReactNode, useCallback, useRef } from "react";
import type uPlot from "uplot";
import { formatClock } from "@/models/format";
import { axisMarks } from "@/models/live/axisRange";
import type { Trace } from "@/models/live/trace";
import type { Range } from "@/models/reduce";
import { themeColour } from "../theme";
import { useFrames } from "../useFrames";
import { paintLevel, type Span, spanPainter } from "./annotations";
import { axis, Plot, type PlotOptions, tickText } from "./Plot";
import styles from "./Plot.module.css";
import { paintTrace } from "./paintTrace";

const ROOMY_PX = 130;

/** One picture of a lane. Times are seconds of the stream. */
export interface Scene {
  view: Range;
  /** The time that the axis calls zero. */
  originS: number;
  range: Range;
  /** Turns a value into the unit that the axis shows. */
  factor: number;
  curves: readonly { trace: Trace; colour: string; dense?: boolean }[];
  spans?: readonly Span[];
  /** Dashed lines across, such as targets. */
  levels?: readonly { value: number; colour: string }[];
}

interface LaneProps {
  label: string;
  /** The line above the chart: its name, key and present values. */
  heading: ReactNode;
  /** Asked on every animation frame. The lane is painted only if the answer has changed. */
  version: (nowMs: number) => number;
  scene: (nowMs: number) => Scene;
  timeAxis?: "clock" | "seconds";
  /** Its share of the height. */
  grow?: number;
}

/** A live chart. uPlot draws the axes, and the curves are painted straight from their traces. */
export function Lane({ label, heading, version, scene, timeAxis, grow = 1 }: LaneProps) {
  const plot = useRef<uPlot>(null);
  const shown = useRef<{ version: number; scene: Scene; from: LaneProps["scene"] }>(null);

  const options = useCallback((): PlotOptions => {
    const paintSpans = spanPainter();
    const colours = new Map<string, string>();
    const colour = (token: string) =>
      colours.get(token) ?? (colours.set(token, themeColour(token)).get(token) as string);
    const paint = (self: uPlot) => {
      if (!shown.current) return;
      const { curves, levels = [], view } = shown.current.scene;
      for (const level of levels) paintLevel(self, level.value, colour(level.colour));
      for (const curve of curves)
        paintTrace(self, curve.trace, view, colour(curve.colour), curve.dense ?? false);
    };
    const time = (seconds: number) =>
      timeAxis === "clock" ? (seconds < 0 ? "" : formatClock(seconds)) : `${tickText(seconds)} s`;
    return {
      padding: [7, 14, timeAxis ? 0 : 7, 0],
      cursor: { show: false },
      series: [{}, {}],
      scales: { x: { time: false, auto: false }, y: { auto: false, range: (_, min, max) => [min, max] } },
      axes: [
        axis({
          show: Boolean(timeAxis),
          size: 22,
          gap: 6,
          space: 64,
          incrs: [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1800, 3600],
          grid: { show: false },
          values: (_, at) => at.map(time),
        }),
        axis({
          size: 48,
          space: 1,
          splits: (self, _axis, min, max) => axisMarks([min, max], self.height > ROOMY_PX),
          values: (_, at) => at.map((value) => tickText(value * (shown.current?.scene.factor ?? 1))),
        }),
      ],
      hooks: { drawAxes: [(self) => paintSpans(self, shown.current?.scene.spans ?? [])], draw: [paint] },
    };
  }, [timeAxis]);

  useFrames((nowMs) => {
    const [self, present] = [plot.current, version(nowMs)];
    if (!self || (shown.current?.version === present && shown.current.from === scene)) return;
    const next = scene(nowMs);
    shown.current = { version: present, scene: next, from: scene };
    self.batch(() => {
      rescale(self, "x", next.view[0] - next.originS, next.view[1] - next.originS);
      rescale(self, "y", ...next.range);
      self.redraw(false);
    });
  });

  return (
    <figure className={styles.lane} style={{ flexGrow: grow }} data-time-axis={timeAxis} data-main={grow > 1}>
      <figcaption className={`row ${styles.heading}`}>{heading}</figcaption>
      <Plot
        label={label}
        options={options}
        onPlot={(built) => {
          plot.current = built;
          if (shown.current) shown.current.version = Number.NaN;
        }}
      />
    </figure>
  );
}

function rescale(plot: uPlot, key: "x" | "y", min: number, max: number): void {
  const { min: oldMin, max: oldMax } = plot.scales[key] ?? {};
  const moved = Math.abs(min - (oldMin ?? Infinity)) + Math.abs(max - (oldMax ?? Infinity));
  if (moved > (max - min) * 1e-6) plot.setScale(key, { min, max });
}
