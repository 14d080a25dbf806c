import uPlot from "uplot";
import { emptyExtent, type Trace } from "@/models/live/trace";
import type { Range } from "@/models/reduce";

/** Paints the seconds `view` of a trace across a plot, with one least and greatest value per pixel column. */
export function paintTrace(plot: uPlot, trace: Trace, view: Range, colour: string, dense: boolean): void {
  const { ctx, bbox } = plot;
  const { min = 0, max = 1 } = plot.scales.y ?? {};
  const y = (value: number) => bbox.top + (bbox.height * (max - value)) / (max - min);
  const slotsPerPixel = ((view[1] - view[0]) * trace.slotsPerSecond) / bbox.width;
  // Columns are cut at fixed slots, not at the view's edge, or a scrolling curve would shimmer.
  const stride = Math.max(1, slotsPerPixel);
  const leftPixel = Math.round((view[0] * trace.slotsPerSecond) / slotsPerPixel);
  const first = Math.floor((view[0] * trace.slotsPerSecond) / stride);
  const last = Math.min(view[1] * trace.slotsPerSecond, trace.end) / stride;
  const asColumns = dense && slotsPerPixel >= 1;
  const extent = emptyExtent();
  let joined = false;

  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height + uPlot.pxRatio);
  ctx.clip();
  ctx.beginPath();
  ctx.fillStyle = ctx.strokeStyle = colour;
  for (let column = first; column <= last; column++) {
    extent.least = Infinity;
    extent.greatest = -Infinity;
    // Upright columns take in one slot of their neighbour, so that they touch.
    trace.widen(extent, Math.floor(column * stride), Math.floor((column + 1) * stride) + Number(asColumns));
    const x = bbox.left + Math.round((column * stride) / slotsPerPixel) - leftPixel;
    const present = extent.least <= extent.greatest;
    if (present && asColumns) {
      // Whole-pixel rectangles cost a fraction of a stroked zigzag on a tablet.
      const top = Math.floor(y(extent.greatest));
      ctx.fillRect(x, top, 1, Math.max(Math.ceil(y(extent.least)) - top, uPlot.pxRatio));
    } else if (present) {
      if (!joined) ctx.moveTo(x, y(extent.greatest));
      ctx.lineTo(x, y(extent.greatest));
      if (y(extent.least) - y(extent.greatest) > 2) ctx.lineTo(x, y(extent.least));
    }
    joined = present;
  }
  ctx.lineWidth = 2 * uPlot.pxRatio;
  ctx.lineJoin = "round";
  ctx.stroke();
  ctx.restore();
}
