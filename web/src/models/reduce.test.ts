import { expect, test } from "vitest";
import { reduceToColumns } from "./reduce";

const time = Float64Array.from({ length: 100_000 }, (_, index) => index / 1000);

test("a single-sample spike survives in either direction", () => {
  const values = new Float64Array(time.length);
  values[31_337] = 9;
  values[77_001] = -4;
  const [x, y = []] = reduceToColumns(time, [values], [0, 100], 300);
  expect([x.length, y.length]).toEqual([600, 600]);
  expect(x[y.indexOf(9)]).toBeCloseTo(31.337, 0);
  expect(x[y.indexOf(-4)]).toBeCloseTo(77.001, 0);
});

test("a gap stays a gap and is never drawn as zero", () => {
  const values = new Float64Array(time.length).fill(1).fill(Number.NaN, 40_000, 50_000);
  const [x, y = []] = reduceToColumns(time, [values], [0, 100], 100);
  expect(x.filter((_, index) => y[index] === null).at(0)).toBe(40);
  expect(new Set(y)).toEqual(new Set([1, null]));
});

test("a falling curve still falls", () => {
  const [, y = []] = reduceToColumns(time, [time.map((seconds) => -seconds)], [0, 100], 50);
  expect(y).toEqual(y.toSorted((a, b) => (b as number) - (a as number)));
});

test("zoomed in, the samples themselves come back with one more on each side", () => {
  const [x, y] = reduceToColumns(time, [time], [1.0005, 1.0025], 300);
  expect(x).toEqual([1, 1.001, 1.002, 1.003]);
  expect(y).toEqual(x);
});

test("no samples give no points", () => {
  expect(reduceToColumns([], [[]], [0, 1], 300)).toEqual([[], []]);
});
