import { expect, test } from "vitest";
import type { components } from "@/api/schema";
import { conversion } from "./comparison";
import { type Drawn, lanesOf } from "./lanes";
import { lineOf, resampled, stepsOf, timesOf } from "./lines";
import { scaled, shifted, within } from "./zoom";

type Traces = components["schemas"]["Traces"];

const FORTY_SECONDS = { duration_s: 40, sample_rate_hz: 1000 };

function drawn(unit: string | null, time_s: number[], values: number[]): Drawn {
  const band = { min: values, max: values };
  const curves = {
    vl: band,
    vm: band,
    vl_rms: band,
    vm_rms: band,
    delta: band,
    delta_sum: band,
    angle_deg: band,
  };
  const traces = { time_s, samples_per_column: 1, sample_rate_hz: 1, other_channels: [], ...curves };
  return { traces, result: { unit, rounds: [] } } as unknown as Drawn;
}

const curvesOf = (title: string, ours: Drawn, theirs: Drawn) =>
  lanesOf(ours, theirs)
    .find((lane) => lane.title === title)
    ?.curves.map(({ values }) => values);

test("a view stays within the recording and keeps its length", () => {
  expect(within(shifted([30, 40], 0.5), FORTY_SECONDS)).toEqual([30, 40]);
  expect(within([-4, 4], FORTY_SECONDS)).toEqual([0, 8]);
  expect(within(scaled([10, 30], 4), FORTY_SECONDS)).toBeNull();
});

test("zooming in ends at twenty samples", () => {
  const [from, to] = within([5, 5.000001], FORTY_SECONDS) ?? [0, 0];
  expect(to - from).toBeCloseTo(0.02, 9);
});

test("a column keeps both its extremes, in the curve's direction, and a gap stays one", () => {
  const traces = { time_s: [1, 4, 7, 10], samples_per_column: 3, sample_rate_hz: 1 } as Traces;
  expect(timesOf(traces)).toEqual([1, 3, 4, 6, 7, 9, 10, 12]);
  expect(lineOf(traces, { min: [1, 5, 0, null], max: [4, 9, 5, null] })).toEqual([
    1,
    4,
    5,
    9,
    5,
    0,
    null,
    null,
  ]);
});

test("a round's last sample is its own, and a rest between sets has no maximum", () => {
  const rounds = [
    { start_s: 0, end_s: 2, value: 7 },
    { start_s: 3, end_s: 5, value: 9 },
  ];
  expect(stepsOf([1, 2, 3, 4, 5, 6], rounds)).toEqual([7, 7, null, 9, 9, null]);
});

test("a line is not invented across a gap or past its ends", () => {
  expect(resampled([1, 2, 3, 4], [0, 10, null, 4], [0.5, 1.5, 2, 2.5, 4, 5])).toEqual([
    null,
    5,
    10,
    null,
    4,
    null,
  ]);
});

test("a session in volts is laid over one in millivolts at its true size", () => {
  const [vl, otherVl] = curvesOf("RMS", drawn("mV", [1, 3], [2, 4]), drawn("V", [2, 3], [0.5, 1])) ?? [];
  expect(vl).toEqual([2, 3, 4]);
  expect(otherVl).toEqual([null, 500, 1000]);
});

test("of a session in another unit only the angle is laid over", () => {
  const [ours, theirs] = [drawn("mV", [1], [2]), drawn("counts", [1], [900])];
  expect(conversion(null, "mV")).toBeNull();
  expect(curvesOf("RMS", ours, theirs)).toEqual([[2], [2]]);
  expect(curvesOf("Knee flexion", ours, theirs)).toEqual([[2], [900]]);
});
