/** The newest values of one curve, in fixed memory. Slots are numbered for ever; one never written is NaN. */
export class Trace {
  readonly #values: Float32Array;
  /** One past the newest slot. */
  end = 0;

  constructor(
    readonly slotsPerSecond: number,
    seconds: number,
  ) {
    this.#values = new Float32Array(Math.ceil(slotsPerSecond * seconds)).fill(Number.NaN);
  }

  get start(): number {
    return Math.max(0, this.end - this.#values.length);
  }

  set(slot: number, value: number): void {
    const size = this.#values.length;
    if (slot < this.start) return;
    for (let skipped = Math.max(this.end, slot - size); skipped < slot; skipped++) {
      this.#values[skipped % size] = Number.NaN;
    }
    this.#values[slot % size] = Number.isFinite(value) ? value : Number.NaN;
    this.end = Math.max(this.end, slot + 1);
  }

  at(slot: number): number {
    return slot >= this.start && slot < this.end
      ? (this.#values[slot % this.#values.length] as number)
      : Number.NaN;
  }

  /** Widens `extent` to hold the slots from `start` up to `stop`. Drawing calls it per pixel column. */
  widen(extent: Extent, start: number, stop: number): Extent {
    const [values, last] = [this.#values, Math.min(stop, this.end)];
    for (let slot = Math.max(start, this.start); slot < last; slot++) {
      const value = values[slot % values.length] as number;
      if (value < extent.least) extent.least = value;
      if (value > extent.greatest) extent.greatest = value;
    }
    return extent;
  }
}

export interface Extent {
  least: number;
  greatest: number;
}

export const emptyExtent = (): Extent => ({ least: Infinity, greatest: -Infinity });

export function extentOf(traces: readonly Trace[], fromS: number, toS: number): Extent {
  const extent = emptyExtent();
  for (const trace of traces) {
    trace.widen(extent, Math.floor(fromS * trace.slotsPerSecond), Math.ceil(toS * trace.slotsPerSecond));
  }
  return extent;
}
