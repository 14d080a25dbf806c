import type { Signals } from "./signals";

interface Band {
  min: (number | null)[];
  max: (number | null)[];
}

/** A session's stored curves, in columns whose times count from its first sample. */
export interface StoredCurves {
  sample_rate_hz: number;
  samples_per_column: number;
  time_s: number[];
  vl_rms: Band;
  vm_rms: Band;
  delta: Band;
  angle_deg: Band | null;
}

/** Draws in what the viewer did not see. A wide column keeps its strongest effort and its straightest knee. */
export function fillHistory(signals: Signals, firstSample: number, stored: StoredCurves): void {
  const { sample_rate_hz: rateHz, samples_per_column: step, time_s } = stored;
  const columns = {
    vl: stored.vl_rms.max,
    vm: stored.vm_rms.max,
    delta: stored.delta.max,
    angle: stored.angle_deg?.min ?? [],
  };
  for (const name of ["vl", "vm", "delta", "angle"] as const) {
    columns[name].forEach((value, column, values) => {
      const fromS = (firstSample - 1) / rateHz + (time_s[column] as number);
      signals.join(name, fromS, values[column - 1] ?? Number.NaN, fromS + step / rateHz, value ?? Number.NaN);
    });
  }
}
