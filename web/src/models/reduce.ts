/** Thinning a curve for the screen without losing its peaks or its gaps. */

export type Values = ArrayLike<number | null>;
export type Range = readonly [from: number, to: number];

/** The first index whose value is at least `value`, in a rising array. */
export function indexAtOrAfter(rising: ArrayLike<number>, value: number): number {
  let [low, high] = [0, rising.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if ((rising[middle] as number) < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

const present = (value: number | null | undefined) => (Number.isFinite(value) ? (value as number) : null);

/**
 * The part of each curve within `range`, as at most two points per column: its least and its greatest
 * value, in the order in which they came. A column with no value is null. Once the points fit, they are
 * returned as they are, with one more on each side so that the line reaches the edges.
 */
export function reduceToColumns(
  x: ArrayLike<number>,
  curves: readonly Values[],
  range: Range,
  columns: number,
): [number[], ...(number | null)[][]] {
  const start = Math.max(0, indexAtOrAfter(x, range[0]) - 1);
  const count = Math.min(x.length, indexAtOrAfter(x, range[1]) + 1) - start;
  if (count <= 2 * columns) {
    const part = <T>(read: (index: number) => T) => Array.from({ length: count }, (_, i) => read(start + i));
    return [part((i) => x[i] as number), ...curves.map((curve) => part((i) => present(curve[i])))];
  }
  const edge = (column: number) => start + Math.floor((column * count) / columns);
  const times: number[] = [];
  for (let column = 0; column < columns; column++) {
    times.push(x[edge(column)] as number, x[edge(column + 1) - 1] as number);
  }
  const reduced = curves.map((curve) => {
    const points: (number | null)[] = [];
    for (let column = 0; column < columns; column++) {
      points.push(...extremes(curve, edge(column), edge(column + 1)));
    }
    return points;
  });
  return [times, ...reduced];
}

function extremes(curve: Values, start: number, stop: number): [number | null, number | null] {
  let [least, greatest, leastAt, greatestAt] = [Infinity, -Infinity, -1, -1];
  for (let index = start; index < stop; index++) {
    const value = curve[index] ?? Number.NaN;
    if (value < least) [least, leastAt] = [value, index];
    if (value > greatest) [greatest, greatestAt] = [value, index];
  }
  if (leastAt < 0) return [null, null];
  return leastAt <= greatestAt ? [least, greatest] : [greatest, least];
}
