/** Measures over days, ready to draw. */

import { isKnown } from "../format";

export interface Entry {
  /** Days from the chart's origin. Those of one day stand a little apart, in their order. */
  x: number;
  on: string;
  /** The address of its session or run. */
  to?: string;
  /** Only entries of one group are joined. */
  group?: string;
  /** Written at its group's first entry. */
  groupName?: string;
  /** One for each of the trend's lines. */
  values: (number | null)[];
  /** The least and greatest value around each line. */
  spreads?: (readonly [number, number])[];
}

export interface Trend {
  title: string;
  /** What the numbers are, in a few words. */
  about?: string;
  unit: string;
  decimals: number;
  /** `colour` is a token. A lone line needs no label. */
  lines: { colour: string; label?: string }[];
  entries: Entry[];
  goals: { value: number; colour: string }[];
  /** The axis reaches at least this high. */
  upTo?: number;
}

const SHARE_OF_A_DAY = 0.6;

/** Moves entries of the same day apart, so that each can be seen and pointed at. They must be in order. */
export function apart(entries: Entry[]): Entry[] {
  return grouped(entries, ({ x }) => x).flatMap((day) =>
    day.map((entry, index) => ({ ...entry, x: entry.x + (SHARE_OF_A_DAY * index) / day.length })),
  );
}

export function grouped<Item>(items: readonly Item[], keyOf: (item: Item) => unknown): Item[][] {
  const groups = new Map<unknown, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return [...groups.values()];
}

/** About `count` round numbers, the first at or below `least` and the last at or above `greatest`. */
export function ticks(least: number, greatest: number, count: number, leastStep = 0): number[] {
  const rough = Math.max((greatest - least) / count, leastStep) || 1;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.floor(least / step);
  const last = Math.max(Math.ceil(greatest / step), first + 1);
  return Array.from({ length: last - first + 1 }, (_, index) =>
    Number(((first + index) * step).toPrecision(12)),
  );
}

/** The value axis. It always holds zero, so that a small change never looks like a large one. */
export function valueTicks({ entries, goals, upTo = 0 }: Trend): number[] {
  const drawn = entries.flatMap(({ values, spreads = [] }) => [...values, ...spreads.flat()]).filter(isKnown);
  const all = [0, upTo, ...drawn, ...goals.map(({ value }) => value)];
  return ticks(
    all.reduce((a, b) => Math.min(a, b)),
    all.reduce((a, b) => Math.max(a, b)),
    5,
  );
}

/** The days that a set of charts share, with a margin so that no dot is cut off. */
export function dayRange(trends: readonly Trend[]): [number, number] {
  const first = Math.min(...trends.map(({ entries }) => entries[0]?.x ?? Infinity));
  const last = Math.max(...trends.map(({ entries }) => entries.at(-1)?.x ?? -Infinity));
  const margin = Math.max(1, (last - first) * 0.04);
  return [first - margin, last + margin];
}
