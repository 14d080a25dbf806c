import type { components } from "@/api/schema";
import { formatQuantity } from "../format";

type Schemas = components["schemas"];

export type CpmView = Schemas["CpmView"];
export type Limits = Schemas["Limits"];
export type Plan = Schemas["Plan"];
export type Mode = Schemas["Progress"]["mode"];
export type EmgMode = Exclude<Mode, "passive">;
export type TriggerAction = NonNullable<Schemas["TriggerActions"]["action_1"]>;

export const MODES: Record<Mode, { name: string; meaning: string }> = {
  passive: { name: "Passive", meaning: "The machine cycles between the two angles by itself." },
  emg_target: { name: "Effort sets angle", meaning: "The harder the effort, the further each cycle bends." },
  emg_trigger: { name: "Effort triggers", meaning: "A small and a large movement each give a command." },
  emg_proportional: {
    name: "Effort sets speed",
    meaning: "The machine moves only while the patient works, and faster with more effort.",
  },
};

export const ACTIONS: Record<TriggerAction, string> = {
  flex: "Bend fully",
  extend: "Straighten fully",
  step_flex: "Bend one step",
  step_extend: "Straighten one step",
  cycle: "One whole cycle",
  output_1: "Pulse output 1",
  output_2: "Pulse output 2",
};

const STATES: Record<CpmView["state"], string> = {
  offline: "Offline",
  idle: "Ready",
  starting: "Starting",
  homing: "Homing",
  running: "Running",
  releasing: "Releasing",
  stopping: "Stopping",
  fault: "Fault",
  resetting: "Resetting",
};

const PHASES: Record<NonNullable<Schemas["Progress"]["phase"]>, string> = {
  approaching: "Moving to the start",
  flexing: "Bending",
  extending: "Straightening",
  pausing: "Pausing",
  waiting: "Waiting for effort",
  awaiting_rest: "Waiting for the muscle to relax",
};

/** Whether a stop was given, or contact was lost in motion, and the machine has not said that it stands. */
export function isUnconfirmed(cpm: CpmView): boolean {
  return cpm.stop_confirmed === false && (cpm.in_use || cpm.leg !== null);
}

/** What the machine is doing, in a few words. */
export function activity(cpm: CpmView): string {
  if (isUnconfirmed(cpm)) return "Stop not confirmed";
  if (cpm.state === "running" && cpm.run) return PHASES[cpm.run.progress.phase ?? "approaching"];
  return STATES[cpm.state === "idle" && cpm.in_use ? "starting" : cpm.state];
}

export function formatDegrees(degrees: number | null | undefined): string {
  const rounded = degrees == null ? null : Math.round(degrees * 10) / 10;
  return formatQuantity(rounded, "°", Number.isInteger(rounded) ? 0 : 1);
}

export function formatRange(from: number | null | undefined, to: number | null | undefined): string {
  return from == null || to == null ? formatDegrees(null) : `${formatDegrees(from)} to ${formatDegrees(to)}`;
}

/** A measured range, in the whole degrees that a sensor can vouch for. */
export function formatReached(run: {
  reached_min_deg?: number | null;
  reached_max_deg?: number | null;
}): string {
  const [from, to] = [run.reached_min_deg, run.reached_max_deg].map((each) => each && Math.round(each));
  return formatRange(from, to);
}

export function formatSpeed(degreesPerMinute: number | null | undefined): string {
  return degreesPerMinute == null ? formatDegrees(null) : `${formatDegrees(degreesPerMinute)}/min`;
}

export function formatLimits(limits: Limits): string {
  return `${formatRange(limits.min_deg, limits.max_deg)}, up to ${formatSpeed(limits.max_speed_deg_per_min)}`;
}
