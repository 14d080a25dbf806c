import type { components } from "@/api/schema";
import { formatDegrees, formatSpeed, type Limits, type Mode, type Plan } from "./words";

type Schemas = components["schemas"];

/** A run's form. An empty box is null. */
export interface Draft {
  extension_deg: number | null;
  flexion_deg: number | null;
  speed_deg_per_min: number | null;
  extension_pause_s: number | null;
  flexion_pause_s: number | null;
  warm_up_cycles: number | null;
  minutes: number | null;
  cycles: number | null;
  angle_source: NonNullable<Plan["angle_source"]>;
  trigger: Required<Schemas["TriggerActions"]>;
}

const USUAL_DEG_PER_MIN = 120;

/** The part of a prescription that the machine at hand can do. */
export function reachable(prescription: Limits, machine?: Limits | null): Limits {
  if (!machine) return prescription;
  return {
    min_deg: Math.max(prescription.min_deg, machine.min_deg),
    max_deg: Math.min(prescription.max_deg, machine.max_deg),
    max_speed_deg_per_min: Math.min(prescription.max_speed_deg_per_min, machine.max_speed_deg_per_min),
  };
}

/** A trigger's movement is looked for where its calibration saw it: on the knee. */
export function usualAngleSource(mode: Mode, roles: string[]): Draft["angle_source"] {
  if (mode !== "emg_trigger") return "machine";
  if (roles.includes("angle")) return "goniometer";
  return roles.includes("thigh_pitch") && roles.includes("shank_pitch") ? "imu" : "machine";
}

/** The last run's settings if the prescription still covers them, and otherwise the prescribed range. */
export function firstDraft(prescription: Limits, last?: Plan): Draft {
  const fresh: Draft = {
    extension_deg: prescription.min_deg,
    flexion_deg: prescription.max_deg,
    speed_deg_per_min: Math.min(prescription.max_speed_deg_per_min, USUAL_DEG_PER_MIN),
    extension_pause_s: 2,
    flexion_pause_s: 2,
    warm_up_cycles: 0,
    minutes: 30,
    cycles: null,
    angle_source: "machine",
    trigger: { action_1: "extend", action_2: "flex", step_deg: 10, output_s: 1 },
  };
  if (!last) return fresh;
  const again: Draft = {
    ...fresh,
    extension_deg: last.extension_deg,
    flexion_deg: last.flexion_deg,
    speed_deg_per_min: last.speed_deg_per_min,
    extension_pause_s: last.extension_pause_s ?? null,
    flexion_pause_s: last.flexion_pause_s ?? null,
    warm_up_cycles: last.warm_up_cycles ?? null,
    minutes: last.duration_s ? last.duration_s / 60 : null,
    cycles: last.cycles ?? null,
  };
  return Object.keys(outside(again, prescription)).length ? fresh : again;
}

/** What lies outside the prescription, by field. The server and the station check it again. */
export function outside(draft: Draft, prescription: Limits): Partial<Record<keyof Draft, string>> {
  const { extension_deg: from, flexion_deg: to, speed_deg_per_min: speed } = draft;
  const problems: Partial<Record<keyof Draft, string>> = {};
  if (from !== null && from < prescription.min_deg) {
    problems.extension_deg = `The prescription begins at ${formatDegrees(prescription.min_deg)}.`;
  }
  if (to !== null && to > prescription.max_deg) {
    problems.flexion_deg = `The prescription ends at ${formatDegrees(prescription.max_deg)}.`;
  } else if (to !== null && from !== null && to - from < 1) {
    problems.flexion_deg = "It must lie above the extension.";
  }
  if (speed !== null && speed > prescription.max_speed_deg_per_min) {
    problems.speed_deg_per_min = `The prescription allows ${formatSpeed(prescription.max_speed_deg_per_min)}.`;
  }
  return problems;
}

export type Settings = Omit<Schemas["CpmStart"], "patient_id" | "side" | "mode">;

/** Null while an angle, the speed or the time is missing. */
export function settingsOf({ minutes, ...draft }: Draft): Settings | null {
  const { extension_deg, flexion_deg, speed_deg_per_min } = draft;
  if (extension_deg === null || flexion_deg === null || speed_deg_per_min === null || minutes === null)
    return null;
  return {
    ...draft,
    extension_deg,
    flexion_deg,
    speed_deg_per_min,
    extension_pause_s: draft.extension_pause_s ?? 0,
    flexion_pause_s: draft.flexion_pause_s ?? 0,
    warm_up_cycles: draft.warm_up_cycles ?? 0,
    duration_s: minutes * 60,
  };
}

/** One passive cycle over the whole range, with its pauses. */
export function cycleSeconds(settings: Settings): number {
  const travel = (2 * 60 * (settings.flexion_deg - settings.extension_deg)) / settings.speed_deg_per_min;
  return travel + (settings.extension_pause_s ?? 0) + (settings.flexion_pause_s ?? 0);
}
