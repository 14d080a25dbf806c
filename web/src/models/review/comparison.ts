import type { components } from "@/api/schema";
import { amplitudeScale } from "../amplitude";

type Result = components["schemas"]["Result"];

/** What turns amplitudes in `from` into `to`, or null where nothing does. */
export function conversion(from: string | null, to: string | null): number | null {
  const [theirs, ours] = [amplitudeScale(from), amplitudeScale(to)];
  return theirs.unit === ours.unit ? theirs.factor / ours.factor : null;
}

/** The one scale in which a result's amplitudes are shown. */
export function scaleOf({ unit, rounds }: Result) {
  const maxima = rounds.flatMap((round) => [round.vl_rms_max ?? 0, round.vm_rms_max ?? 0]);
  return amplitudeScale(unit, Math.max(0, ...maxima));
}

export function windowSeconds({ window_samples, sample_rate_hz }: Result): number {
  return Number((window_samples / sample_rate_hz).toPrecision(3));
}

/** "band-pass filter, 50 Hz notch, 1 s window" */
export function processingText(result: Result): string {
  const filter = result.filter === "bandpass" ? "band-pass filter" : "no band-pass filter";
  return [filter, result.notch_hz && `${result.notch_hz} Hz notch`, `${windowSeconds(result)}\u00a0s window`]
    .filter(Boolean)
    .join(", ");
}

interface Measured {
  device: string;
  result: Result;
}

/** Why two sessions' amplitudes may not compare, or null if they were measured alike. */
export function doubtAbout(ours: Measured, theirs: Measured): string | null {
  if (conversion(theirs.result.unit, ours.result.unit) === null) {
    return "Their units differ, so only the knee angle is laid over.";
  }
  const aspects: Record<string, (each: Measured) => unknown> = {
    device: ({ device }) => device,
    "sample rate": ({ result }) => result.sample_rate_hz.toPrecision(3),
    processing: ({ result }) => processingText(result),
    "analysis version": ({ result }) => result.analysis_version,
  };
  const differing = Object.entries(aspects).flatMap(([name, read]) =>
    read(ours) === read(theirs) ? [] : name,
  );
  if (differing.length)
    return `They differ in ${differing.join(" and ")}, so their amplitudes may not compare.`;
  return amplitudeScale(ours.result.unit).unit === "µV"
    ? null
    : "They are not in volts, so they compare only if the gain was the same.";
}
