"""Between a FHIR Patient and a patient's row. A Patient may have any number of names, or none."""

from app.fhir import codes
from app.fhir.elements import coding, concept, stamped, without
from app.storage.tables.base import Json
from app.storage.tables.hospital import FhirPatientRow
from app.storage.tables.patients import PatientRow

UNNAMED = "(No name)"
MAX_NAME_LENGTH = 500
NAME_USES = ("official", "usual", None, "temp", "nickname", "anonymous", "maiden", "old")  # best first
DEATH_NOTE = "The hospital's record says that this patient has died"


def shown_name(sent: Json) -> int | None:
    """Which of the names the clinic goes by."""

    def rank(number: int) -> tuple[bool, int]:
        name = sent["name"][number]
        return "end" in name.get("period", {}), NAME_USES.index(name.get("use"))

    return min(
        (n for n, name in enumerate(sent.get("name", ())) if _family_and_given(name)[0]),
        key=rank,
        default=None,
    )


def columns_of(sent: Json) -> Json:
    number = shown_name(sent)
    family, given = (UNNAMED, "") if number is None else _family_and_given(sent["name"][number])
    return {
        "family_name": family,
        "given_name": given,
        "sex": sent.get("gender"),
        "birth_date": sent.get("birthDate"),
    }


def notes_with_death(notes: str | None, sent: Json) -> str | None:
    """The therapist's notes, headed by a line on the patient's death for as long as the hospital reports one."""
    lines = [line for line in (notes or "").split("\n") if not line.startswith(DEATH_NOTE)]
    if died := sent.get("deceasedDateTime"):
        lines.insert(0, f"{DEATH_NOTE} ({died.partition('T')[0]}).")
    elif sent.get("deceasedBoolean"):
        lines.insert(0, f"{DEATH_NOTE}.")
    return "\n".join(lines).strip("\n") or None


def patient_resource(
    row: PatientRow, kept: FhirPatientRow | None, mrn_system: str | None, links: list[Json]
) -> Json:
    """All that was sent, but where the row has been edited since, the row holds."""
    sent: Json = kept.resource if kept else {"resourceType": "Patient", "active": True}
    was, patient = columns_of(sent), dict(sent)
    if (row.family_name, row.given_name) != (was["family_name"], was["given_name"]):
        patient["name"] = _renamed(sent, row)
    for element, column in (("gender", "sex"), ("birthDate", "birth_date")):
        if (value := getattr(row, column)) != was[column]:
            patient = without(patient, element) | ({element: value} if value else {})
    if row.archived == sent.get("active", True):
        patient = without(patient, "active") | {"active": not row.archived}
    if not kept or row.mrn != kept.stand_in_mrn:
        patient["identifier"] = _numbered(sent, row.mrn, kept.mrn_index if kept else None, mrn_system)
    if patient != sent:
        patient.pop("text", None)  # the narrative would tell of what is no longer so
    if added := [link for link in links if link not in sent.get("link", ())]:
        patient["link"] = [*sent.get("link", ()), *added]
    if row.demo and "security" not in (meta := sent.get("meta", {})):
        patient["meta"] = meta | {"security": [coding(codes.TEST_DATA)]}
    return stamped(patient, row.id, row.version, row.updated_at)


def one_line(text: str) -> str:
    return " ".join(text.replace("\x7f", " ").split())[:MAX_NAME_LENGTH]


def _family_and_given(name: Json) -> tuple[str, str]:
    """A name in one piece goes where the family name would."""
    given = one_line(" ".join(filter(None, name.get("given", ()))))
    if family := one_line(name.get("family", "")):
        return family, given
    return one_line(name.get("text", "")) or given, ""


def _renamed(sent: Json, row: PatientRow) -> list[Json]:
    names, number = list(sent.get("name", ())), shown_name(sent)
    old = {} if number is None else names.pop(number)
    new = without(old, "text")
    if row.family_name != old.get("family"):
        new = without(new, "family") | {"family": row.family_name}
    if "family" not in old or row.given_name != _family_and_given(old)[1]:
        new = without(new, "given") | ({"given": given} if (given := row.given_name.split()) else {})
    names.insert(number or 0, new)
    return names


def _numbered(sent: Json, mrn: str, index: int | None, system: str | None) -> list[Json]:
    identifiers = list(sent.get("identifier", ()))
    if index is None:
        own = {"use": "usual", "type": concept(codes.RECORD_NUMBER)} | ({"system": system} if system else {})
        return [own | {"value": mrn}, *identifiers]
    if identifiers[index]["value"] != mrn:
        identifiers[index] = without(identifiers[index], "value") | {"value": mrn}
    return identifiers
