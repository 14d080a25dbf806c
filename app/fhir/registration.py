"""Stores a Patient that a hospital sent, under a record number that no other patient has."""

from collections.abc import Iterator
from itertools import count

from sqlalchemy import delete, select

from app.errors import Conflict, VastusError
from app.fhir import codes, dates
from app.fhir.demographics import columns_of, notes_with_death, one_line, shown_name
from app.fhir.elements import codes_in
from app.fhir.parameters import Context, Token
from app.fhir.patient_search import folded, has_identifier
from app.storage import patients
from app.storage.tables.base import Json, new_id, now
from app.storage.tables.hospital import FhirPatientRow, FhirTermRow, TermKind
from app.storage.tables.patients import PatientRow

MAX_MRN_LENGTH = 190  # which leaves room for " (2)"
EARLIEST_BIRTH_YEAR = 1800


def save_patient(context: Context, sent: Json, patient_id: str | None) -> str:
    db = context.db
    if (born := sent.get("birthDate")) and not EARLIEST_BIRTH_YEAR <= dates.span(born)[
        0
    ].year <= now().year + 1:
        raise VastusError(f"Patient.birthDate must lie between {EARLIEST_BIRTH_YEAR} and next year.")
    row = patients.get(db, patient_id) if patient_id else PatientRow(id=new_id())
    mrn, index = _record_number(context, sent, row)
    for name, value in columns_of(sent).items():
        setattr(row, name, value)
    row.mrn, row.notes = mrn, notes_with_death(row.notes, sent)
    row.archived = not sent.get("active", not row.archived)
    row.updated_at = now()  # a new version, also when only the rest has changed
    patients.save(db, row)

    system = None if index is None else sent["identifier"][index].get("system")
    stand_in = mrn if index is None else None
    db.merge(
        FhirPatientRow(
            patient_id=row.id, resource=sent, mrn_index=index, mrn_system=system, stand_in_mrn=stand_in
        )
    )
    db.execute(delete(FhirTermRow).filter_by(patient_id=row.id))
    db.add_all(
        FhirTermRow(patient_id=row.id, kind=kind, key=key, text=text)
        for kind, key, text in set(_terms(sent, index))
    )
    return row.id


def _record_number(context: Context, sent: Json, row: PatientRow) -> tuple[str, int | None]:
    """The number, and which identifier it is. With no identifier of that kind, another stands in for it."""

    def rank(identifier: Json) -> tuple[bool, ...]:
        is_own = bool(context.mrn_system) and identifier.get("system") == context.mrn_system
        is_mrn = is_own or codes.RECORD_NUMBER in codes_in(identifier.get("type", {}))
        return not is_mrn, identifier.get("use") == "old", not is_own, identifier["value"] != row.mrn

    usable = [each for each in sent.get("identifier", ()) if _can_be_shown(each.get("value"))]
    if not usable:
        return row.mrn or f"FHIR-{row.id[:13]}", None
    best = min(usable, key=rank)
    if not rank(best)[0]:
        holder = patients.with_mrn(context.db, best["value"])
        if holder in (None, row):
            return best["value"], sent["identifier"].index(best)
        _refuse_second_record(context, best, row)
    numbered = (best["value"] if n == 1 else f"{best['value']} ({n})" for n in count(1))
    return next(mrn for mrn in numbered if patients.with_mrn(context.db, mrn) in (None, row)), None


def _can_be_shown(value: str | None) -> bool:
    return value is not None and len(value) <= MAX_MRN_LENGTH and value == one_line(value)


def _refuse_second_record(context: Context, number: Json, row: PatientRow) -> None:
    """The same number is the same person, unless the two are known to come from different systems."""
    for system in (number["system"], "") if "system" in number else (None,):
        same = select(PatientRow.id).where(has_identifier(context, Token(system, number["value"])))
        if holder_id := context.db.scalar(same.where(PatientRow.id != row.id)):
            raise Conflict(
                f"Patient/{holder_id} has this record number already. Update that patient, "
                "or send If-None-Exist to create one only if it is new."
            )


def _terms(sent: Json, mrn_index: int | None) -> Iterator[tuple[TermKind, str, str | None]]:
    for number, identifier in enumerate(sent.get("identifier", ())):
        if number != mrn_index and "value" in identifier:
            yield "identifier", identifier["value"], identifier.get("system")
    shown, in_row = shown_name(sent), columns_of(sent)["family_name"]
    for number, name in enumerate(sent.get("name", ())):
        parts: dict[TermKind, list[str | None]] = {
            "name": [name.get("text"), *name.get("prefix", ()), *name.get("suffix", ())]
        }
        if number != shown or "family" not in name:
            parts |= {"family": [name.get("family")], "given": name.get("given", [])}
        for kind, texts in parts.items():
            for text in texts:
                if text and (number, kind, text) != (shown, "name", in_row):
                    yield kind, folded(text), text
