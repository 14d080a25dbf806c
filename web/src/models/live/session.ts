import type { Range } from "../reduce";
import type { Cue, SessionView, SignalWarning, StationView } from "./views";

export const CUE_WORDS: Record<Cue, string> = {
  idle: "Paused",
  ready: "Get ready",
  lift: "Lift",
  hold: "Hold",
  lower: "Lower",
  rest: "Rest",
};

/** A session this long is charted whole, as in the paper. A longer one scrolls. */
const CHART_SECONDS = 90;

export function isUnderWay(session: Pick<SessionView, "status"> | null | undefined): boolean {
  return session?.status === "running" || session?.status === "paused";
}

export function totalRounds({ program }: Pick<SessionView, "program">): number {
  return program.rounds * (program.sets ?? 1);
}

export function programSeconds({
  rounds,
  round_seconds,
  sets = 1,
  set_rest_s = 0,
}: SessionView["program"]): number {
  return sets * rounds * round_seconds + (sets - 1) * set_rest_s;
}

/** "Round 2 of 5", and the set where there are several. */
export function roundText(session: SessionView): string {
  const { sets = 1, rounds } = session.program;
  const round = `Round ${session.cue?.round ?? session.rounds.length} of ${totalRounds(session)}`;
  return sets > 1 && rounds > 1 && session.cue ? `${round} · Set ${session.cue.set} of ${sets}` : round;
}

/** At most `count` round numbers, which hold the newest finished round and the one after it. */
export function roundsInView(session: SessionView, count: number): number[] {
  const total = totalRounds(session);
  const last = Math.min(total, Math.max(count, session.rounds.length + 1));
  return Array.from({ length: Math.min(count, total) }, (_, index) => last - index).reverse();
}

/** How far sample `at` is through a stretch, from 0 to 1. */
export function shareOf(start: number, stop: number, at: number): number {
  return Math.min(Math.max((at - start) / (stop - start), 0), 1) || 0;
}

/** Whole seconds until sample `stop`. It shows 1 until the server moves on, never 0. */
export function secondsUntil(stop: number, at: number, rateHz: number): number {
  return Math.max(1, Math.ceil((stop - at) / rateHz - 1e-9));
}

/** The rounds that the server lets start again: the last finished one, and the one under way. */
export function redoableRounds(session: SessionView): number[] {
  const finished = session.rounds.length;
  const started = (session.cue?.stop_sample ?? 0) > (session.spans[finished]?.start ?? Infinity);
  return [...(finished ? [finished] : []), ...(started ? [finished + 1] : [])];
}

/** The seconds of the stream that the session's charts show when the newest sample is at `nowS`. */
export function sessionWindow(session: SessionView, rateHz: number, nowS: number): Range {
  const startS = session.first_sample / rateHz;
  const plannedS = startS + programSeconds(session.program);
  const lastS = (session.spans.at(-1)?.stop ?? 0) / rateHz;
  if (!isUnderWay(session)) return [startS, Math.max(startS + 1, Math.min(nowS, Math.max(plannedS, lastS)))];
  const endS = Math.max(plannedS, lastS, nowS);
  if (endS - startS <= CHART_SECONDS) return [startS, endS];
  const toS = Math.min(endS, Math.max(startS + CHART_SECONDS, nowS + CHART_SECONDS / 10));
  return [toS - CHART_SECONDS, toS];
}

export function hasMuscles(station: Pick<StationView, "layout">): boolean {
  return ["vl", "vm"].every((muscle) => station.layout?.channels.some(({ role }) => role === muscle));
}

const FAULT_NAMES: Partial<Record<SignalWarning["code"], string>> = {
  flat: "no signal",
  clipping: "clipping",
  dc_offset: "offset",
  mains_hum: "mains hum",
  motion_artefact: "loose lead",
  missing_samples: "samples missing",
  identical_channels: "same signal twice",
  low_sample_rate: "low sample rate",
  rate_mismatch: "wrong sample rate",
};

/** A warning in two or three words, where its advice does not fit: "mains hum". */
export function faultName(code: SignalWarning["code"]): string {
  return FAULT_NAMES[code] ?? code.replaceAll("_", " ");
}
