import { Fragment, type ReactNode } from "react";
import {
  ACTIONS,
  formatRange,
  formatSpeed,
  MODES,
  type Mode,
  type Plan,
  type TriggerAction,
} from "@/models/cpm/words";
import { formatClock } from "@/models/format";
import styles from "./Cpm.module.css";

type Listed = Record<string, ReactNode>;

/** Names and values. One with no value is left out. */
export function Facts({ facts, large }: { facts: Listed; large?: boolean }) {
  return (
    <dl className={styles.facts} data-large={large}>
      {Object.entries(facts).map(
        ([name, value]) =>
          Boolean(value) && (
            <Fragment key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </Fragment>
          ),
      )}
    </dl>
  );
}

type Asked = Omit<Plan, "effort" | "extension_pause_s" | "flexion_pause_s"> & {
  extension_pause_s?: number | null;
  flexion_pause_s?: number | null;
};

export function planFacts(
  plan: Asked,
  mode: Mode,
  trigger?: { action_1?: TriggerAction; action_2?: TriggerAction },
): Listed {
  const triggered = mode === "emg_trigger" ? trigger : undefined;
  return {
    Range: formatRange(plan.extension_deg, plan.flexion_deg),
    Speed: formatSpeed(plan.speed_deg_per_min),
    Mode: MODES[mode].name,
    "Small movement": triggered?.action_1 && ACTIONS[triggered.action_1],
    "Large movement": triggered?.action_2 && ACTIONS[triggered.action_2],
    Pauses: `${plan.extension_pause_s} s straight, ${plan.flexion_pause_s} s bent`,
    "Warm-up": plan.warm_up_cycles && `${plan.warm_up_cycles} cycles`,
    "Ends after": `${formatClock(plan.duration_s)} ${(plan.duration_s ?? 0) < 3600 ? "min" : "h"}${plan.cycles ? `, or ${plan.cycles} cycles` : ""}`,
  };
}

export function storedPlanFacts(plan: Plan): Listed {
  const { effort } = plan;
  return {
    ...planFacts(plan, effort?.mode ?? "passive", effort && "threshold_1" in effort ? effort : undefined),
    "Driven by": effort?.channel,
  };
}
