import { formatNumber, formatQuantity, isKnown } from "./format";

const MICROVOLTS: Record<string, number> = { V: 1e6, mV: 1e3, uV: 1, µV: 1 };

/** How to show a set of amplitudes: all in one unit, with one number of decimals. */
export interface AmplitudeScale {
  unit: string;
  factor: number;
  decimals: number;
  /** The digits alone. */
  number(value: number | null | undefined): string;
  /** The digits and the unit. */
  text(value: number | null | undefined): string;
}

/**
 * The scale for values in `unit` that reach about `largest`.
 *
 * Surface EMG reads best in µV, so voltages stay there up to 10 mV. Only an amplifier's output is larger.
 * Another unit is never converted, and an unknown one is not named.
 */
export function amplitudeScale(unit: string | null | undefined, largest?: number | null): AmplitudeScale {
  const size = isKnown(largest) ? Math.abs(largest) : 0;
  const microvolts = unit && Object.hasOwn(MICROVOLTS, unit) ? MICROVOLTS[unit] : undefined;
  let [shown, factor] = [unit ?? "", 1];
  if (microvolts) {
    [shown, factor] = size * microvolts < 1e4 ? ["µV", microvolts] : ["mV", microvolts / 1e3];
  }
  const threeFigures = size ? 2 - Math.floor(Math.log10(size * factor)) : 0;
  const decimals = Math.min(Math.max(threeFigures, 0), shown === "µV" ? 1 : 9);
  const scaled = (value: number | null | undefined) => (isKnown(value) ? value * factor : null);
  return {
    unit: shown,
    factor,
    decimals,
    number: (value) => formatNumber(scaled(value), decimals),
    text: (value) => formatQuantity(scaled(value), shown, decimals),
  };
}

export function formatAmplitude(value: number | null | undefined, unit: string | null | undefined): string {
  return amplitudeScale(unit, value).text(value);
}

/** About the level of a weak contraction, in `unit`: the least that a live scale should span. 0 if unknown. */
export function weakEffort(unit: string | null | undefined): number {
  return unit && Object.hasOwn(MICROVOLTS, unit) ? 50 / (MICROVOLTS[unit] as number) : 0;
}
