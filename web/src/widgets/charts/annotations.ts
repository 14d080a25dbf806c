import uPlot from "uplot";
import { themeColour } from "../theme";

/** A stretch of the time axis, such as a round. Without `to` it is a moment, such as a marker. */
export interface Span {
  from: number;
  to?: number;
  label?: string;
}

const LONGEST_LABEL = 24;

/** A painter of spans behind the curves, in the theme's present colours, for uPlot's `drawAxes` hook. */
export function spanPainter(): (plot: uPlot, spans: readonly Span[]) => void {
  const [shade, line, ink] = ["page", "line-strong", "muted"].map(themeColour) as [string, string, string];
  return (plot, spans) => {
    const { ctx, bbox } = plot;
    const ratio = uPlot.pxRatio;
    const position = (time: number) => Math.round(plot.valToPos(time, "x", true));
    ctx.save();
    ctx.beginPath();
    ctx.rect(bbox.left, 0, bbox.width, bbox.top + bbox.height);
    ctx.clip();
    ctx.font = `600 ${11 * ratio}px "Inter Variable", system-ui, sans-serif`;
    ctx.textAlign = "left";
    ctx.textBaseline = "top";
    let momentsEnd = -Infinity;
    for (const { from, to, label } of spans) {
      const left = Math.max(position(from), to === undefined ? -Infinity : bbox.left);
      const width = to === undefined ? ratio : position(to) - left - 2 * ratio;
      if (width <= 0) continue;
      ctx.fillStyle = to === undefined ? line : shade;
      // The shade goes under the grid, and the labels over it.
      ctx.globalCompositeOperation = to === undefined ? "source-over" : "destination-over";
      ctx.fillRect(left, bbox.top, width, bbox.height);
      ctx.globalCompositeOperation = "source-over";
      if (!label) continue;
      const text = label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL - 1)}…` : label;
      const needed = ctx.measureText(text).width + 8 * ratio;
      if (to === undefined ? left < momentsEnd : needed > width) continue;
      if (to === undefined) momentsEnd = left + needed;
      ctx.fillStyle = ink;
      ctx.fillText(text, left + 5 * ratio, bbox.top + (to === undefined ? 18 : 4) * ratio);
    }
    ctx.restore();
  };
}

/** A dashed line across the plot at one value. */
export function paintLevel(plot: uPlot, value: number, colour: string): void {
  const { ctx, bbox } = plot;
  const [y, ratio] = [Math.round(plot.valToPos(value, "y", true)), uPlot.pxRatio];
  ctx.save();
  ctx.fillStyle = colour;
  for (let x = 0; x + 6 * ratio < bbox.width; x += 11 * ratio)
    ctx.fillRect(bbox.left + x, y, 6 * ratio, 1.5 * ratio);
  ctx.restore();
}
