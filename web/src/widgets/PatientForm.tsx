import { useState } from "react";
import { answer, api, create, type Schemas } from "@/api/client";
import { readPatient, usePrograms } from "@/api/records";
import {
  AFFECTED_NAMES,
  changedFields,
  draftOf,
  FIELD_NAMES,
  type PatientDraft,
  rebased,
  requestOf,
  SEX_NAMES,
} from "@/models/patient";
import { Problem } from "@/models/problem";
import { ChangeDialog } from "./ChangeDialog";
import { NumberField, SelectField, TextArea, TextField } from "./Fields";
import { useDraft } from "./useDraft";

type Patient = Schemas["Patient"];
type Form = ReturnType<typeof useDraft<PatientDraft>>;

export function AddPatient(props: { onSaved: (patient: Patient) => void; onClose: () => void }) {
  const form = useDraft(draftOf({}));
  const save = () => answer(create("/api/v1/patients", { body: requestOf(form.draft) }));
  return (
    <ChangeDialog wide title="Add a patient" submitLabel="Add patient" save={save} {...props}>
      <PatientFields form={form} />
    </ChangeDialog>
  );
}

/** Sends only what was edited. If someone saved meanwhile, their changes come into the form around ours. */
export function EditPatient({ patient, onClose }: { patient: Patient; onClose: () => void }) {
  const [base, setBase] = useState(patient);
  const form = useDraft(draftOf(patient));
  const before = draftOf(base);
  const send = (version: number) =>
    api.PATCH("/api/v1/patients/{patient_id}", {
      params: { path: { patient_id: base.id } },
      body: { ...requestOf(form.draft, changedFields(before, form.draft)), version },
    });
  const save = () =>
    send(base.version).catch(async (error) => {
      const latest = error instanceof Problem && error.status === 409 ? await readPatient(base.id) : base;
      if (latest.version === base.version) throw error;
      const theirs = draftOf(latest);
      const changed = changedFields(before, theirs);
      // New goals raise the version too, and are nothing to trouble this user with.
      if (!changed.length) return send(latest.version);
      setBase(latest);
      form.setDraft((ours) => rebased(before, ours, theirs));
      const said = changed.map((field) =>
        field === "program_id" ? FIELD_NAMES[field] : `${FIELD_NAMES[field]} to “${theirs[field] ?? ""}”`,
      );
      throw new Problem(
        `Not saved yet. While you were editing, someone else changed: ${said.join("; ")}. ` +
          "What you typed is still here, and the other fields are up to date. Check them, then save again.",
        409,
      );
    });
  return (
    <ChangeDialog wide title="Edit the patient" submitLabel="Save" done="Saved." {...{ save, onClose }}>
      <PatientFields form={form} partialBirthDate={/^[\d-]{4,7}$/.test(base.birth_date ?? "")} />
    </ChangeDialog>
  );
}

function options(names: Record<string, string>) {
  return Object.entries({ "": "Not given", ...names }).map(([value, name]) => (
    <option key={value} value={value}>
      {name}
    </option>
  ));
}

function PatientFields({ form, partialBirthDate }: { form: Form; partialBirthDate?: boolean }) {
  const programs = usePrograms().data ?? [];
  const assigned = form.draft.program_id;
  const programNames = {
    ...(assigned && { [assigned]: "The one assigned earlier" }),
    ...Object.fromEntries(programs.map(({ id, name }) => [id, name])),
  };
  const field = <Name extends keyof PatientDraft>(name: Name) => ({
    ...form.field(name),
    label: FIELD_NAMES[name],
    autoComplete: "off",
  });
  const day = { type: "date", min: "1800-01-01", max: "2200-12-31" };
  return (
    <>
      <div className="columns">
        <TextField {...field("given_name")} dir="auto" maxLength={500} />
        <TextField {...field("family_name")} dir="auto" maxLength={500} required />
        <TextField {...field("mrn")} maxLength={200} required />
        {/* A hospital's record may give only the year, which a date box would wipe. */}
        <TextField {...field("birth_date")} {...(partialBirthDate ? { hint: "As YYYY-MM-DD." } : day)} />
        <SelectField {...field("sex")}>{options(SEX_NAMES)}</SelectField>
        <NumberField {...field("weight_kg")} unit="kg" min={1} max={700} />
        <SelectField {...field("affected_side")}>{options(AFFECTED_NAMES)}</SelectField>
        <TextField {...field("surgery_date")} {...day} />
        <SelectField {...field("program_id")}>{options(programNames)}</SelectField>
      </div>
      <TextArea {...field("diagnosis")} dir="auto" rows={1} maxLength={20_000} />
      <TextArea {...field("notes")} dir="auto" maxLength={20_000} />
    </>
  );
}
