import type { components } from "@/api/schema";
import { SIDE_NAMES } from "./format";

type Patient = components["schemas"]["Patient"];

export const FIELD_NAMES = {
  given_name: "Given name",
  family_name: "Family name",
  mrn: "Record number",
  birth_date: "Date of birth",
  sex: "Sex",
  weight_kg: "Weight",
  affected_side: "Affected side",
  surgery_date: "Date of surgery",
  program_id: "Assigned program",
  diagnosis: "Diagnosis",
  notes: "Notes",
} as const;

export const SIDE_OPTIONS = (["left", "right"] as const).map((value) => ({
  value,
  label: SIDE_NAMES[value],
}));
export const AFFECTED_NAMES = { ...SIDE_NAMES, both: "Both knees" };
export const SEX_NAMES = { female: "Female", male: "Male", other: "Other", unknown: "Unknown" };

type Field = keyof typeof FIELD_NAMES;
const FIELDS = Object.keys(FIELD_NAMES) as Field[];
const NEVER_NULL: readonly string[] = ["given_name", "family_name", "mrn"];

/** A patient as a form holds one: what is unknown is an empty box. */
export type PatientDraft = Record<Exclude<Field, "weight_kg">, string> & { weight_kg: number | null };

export function draftOf(patient: Partial<Patient>): PatientDraft {
  const texts = Object.fromEntries(FIELDS.map((field) => [field, patient[field] ?? ""]));
  return { ...texts, weight_kg: patient.weight_kg ?? null } as PatientDraft;
}

/** What the server is sent for these fields of a draft. */
export function requestOf(draft: PatientDraft, fields: readonly Field[] = FIELDS) {
  const sent = (field: Field) => (draft[field] === "" && !NEVER_NULL.includes(field) ? null : draft[field]);
  return Object.fromEntries(fields.map((field) => [field, sent(field)])) as Pick<Patient, Field>;
}

export function changedFields(before: PatientDraft, after: PatientDraft): Field[] {
  return FIELDS.filter((field) => before[field] !== after[field]);
}

/** What somebody else saved meanwhile, with our own edits of `base` on top. */
export function rebased(base: PatientDraft, ours: PatientDraft, theirs: PatientDraft): PatientDraft {
  return { ...theirs, ...Object.fromEntries(changedFields(base, ours).map((field) => [field, ours[field]])) };
}
