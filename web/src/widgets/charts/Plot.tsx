import "uplot/dist/uPlot.min.css";
import { useEffect, useEffectEvent, useRef } from "react";
import uPlot from "uplot";
import { theme, themeColour } from "../theme";
import { useStore } from "../useStore";
import styles from "./Plot.module.css";

export type PlotOptions = Omit<uPlot.Options, "width" | "height">;

export const AXIS_FONT = '12px "Inter Variable", system-ui, sans-serif';

/** An axis in the theme's colours. Call it within `options`, so that it follows a change of theme. */
export function axis(own: uPlot.Axis = {}): uPlot.Axis {
  return {
    stroke: themeColour("muted"),
    font: AXIS_FONT,
    labelFont: AXIS_FONT,
    grid: { stroke: themeColour("line"), width: 1 },
    ticks: { show: false },
    ...own,
  };
}

export const tickText = (value: number) => String(Number(value.toPrecision(9))).replace("-", "−");

interface PlotProps {
  /** What the chart shows, for those who cannot see it. */
  label: string;
  /** A new function builds a new chart, so keep it in `useCallback`. */
  options: () => PlotOptions;
  data?: uPlot.AlignedData;
  /** In pixels. Without it the chart fills its flex or grid cell. */
  height?: number;
  /** Given the chart after each build and each resize, and null when it is gone. */
  onPlot?: (plot: uPlot | null) => void;
}

/** A uPlot chart that follows its container's size and the theme. */
export function Plot({ label, options, data, height, onPlot }: PlotProps) {
  const container = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot>(null);
  const shownTheme = useStore(theme);
  const report = useEffectEvent(() => onPlot?.(plot.current));
  const firstData = useEffectEvent(() => data);

  // A canvas keeps the colours it was built with.
  useEffect(() => {
    const element = container.current as HTMLDivElement;
    const size = () => ({ width: element.clientWidth, height: element.clientHeight });
    const own = options();
    const empty = own.series.map(() => new Float64Array());
    const built = new uPlot({ legend: { show: false }, ...own, ...size() }, firstData() ?? empty, element);
    plot.current = built;
    const observer = new ResizeObserver(() => {
      built.setSize(size());
      report();
    });
    observer.observe(element);
    return () => {
      observer.disconnect();
      built.destroy();
      plot.current = null;
      report();
    };
  }, [options, shownTheme]);

  useEffect(() => {
    if (data) plot.current?.setData(data);
  }, [data]);

  return <div ref={container} className={styles.plot} style={{ height }} role="img" aria-label={label} />;
}
