/** From the server's columns, each a least and a greatest value, to lines that can be drawn. */

import type { components } from "@/api/schema";
import { indexAtOrAfter } from "../reduce";

type Traces = components["schemas"]["Traces"];
type Band = Traces["vl"];
export type Line = (number | null)[];

/** The times of `lineOf`: each column's first and last sample, or every sample once they all fit. */
export function timesOf({ time_s, samples_per_column, sample_rate_hz }: Traces): number[] {
  const width = (samples_per_column - 1) / sample_rate_hz;
  return width ? time_s.flatMap((time) => [time, time + width]) : time_s;
}

/** Both ends of each column, in the order in which the curve is heading, so that a slope stays smooth. */
export function lineOf({ samples_per_column }: Traces, { min, max }: Band): Line {
  if (samples_per_column === 1) return min;
  return min.flatMap((least, column) => {
    const greatest = max[column] ?? null;
    const falling = (max[column + 1] ?? greatest ?? 0) < (max[column - 1] ?? greatest ?? 0);
    return falling ? [greatest, least] : [least, greatest];
  });
}

/** Each round's value for as long as the round lasts. */
export function stepsOf(
  times: readonly number[],
  rounds: readonly { start_s: number; end_s: number; value: number | null }[],
): Line {
  const ends = rounds.map(({ end_s }) => end_s);
  return times.map((time) => {
    const round = rounds[indexAtOrAfter(ends, time)];
    return round && time > round.start_s ? round.value : null;
  });
}

export function mergedTimes(ours: readonly number[], theirs: readonly number[]): number[] {
  return [...new Set([...ours, ...theirs])].sort((a, b) => a - b);
}

/** A line at other times. It keeps its own points, and is never drawn across a gap or past its ends. */
export function resampled(times: readonly number[], line: Line, wanted: readonly number[]): Line {
  return wanted.map((time) => {
    const after = indexAtOrAfter(times, time);
    if (times[after] === time) return line[after] ?? null;
    const [start, end, from, to] = [times[after - 1], times[after], line[after - 1], line[after]];
    if (start === undefined || end === undefined || from == null || to == null) return null;
    return from + ((to - from) * (time - start)) / (end - start);
  });
}
