import { expect, test } from "vitest";
import { axisMarks, axisRange } from "./axisRange";
import { emptyExtent } from "./trace";

test("resting noise is not blown up to fill the chart", () => {
  expect(axisRange({ least: -3, greatest: 4 }, "middle", 50)).toEqual([-60, 60]);
});

test("a signal on an offset is centred on that offset", () => {
  const [low, high] = axisRange({ least: 2.3, greatest: 2.7 }, "middle", 0);
  expect([low <= 2.3, high >= 2.7, high - low < 1]).toEqual([true, true, true]);
});

test("a small change of the peak leaves the axis where it is", () => {
  const [a, b] = [310, 370].map((greatest) => axisRange({ least: 2, greatest }, "zero", 0));
  expect([a, b]).toEqual([
    [0, 400],
    [0, 400],
  ]);
});

test("a knee past straight stays on the chart", () => {
  expect(axisRange({ least: -7, greatest: 90 }, "zero", 0)).toEqual([-10, 100]);
});

test.each(["zero", "middle"] as const)("no data and flat data still give an axis from the %s", (base) => {
  for (const extent of [emptyExtent(), { least: 0, greatest: 0 }]) {
    const [low, high] = axisRange(extent, base, 0);
    expect(high - low).toBeGreaterThan(0);
  }
});

test("an axis is marked at round values that include its top", () => {
  expect(axisMarks([-1500, 1500], false)).toEqual([-1500, 0, 1500]);
  expect(axisMarks([0, 400], true)).toEqual([0, 100, 200, 300, 400]);
  expect(axisMarks([0, 150], true)).toEqual([0, 50, 100, 150]);
  expect(axisMarks([-10, 100], false)).toEqual([0, 50, 100]);
});
