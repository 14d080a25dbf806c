// Reads a JSON list of resources, and prints for each the errors that each validator finds.
import { readFileSync } from "node:fs";
import ucum from "@lhncbc/ucum-lhc";
import { indexStructureDefinitionBundle, validateResource } from "@medplum/core";
import { readJson } from "@medplum/definitions";
import { Fhir } from "fhir";

for (const part of ["types", "resources"]) indexStructureDefinitionBundle(readJson(`fhir/r4/profiles-${part}.json`));
const [fhir, units] = [new Fhir(), ucum.UcumLhcUtils.getInstance()];
const isError = ({ severity }) => severity === "error" || severity === "fatal";

function byMedplum(resource) {
  try {
    return validateResource(resource).filter(isError);
  } catch (error) {
    if (!error.outcome) throw error;
    return error.outcome.issue.filter(isError);
  }
}

function byUcum(element) {
  if (typeof element !== "object" || element === null) return [];
  const isUnit = element.system === "http://unitsofmeasure.org";
  if (isUnit) return units.validateUnitString(element.code).status === "valid" ? [] : [element.code];
  return Object.values(element).flatMap(byUcum);
}

const verdicts = JSON.parse(readFileSync(0, "utf8")).map((resource) => ({
  medplum: byMedplum(resource),
  fhir: fhir.validate(resource, { errorOnUnexpected: true }).messages.filter(isError),
  ucum: byUcum(resource),
}));
console.log(JSON.stringify(verdicts));
