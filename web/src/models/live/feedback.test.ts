import { expect, test } from "vitest";
import { BarScale, feedback, TARGET_SHARE } from "./feedback";
import { NO_LEVELS } from "./signals";

const at = (vlEnvelope: number, vmEnvelope: number) => ({ ...NO_LEVELS, vlEnvelope, vmEnvelope });

test("each muscle meets the one line at its own target", () => {
  const bars = feedback(at(300, 100), { vl: 300, vm: 100 }, 0);
  expect(bars.vl).toBeCloseTo(TARGET_SHARE);
  expect(bars.vm).toBeCloseTo(TARGET_SHARE);
  expect([bars.vlReached, bars.vmReached]).toEqual([true, true]);
});

test("without a target the bars compare directly, and the gauge leans to the stronger muscle", () => {
  const bars = feedback(at(300, 100), null, 300);
  expect(bars.vl / bars.vm).toBeCloseTo(3);
  expect(bars).toMatchObject({ balance: -0.5, vlReached: false });
});

test("at rest the gauge shows nothing", () => {
  expect(feedback(at(6, 2), null, 300).balance).toBeNull();
});

test("missing or dead channels give empty bars", () => {
  for (const levels of [NO_LEVELS, at(0, 0)]) {
    expect(feedback(levels, null, 0)).toMatchObject({ vl: 0, vm: 0, balance: null });
  }
});

test("resting noise stays low in the bars, whether or not the unit is known", () => {
  for (const floor of [50, 0]) expect(new BarScale(floor).follow(at(5, 4), null, 0)).toBeGreaterThan(40);
});

test("a jolt shrinks the bars only for a while", () => {
  const scale = new BarScale(50);
  expect(scale.follow(at(5000, 5), 300, 0)).toBeGreaterThan(5000);
  expect(scale.follow(at(5, 5), 300, 120_000)).toBeLessThan(400);
});
