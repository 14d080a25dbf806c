import { useCallback, useMemo, useRef, useState } from "react";
import type uPlot from "uplot";
import { formatNumber } from "@/models/format";
import { type Range, reduceToColumns, type Values } from "@/models/reduce";
import { Key } from "../Badge";
import { themeColour } from "../theme";
import { type Span, spanPainter } from "./annotations";
import { axis, Plot, type PlotOptions, tickText } from "./Plot";
import styles from "./Plot.module.css";

export interface Curve {
  label: string;
  /** A colour token: "vl", "vm", "delta", "angle" or "accent". */
  colour: string;
  values: Values;
  dashed?: boolean;
  width?: number;
}

interface TimeChartProps {
  title: string;
  /** Seconds, rising. Keep it and `curves` in `useMemo`. */
  time: ArrayLike<number>;
  curves: readonly Curve[];
  /** How values are shown. An `AmplitudeScale` fits. */
  scale?: { unit: string; factor?: number; decimals?: number };
  fromZero?: boolean;
  /** The value axis runs this far each way from zero, so that charts can share it. */
  reach?: number;
  /** For one of a stack of charts, whose last has the axis. */
  hideTimeAxis?: boolean;
  spans?: readonly Span[];
  /** The seconds in view; by default all. */
  range?: Range | null;
  /** Called with a dragged range, or with null after a double click. */
  onRange?: (range: Range | null) => void;
  /** Charts of one group share their cursor. */
  group?: string;
  height?: number;
}

/** A Delta sum in counts runs to more digits than the axis has room for. */
const shortTick = (value: number) => (Math.abs(value) < 1e6 ? tickText(value) : `${tickText(value / 1e6)}M`);

/** Curves over time, of any length: what is in view is reduced to the extremes of each pixel column. */
export function TimeChart(props: TimeChartProps) {
  const { title, time, curves, spans, range, fromZero, reach, hideTimeAxis, group, height = 170 } = props;
  const { unit = "", factor = 1, decimals = 1 } = props.scale ?? {};
  const [from, to] = range ?? [time[0] ?? 0, time[time.length - 1] ?? 1];
  const [columns, setColumns] = useState(600);
  const [cursor, setCursor] = useState<number | null>(null);
  const data = useMemo(() => {
    const values = curves.map((curve) => curve.values);
    return reduceToColumns(time, values, [from, to], columns);
  }, [time, curves, from, to, columns]);

  const latest = useRef({ from, to, reach, spans, onRange: props.onRange });
  latest.current = { from, to, reach, spans, onRange: props.onRange };
  const looks = JSON.stringify(curves.map(({ colour, dashed, width }) => ({ colour, dashed, width })));
  const [zoomable, centred] = [Boolean(props.onRange), Boolean(reach)];

  const options = useCallback((): PlotOptions => {
    const paint = spanPainter();
    const zoom = (plot: uPlot) => {
      const { left, width } = plot.select;
      if (width > 4) latest.current.onRange?.([plot.posToVal(left, "x"), plot.posToVal(left + width, "x")]);
      plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
    };
    const showAll = () => {
      latest.current.onRange?.(null);
      return null;
    };
    const lines = (JSON.parse(looks) as Curve[]).map(({ colour, dashed, width = 1.75 }) => ({
      stroke: themeColour(colour),
      width,
      dash: dashed ? [6, 5] : undefined,
      points: { space: 12, size: 5, fill: themeColour(colour) },
    }));
    const eachWay = ({ reach = 1 } = latest.current): [number, number] => [-reach, reach];
    const upwards: uPlot.Range.Function = (_plot, _least, greatest) => [0, greatest * 1.15 || 1];
    return {
      padding: [8, 20, hideTimeAxis ? 8 : 0, 0],
      series: [{}, ...lines],
      scales: {
        x: { time: false, range: () => [latest.current.from, latest.current.to] },
        y: centred ? { range: () => eachWay() } : fromZero ? { range: upwards } : {},
      },
      axes: [
        axis({
          show: !hideTimeAxis,
          size: 28,
          space: 80,
          grid: { show: false },
          values: (_, at) => at.map((s) => `${tickText(s)} s`),
        }),
        axis({ size: 56, space: 20, values: (_, at) => at.map((value) => shortTick(value * factor)) }),
      ],
      cursor: {
        y: false,
        drag: { x: zoomable, setScale: false },
        sync: group ? { key: group, filters: { pub: (type) => !/down|up|click/.test(type) } } : undefined,
        bind: { dblclick: () => showAll },
      },
      hooks: {
        drawAxes: [(plot) => paint(plot, latest.current.spans ?? [])],
        setSelect: [zoom],
        setCursor: [(plot) => setCursor(plot.cursor.idx ?? null)],
      },
    };
  }, [looks, factor, fromZero, centred, hideTimeAxis, group, zoomable]);

  const reading = (curve: number) => {
    const value = data[curve + 1]?.[cursor ?? -1];
    return formatNumber(value == null ? null : value * factor, decimals);
  };
  return (
    <figure>
      <figcaption className={`row ${styles.heading}`}>
        <strong>
          {title} <span className="muted">{unit}</span>
        </strong>
        {cursor !== null && <span className="number muted">{formatNumber(data[0][cursor], 3)} s</span>}
        {curves.map((curve, index) => (
          <Key key={curve.label} colour={curve.colour} dashed={curve.dashed}>
            {curve.label} {cursor !== null && <b className="number">{reading(index)}</b>}
          </Key>
        ))}
      </figcaption>
      <Plot
        label={`Chart of ${title}`}
        options={options}
        data={data}
        height={height}
        onPlot={(plot) => plot && setColumns(Math.max(100, plot.width))}
      />
    </figure>
  );
}
