import type { Levels } from "./frame";

/** Where the target line stands, as a share of a bar's height. */
export const TARGET_SHARE = 0.7;
/** Under this share of the bars the muscles are at rest, and their balance is that of noise. */
const ACTIVE_SHARE = 0.12;
const HEADROOM = 1.15;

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
 * scale on which `peak`, the greatest level so far, nearly fills a bar.
 */
export function feedback(levels: Levels, target: { vl: number; vm: number } | null, peak: number): Feedback {
  const { vlEnvelope, vmEnvelope } = levels;
  const share = (level: number, goal?: number) =>
    Math.min(level / (goal ? goal / TARGET_SHARE : peak * HEADROOM), 1) || 0;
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
