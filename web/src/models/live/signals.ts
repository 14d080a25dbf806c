import type { Frame, Layout, Levels } from "./frame";
import { Trace } from "./trace";

const RAW_SECONDS = 20;
const LEVEL_SECONDS = 2 * 3600;
const LEVELS_PER_SECOND = 25;
/** How long the playhead takes to close most of its distance to the newest sample. */
const CATCH_UP_S = 0.15;

export const NO_LEVELS: Levels = {
  vlRms: Number.NaN,
  vmRms: Number.NaN,
  vlEnvelope: Number.NaN,
  vmEnvelope: Number.NaN,
  angleDeg: Number.NaN,
};

export type LevelName = "vl" | "vm" | "delta" | "angle";

/** What a viewer remembers of one stream. Times are the stream's own: sample number over rate. */
export class Signals {
  readonly channels: Trace[];
  readonly curves: Record<LevelName, Trace>;
  levels = NO_LEVELS;
  /** One past the newest sample. */
  end = 0;
  /** Goes up whenever a curve gains a point, so that a chart can tell when to draw. */
  revision = 0;
  #playhead = { seconds: 0, atMs: 0 };

  constructor(readonly layout: Layout) {
    const rate = layout.sample_rate_hz;
    const curve = () => new Trace(Math.min(LEVELS_PER_SECOND, rate), LEVEL_SECONDS);
    this.channels = layout.channels.map(() => new Trace(rate, RAW_SECONDS));
    this.curves = { vl: curve(), vm: curve(), delta: curve(), angle: curve() };
  }

  get endS(): number {
    return this.end / this.layout.sample_rate_hz;
  }

  /** The unit of VL and VM. */
  get unit(): string | null {
    return this.layout.channels.find(({ role }) => role === "vl")?.unit ?? null;
  }

  push({ levels, firstSample, samples, numbers }: Frame): void {
    const { channels, sample_rate_hz } = this.layout;
    channels.forEach(({ scale = 1, offset = 0 }, column) => {
      const trace = this.channels[column] as Trace;
      for (let row = 0; row < samples; row++) {
        trace.set(firstSample + row, (numbers[row * channels.length + column] as number) * scale + offset);
      }
    });
    const before = firstSample === this.end ? this.levels : levels;
    const [fromS, toS] = [firstSample / sample_rate_hz, (firstSample + samples) / sample_rate_hz];
    const delta = ({ vlRms, vmRms }: Levels) => Math.abs(vlRms - vmRms);
    this.join("vl", fromS, before.vlRms, toS, levels.vlRms);
    this.join("vm", fromS, before.vmRms, toS, levels.vmRms);
    this.join("delta", fromS, delta(before), toS, delta(levels));
    this.join("angle", fromS, before.angleDeg, toS, levels.angleDeg);
    if (firstSample + samples < this.end) return;
    this.levels = levels;
    this.end = firstSample + samples;
  }

  /** Draws a straight piece of a curve. Frames and stored history both arrive as such pieces. */
  join(name: LevelName, fromS: number, from: number, toS: number, to: number): void {
    const trace = this.curves[name];
    const rate = trace.slotsPerSecond;
    for (let slot = Math.floor(fromS * rate + 1e-6) + 1; slot <= toS * rate + 1e-6; slot++) {
      const share = (slot / rate - fromS) / (toS - fromS);
      trace.set(slot, Number.isNaN(from) ? to : from + (to - from) * share);
      this.revision++;
    }
  }

  /** The time to draw at. It glides although samples come in blocks, and never passes the newest one. */
  playheadS(nowMs: number): number {
    const elapsedS = (nowMs - this.#playhead.atMs) / 1000;
    if (elapsedS <= 0) return this.#playhead.seconds;
    const expected = this.#playhead.seconds + elapsedS;
    const lagS = this.endS - expected;
    const seconds = lagS > 1 || lagS < 0 ? this.endS : expected + lagS * Math.min(1, elapsedS / CATCH_UP_S);
    this.#playhead = { seconds, atMs: nowMs };
    return seconds;
  }
}
