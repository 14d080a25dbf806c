import { expect, test } from "vitest";
import { decodeFrame, type Frame, type Layout } from "./frame";
import { NO_LEVELS, Signals } from "./signals";

const layout: Layout = {
  sample_rate_hz: 1000,
  encoding: "int16",
  channels: [
    { name: "VL", scale: 0.5, offset: 1 },
    { name: "VM", scale: 2 },
  ],
};

function frame(firstSample: number, samples: number, vlRms: number, vmRms = 0): Frame {
  const numbers = new Int16Array(2 * samples).fill(4);
  return { firstSample, samples, numbers, levels: { ...NO_LEVELS, vlRms, vmRms } };
}

// Written by the server's encode_frame: levels 1, 2, 3, NaN and 90, sample 2^40, rows (1, -2) and (3, -4).
const FROM_SERVER =
  "0200000000000000000000000000f03f00000000000000400000000000000840000000000000f87f0000000000805640" +
  "0100000000000000000000000001000000000000000000000100feff0300fcff";
const bytes = (hex: string) => Uint8Array.from(Buffer.from(hex, "hex")).buffer;

test("a frame that the server wrote is read back", () => {
  expect(decodeFrame(bytes(FROM_SERVER), layout)).toEqual({
    levels: { vlRms: 1, vmRms: 2, vlEnvelope: 3, vmEnvelope: Number.NaN, angleDeg: 90 },
    firstSample: 2 ** 40,
    samples: 2,
    numbers: Int16Array.of(1, -2, 3, -4),
  });
});

test.each(["", FROM_SERVER.slice(0, -4), `07${FROM_SERVER.slice(2)}`])(
  "what is no frame is ignored",
  (hex) => {
    expect(decodeFrame(bytes(hex), layout)).toBeNull();
  },
);

test("samples are kept in their channel's unit", () => {
  const signals = new Signals(layout);
  signals.push(frame(100, 20, 1));
  expect(signals.channels.map((trace) => trace.at(119))).toEqual([3, 8]);
});

test("lost samples are a gap, also where older ones once stood", () => {
  const signals = new Signals(layout);
  signals.push(frame(0, 20_000, 1));
  signals.push(frame(21_000, 40, 1));
  expect([19_999, 20_500, 21_000].map((sample) => signals.channels[0]?.at(sample))).toEqual([
    3,
    Number.NaN,
    3,
  ]);
  expect(signals.curves.vl.at(20.6 * 25)).toBeNaN();
});

test("half a second in one block leaves no hole in the curves", () => {
  const signals = new Signals(layout);
  signals.push(frame(0, 500, 1, 5));
  signals.push(frame(500, 500, 2, 5));
  expect(signals.curves.vl.at(20)).toBeCloseTo(1.6);
  expect(signals.curves.delta.at(20)).toBeCloseTo(3.4);
});

test("a tab that draws nothing for an hour keeps the last seconds only, and returns to the present", () => {
  const signals = new Signals(layout);
  signals.playheadS(1);
  for (let second = 0; second < 3600; second++) signals.push(frame(second * 1000, 1000, 1));
  expect(signals.channels[0]?.start).toBe(3_580_000);
  expect(signals.playheadS(3_600_000)).toBeCloseTo(3600, 2);
});

test("the playhead never runs back and never passes the newest sample", () => {
  const signals = new Signals(layout);
  let before = 0;
  for (let nowMs = 16; nowMs < 3000; nowMs += 16) {
    while (signals.end + 20 <= Math.min(nowMs, 2000)) signals.push(frame(signals.end, 20, 1));
    const seconds = signals.playheadS(nowMs);
    expect(seconds).toBeGreaterThanOrEqual(before);
    expect(seconds).toBeLessThanOrEqual(signals.endS);
    before = seconds;
  }
  expect(before).toBe(2);
});
