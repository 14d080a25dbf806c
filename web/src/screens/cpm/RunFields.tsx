import type { Draft } from "@/models/cpm/order";
import { ACTIONS, type Mode } from "@/models/cpm/words";
import type { StationView } from "@/models/live/views";
import { NumberField, SelectField } from "@/widgets/Fields";
import styles from "./Cpm.module.css";

interface RunFieldsProps {
  draft: Draft;
  onChange: (draft: Draft) => void;
  problems: Partial<Record<keyof Draft, string>>;
  mode: Mode;
  layout: StationView["layout"];
}

type Numeric = Exclude<keyof Draft, "angle_source" | "trigger">;

export function RunFields({ draft, onChange, problems, mode, layout }: RunFieldsProps) {
  const number = (name: Numeric) => ({
    value: draft[name],
    error: problems[name],
    onChange: (value: number | null) => onChange({ ...draft, [name]: value }),
  });
  const setTrigger = (changed: object) => onChange({ ...draft, trigger: { ...draft.trigger, ...changed } });
  const action = (name: "action_1" | "action_2", label: string) => (
    <SelectField
      label={label}
      value={draft.trigger[name]}
      onChange={(value) => setTrigger({ [name]: value })}
    >
      {Object.entries(ACTIONS).map(([value, words]) => (
        <option key={value} value={value}>
          {words}
        </option>
      ))}
    </SelectField>
  );
  const has = (role: string) => layout?.channels.some((channel) => channel.role === role);
  return (
    <>
      <div className={styles.fields}>
        <NumberField label="Extension" unit="°" required {...number("extension_deg")} />
        <NumberField label="Flexion" unit="°" required {...number("flexion_deg")} />
        <NumberField label="Speed" unit="°/min" required min={1} {...number("speed_deg_per_min")} />
        <NumberField label="Time" unit="min" required min={0.1} max={480} {...number("minutes")} />
      </div>
      {mode === "emg_trigger" && (
        <div className="columns">
          {action("action_1", "A small movement")}
          {action("action_2", "A large movement")}
          {`${draft.trigger.action_1} ${draft.trigger.action_2}`.includes("step") && (
            <NumberField
              label="One step"
              unit="°"
              required
              min={1}
              max={90}
              value={draft.trigger.step_deg || null}
              onChange={(value) => setTrigger({ step_deg: value ?? 0 })}
            />
          )}
        </div>
      )}
      <details className={styles.more}>
        <summary>Pauses, warm-up and more</summary>
        <div className="stack">
          <div className={styles.fields}>
            <NumberField label="Pause straight" unit="s" min={0} max={900} {...number("extension_pause_s")} />
            <NumberField label="Pause bent" unit="s" min={0} max={900} {...number("flexion_pause_s")} />
            <NumberField
              label="Warm-up"
              unit="cycles"
              min={0}
              max={50}
              step={1}
              {...number("warm_up_cycles")}
            />
            <NumberField
              label="End after"
              unit="cycles"
              min={1}
              max={100_000}
              step={1}
              {...number("cycles")}
            />
          </div>
          <SelectField
            label="Knee angle from"
            value={draft.angle_source}
            onChange={(value) => onChange({ ...draft, angle_source: value as Draft["angle_source"] })}
          >
            <option value="machine">The machine's sensor</option>
            {has("angle") && <option value="goniometer">The goniometer</option>}
            {has("thigh_pitch") && has("shank_pitch") && <option value="imu">The two IMUs</option>}
          </SelectField>
        </div>
      </details>
    </>
  );
}
