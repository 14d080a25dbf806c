import { expect, test } from "vitest";
import { fillHistory } from "./history";
import { Signals } from "./signals";

test("stored curves land at the session's place in the stream, with their gaps", () => {
  const signals = new Signals({ sample_rate_hz: 1000, encoding: "int16", channels: [] });
  const band = { min: [0, 0, null, 0], max: [1, 3, null, 5] };
  fillHistory(signals, 100_000, {
    sample_rate_hz: 1000,
    samples_per_column: 1000,
    time_s: [0.001, 1.001, 2.001, 3.001],
    ...{ vl_rms: band, vm_rms: band, delta: band, angle_deg: null },
  });
  const at = (seconds: number) => signals.curves.vl.at(seconds * 25);
  expect([99, 101, 102, 103, 104].map(at)).toEqual([Number.NaN, 1, 3, Number.NaN, 5]);
  expect(at(101.4)).toBeCloseTo(1.8);
});
