import { useState } from "react";
import { answer, api, create, type Schemas } from "@/api/client";
import { Problem } from "@/models/problem";
import {
  draftOf,
  PHASES,
  type ProgramDraft,
  PURPOSES,
  programOf,
  structure,
  targetText,
  timingProblem,
} from "@/models/program";
import { ChangeDialog } from "@/widgets/ChangeDialog";
import { Choice, NumberField, SelectField, TextField } from "@/widgets/Fields";
import { Notice } from "@/widgets/Notice";
import { useDraft } from "@/widgets/useDraft";
import styles from "./Programs.module.css";
import { OneRound, PHASE_NAMES, WholeProgram } from "./Timeline";

type Form = ReturnType<typeof useDraft<ProgramDraft>>;

const PURPOSE_OPTIONS = Object.entries(PURPOSES).map(([value, { name }]) => ({
  value: value as ProgramDraft["purpose"],
  label: name,
}));
const SECONDS = { unit: "s", min: 0, max: 3600, required: true };

export function replaceProgram(program_id: string, body: Schemas["ProgramChange"]) {
  return api.PUT("/api/v1/programs/{program_id}", { params: { path: { program_id } }, body });
}

export function NewProgram({ from, onClose }: { from: Schemas["Program"]; onClose: () => void }) {
  const form = useDraft(draftOf(from));
  const save = () => create("/api/v1/programs", { body: programOf(form.draft) });
  return (
    <ChangeDialog wide title="New program" submitLabel="Save program" done="Saved." {...{ save, onClose }}>
      <ProgramFields form={form} />
    </ChangeDialog>
  );
}

export function EditProgram({ program, onClose }: { program: Schemas["SavedProgram"]; onClose: () => void }) {
  const form = useDraft(draftOf(program));
  const [version, setVersion] = useState(program.version);
  const save = () =>
    replaceProgram(program.id, { ...programOf(form.draft), version }).catch(async (error) => {
      if (!(error instanceof Problem && error.status === 409)) throw error;
      const path = { program_id: program.id };
      const theirs = await answer(api.GET("/api/v1/programs/{program_id}", { params: { path } }));
      setVersion(theirs.version);
      const now = [
        theirs.name,
        structure(draftOf(theirs)),
        theirs.load_kg && `${theirs.load_kg} kg`,
        targetText(theirs),
        theirs.archived && "archived",
      ];
      throw new Problem(
        `Not saved yet. While you were editing, someone else saved this program as: ${now.filter(Boolean).join(", ")}. ` +
          "Save again to replace theirs with yours, or cancel to keep theirs.",
        409,
      );
    });
  return (
    <ChangeDialog
      wide
      title="Edit the program"
      submitLabel="Save program"
      done="Saved."
      {...{ save, onClose }}
    >
      <ProgramFields form={form} />
      <p className="muted small">Past sessions keep the program as it was when they ran.</p>
    </ChangeDialog>
  );
}

function ProgramFields({ form: { draft, field, setDraft } }: { form: Form }) {
  const problem = timingProblem(draft);
  const inPercent = draft.targetKind === "percent_of_reference";
  // A level in one unit is nonsense in the other.
  const chooseKind = (kind: string) =>
    setDraft({ ...draft, targetKind: kind as ProgramDraft["targetKind"], target: null });
  return (
    <>
      <div className="columns">
        <TextField label="Name" required maxLength={200} autoComplete="off" {...field("name")} />
        <Choice
          label="Purpose"
          options={PURPOSE_OPTIONS}
          hint={PURPOSES[draft.purpose].meaning}
          {...field("purpose")}
        />
      </div>
      <div className={`stack ${styles.preview}`}>
        {problem ? (
          <Notice tone="caution">{problem}</Notice>
        ) : (
          <div className="columns">
            <OneRound draft={draft} />
            <WholeProgram draft={draft} />
          </div>
        )}
      </div>
      <div className={`columns ${styles.numbers}`}>
        {PHASES.map((phase) => (
          <NumberField key={phase} label={PHASE_NAMES[phase]} {...SECONDS} {...field(phase)} />
        ))}
      </div>
      <div className={`columns ${styles.numbers}`}>
        <NumberField label="Rounds in a set" required min={1} max={500} step={1} {...field("rounds")} />
        <NumberField label="Sets" required min={1} max={50} step={1} {...field("sets")} />
        <NumberField label="Between sets" {...SECONDS} disabled={draft.sets === 1} {...field("setRest")} />
        <NumberField label="Ankle load" unit="kg" min={0} max={200} {...field("loadKg")} />
      </div>
      <div className="columns">
        <SelectField label="Target" value={draft.targetKind} onChange={chooseKind}>
          <option value="none">No target</option>
          <option value="percent_of_reference">In percent of the reference</option>
          <option value="microvolts">In microvolts</option>
        </SelectField>
        <NumberField
          label="Level for both muscles"
          unit={draft.targetKind === "none" ? undefined : inPercent ? "%" : "µV"}
          hint={inPercent && "It needs a reference contraction earlier in the visit."}
          disabled={draft.targetKind === "none"}
          required
          min={0.1}
          max={10_000_000}
          {...field("target")}
        />
      </div>
    </>
  );
}
