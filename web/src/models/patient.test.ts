import { expect, test } from "vitest";
import { changedFields, draftOf, rebased, requestOf } from "./patient";

const stored = draftOf({
  mrn: "A-1",
  given_name: "Pat",
  family_name: "Example",
  notes: "Old",
  weight_kg: 70,
});

test("an emptied box clears its field, but a person may have no given name", () => {
  const edited = { ...stored, given_name: "", notes: "", weight_kg: null };
  expect(requestOf(edited, changedFields(stored, edited))).toEqual({
    given_name: "",
    notes: null,
    weight_kg: null,
  });
});

test("after a conflict our edits stay, and every other field is theirs", () => {
  const ours = { ...stored, notes: "Ours", weight_kg: null };
  const theirs = { ...stored, notes: "Theirs", diagnosis: "Sprain" };
  expect(rebased(stored, ours, theirs)).toEqual({
    ...stored,
    notes: "Ours",
    weight_kg: null,
    diagnosis: "Sprain",
  });
});
