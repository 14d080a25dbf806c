import type { Levels } from "./frame";
import type { RoundScore } from "./views";

/** Where the target line stands, as a share of a bar's height. */
export const TARGET_SHARE = 0.6;
/** Under this share of the bars the muscles are at rest, and their balance is that of noise. */
const ACTIVE_SHARE = 0.12;
const HEADROOM = 1.15;
/** A jolt of a lead would shrink the bars for good, were it not forgotten. */
const FORGET_S = 30;
const RESTS_PER_BAR = 8;

export interface Feedback {
  /** Each bar's height, from 0 to 1. */
  vl: number;
  vm: number;
  vlReached: boolean;
  vmReached: boolean;
  /** From -1 (VL alone) to 1 (VM alone): (VM - VL) / (VM + VL). Null at rest. */
  balance: number | null;
}

/**
 * The patient's bars, from the fast envelope.
 *
 * With a target, each bar is scaled so that its own target meets the one line. Without, both share a
 * scale on which `top` fills a bar.
 */
export function feedback(levels: Levels, target: { vl: number; vm: number } | null, top: number): Feedback {
  const { vlEnvelope, vmEnvelope } = levels;
  const share = (level: number, goal?: number) =>
    Math.min(level / (goal ? goal / TARGET_SHARE : top), 1) || 0;
  const [vl, vm] = [share(vlEnvelope, target?.vl), share(vmEnvelope, target?.vm)];
  const balance = (vmEnvelope - vlEnvelope) / (vmEnvelope + vlEnvelope);
  return {
    vl,
    vm,
    vlReached: target !== null && vlEnvelope >= target.vl,
    vmReached: target !== null && vmEnvelope >= target.vm,
    balance: Math.max(vl, vm) >= ACTIVE_SHARE && Number.isFinite(balance) ? balance : null,
  };
}

/** The greatest RMS of a trusted round, in either muscle. */
export function bestLevel(rounds: readonly RoundScore[]): number | null {
  const maxima = rounds.flatMap((round) =>
    round.trusted ? [round.vl_rms_max ?? 0, round.vm_rms_max ?? 0] : [],
  );
  return Math.max(0, ...maxima) || null;
}

/** The level that fills a bar when there is no target: a little above the efforts so far. */
export class BarScale {
  #peak = 0;
  #rest = Infinity;
  #atMs = 0;

  /** `floor` keeps resting noise low in the bars. Where it is 0, the resting level itself gives one. */
  constructor(readonly floor: number) {}

  follow({ vlEnvelope, vmEnvelope }: Levels, best: number | null, nowMs: number): number {
    const level = Math.max(vlEnvelope || 0, vmEnvelope || 0);
    if (level > 0) this.#rest = Math.min(this.#rest, level);
    this.#peak = Math.max(level, this.#peak * Math.exp((this.#atMs - nowMs) / 1000 / FORGET_S));
    this.#atMs = nowMs;
    const floor = this.floor || RESTS_PER_BAR * this.#rest;
    return HEADROOM * Math.max(this.#peak, floor, HEADROOM * (best ?? 0));
  }
}
