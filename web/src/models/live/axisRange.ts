import type { Range } from "../reduce";
import type { Extent } from "./trace";

/** The next of 1, 1.5, 2, 3, 4, 6 or 8 times a power of ten. */
export function roundUp(value: number): number {
  const power = 10 ** Math.floor(Math.log10(value));
  return ([1, 1.5, 2, 3, 4, 6, 8].find((step) => step * power >= value) ?? 10) * power;
}

/**
 * A value axis that holds `extent` and moves in steps, so that a live chart does not breathe.
 * It reaches at least `floor` from its base, which keeps resting noise from looking like effort.
 */
export function axisRange({ least, greatest }: Extent, base: "zero" | "middle", floor: number): Range {
  if (least > greatest) [least, greatest] = [0, 0];
  const reach = (distance: number) => roundUp(Math.max(distance, floor) || 1);
  if (base === "zero") {
    const top = reach(Math.max(greatest, -least) * 1.05);
    return [least < 0 ? -roundUp(Math.max(-least, top / 10)) : 0, top];
  }
  const step = reach((greatest - least) / 2);
  const middle = least <= 0 && greatest >= 0 ? 0 : Math.round((least + greatest) / 2 / step) * step;
  const half = reach(Math.max(greatest - middle, middle - least));
  return [middle - half, middle + half];
}

/** The values to write beside such an axis. Its top is always among them, so that a low lane shows its scale. */
export function axisMarks([least, greatest]: Range, roomy: boolean): number[] {
  const hangsBelowZero = least < 0 && greatest > -least;
  const bottom = hangsBelowZero ? 0 : least;
  const leading = Number((greatest - bottom).toExponential(1).slice(0, 3));
  const parts = !roomy || bottom < 0 ? 2 : leading % 1.5 === 0 ? 3 : 4;
  return Array.from({ length: parts + 1 }, (_, part) => bottom + ((greatest - bottom) * part) / parts);
}
