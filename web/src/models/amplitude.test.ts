import { expect, test } from "vitest";
import { amplitudeScale, formatAmplitude } from "./amplitude";

const plain = (text: string) => text.replace("\u00a0", " ");

test.each([
  [0.00031, "V", "310 µV"],
  [0.31, "mV", "310 µV"],
  [310, "uV", "310 µV"],
  [0.0042, "mV", "4.2 µV"],
  [0.31, "V", "310 mV"],
  [0.3121, "counts", "0.312 counts"],
  [0.3121, null, "0.312"],
  [null, "mV", "–"],
  [Number.NaN, "mV", "–"],
])("%s %s reads as %s", (value, unit, expected) => {
  expect(plain(formatAmplitude(value, unit))).toBe(expected);
});

test("the values of one table share a unit and their decimals", () => {
  const scale = amplitudeScale("mV", 0.44);
  expect([0.44, 0.0071].map(scale.number)).toEqual(["440", "7"]);
});
