import { useQuery } from "@tanstack/react-query";
import { Plus, Trash2 } from "lucide-react";
import { useState } from "react";
import { answer, api, type Schemas } from "@/api/client";
import type { Side } from "@/models/format";
import { MEASURES } from "@/models/progress/goals";
import { Button } from "@/widgets/Button";
import { ChangeDialog } from "@/widgets/ChangeDialog";
import { Dialog } from "@/widgets/Dialog";
import { NumberField, SelectField, TextField } from "@/widgets/Fields";
import { Loaded } from "@/widgets/States";
import { useDraft } from "@/widgets/useDraft";
import styles from "./Patient.module.css";

type Goal = Schemas["Goal"];
type StoredGoals = Schemas["Goals"] & { version: number };
type GoalDraft = Omit<Goal, "value"> & { value: number | null; key: number };

const TITLE = "Goals and plan";
const MOST_GOALS = 40;
const DAY = { type: "date", min: "1900-01-01", max: "2200-01-01" };

interface EditorProps {
  patientId: string;
  /** Of a new goal. */
  side: Side;
  onClose: () => void;
}

export function GoalEditor(props: EditorProps) {
  const params = { path: { patient_id: props.patientId } };
  // Saving replaces every goal, so the form never starts from an earlier reading.
  const stored = useQuery({
    queryKey: ["goals", props.patientId],
    queryFn: async () => {
      const { version } = await answer(api.GET("/api/v1/patients/{patient_id}", { params }));
      return { ...(await answer(api.GET("/api/v1/patients/{patient_id}/goals", { params }))), version };
    },
    gcTime: 0,
  });
  if (stored.data) return <GoalForm {...props} stored={stored.data} />;
  return (
    <Dialog wide title={TITLE} onClose={props.onClose}>
      <Loaded query={stored}>{() => null}</Loaded>
    </Dialog>
  );
}

function GoalForm({ patientId, side, stored, onClose }: EditorProps & { stored: StoredGoals }) {
  const [version] = useState(stored.version); // of what the draft began from, whatever is fetched later
  const { draft, field } = useDraft({
    targets: (stored.targets ?? []).map((goal, key): GoalDraft => ({ ...goal, key })),
    days_per_week: stored.days_per_week ?? null,
    plan_from: stored.plan_from ?? "",
    plan_until: stored.plan_until ?? "",
  });
  const { value: goals, onChange: setGoals } = field("targets");
  const add = () =>
    setGoals([
      ...goals,
      { measure: "extension_lag_deg", side, value: null, key: (goals.at(-1)?.key ?? 0) + 1 },
    ]);
  const save = () =>
    api.PUT("/api/v1/patients/{patient_id}/goals", {
      params: { path: { patient_id: patientId }, query: { version } },
      body: {
        targets: goals.map(({ key: _, ...goal }) => goal as Goal),
        days_per_week: draft.days_per_week,
        plan_from: draft.plan_from || null,
        plan_until: draft.plan_until || null,
      },
    });
  return (
    <ChangeDialog wide title={TITLE} submitLabel="Save" done="Saved." {...{ save, onClose }}>
      <div className="columns">
        <NumberField
          label="Days of treatment a week"
          hint="Adherence is counted against it."
          min={1}
          max={7}
          step={1}
          {...field("days_per_week")}
        />
        <TextField
          label="Plan from"
          hint="Or else from the first treatment."
          {...DAY}
          {...field("plan_from")}
        />
        <TextField label="Plan until" hint="Set it at discharge." {...DAY} {...field("plan_until")} />
      </div>
      <h3>Goals</h3>
      {goals.map((goal, index) => (
        <GoalRow
          key={goal.key}
          name={`Goal ${index + 1}`}
          goal={goal}
          onChange={(change) => setGoals(goals.with(index, { ...goal, ...change }))}
          onRemove={() => setGoals(goals.toSpliced(index, 1))}
        />
      ))}
      <div>
        <Button icon={Plus} disabled={goals.length >= MOST_GOALS} onClick={add}>
          Add a goal
        </Button>
      </div>
    </ChangeDialog>
  );
}

function GoalRow(props: {
  name: string;
  goal: GoalDraft;
  onChange: (change: Partial<GoalDraft>) => void;
  onRemove: () => void;
}) {
  const { goal, onChange } = props;
  const { unit, most, atMost } = MEASURES[goal.measure];
  return (
    <fieldset className={styles.goal} aria-label={props.name}>
      <SelectField
        label="Measure"
        value={goal.measure}
        onChange={(measure) => onChange({ measure: measure as Goal["measure"] })}
      >
        {Object.entries(MEASURES).map(([measure, { label }]) => (
          <option key={measure} value={measure}>
            {label}
          </option>
        ))}
      </SelectField>
      <SelectField label="Side" value={goal.side} onChange={(side) => onChange({ side: side as Side })}>
        <option value="left">Left</option>
        <option value="right">Right</option>
      </SelectField>
      <NumberField
        label={atMost ? "At most" : "At least"}
        unit={unit}
        required
        min={0}
        max={most}
        value={goal.value}
        onChange={(value) => onChange({ value })}
      />
      <TextField label="By" {...DAY} value={goal.by ?? ""} onChange={(by) => onChange({ by: by || null })} />
      <Button kind="quiet" icon={Trash2} iconOnly onClick={props.onRemove}>
        Remove
      </Button>
    </fieldset>
  );
}
