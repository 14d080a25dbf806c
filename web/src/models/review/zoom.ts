/** The stretch of a recording that is in view. Null is all of it. */

import type { Range } from "../reduce";

const FEWEST_SAMPLES = 20;

export interface Extent {
  duration_s: number;
  sample_rate_hz: number;
}

/** The nearest view that lies within the recording and holds enough samples to draw. */
export function within([from, to]: Range, { duration_s, sample_rate_hz }: Extent): Range | null {
  const length = Math.max(to - from, FEWEST_SAMPLES / sample_rate_hz);
  if (length >= duration_s) return null;
  const start = Math.min(Math.max((from + to - length) / 2, 0), duration_s - length);
  return [start, start + length];
}

export function scaled([from, to]: Range, factor: number): Range {
  const [middle, half] = [(from + to) / 2, ((to - from) * factor) / 2];
  return [middle - half, middle + half];
}

/** Moved by a share of its own length. */
export function shifted([from, to]: Range, share: number): Range {
  return [from + (to - from) * share, to + (to - from) * share];
}
