"""Finds patients by identifier and name: in their own rows, and in the rest of what a hospital sent."""

from functools import partial
from typing import Any, Literal

from sqlalchemy import String, and_, bindparam, case, false, literal, or_, select

from app.fhir.demographics import UNNAMED
from app.fhir.parameters import Condition, Context, Parameter, Token, refers_to, unescaped
from app.storage.folding import words
from app.storage.tables.hospital import FhirPatientRow, FhirTermRow, TermKind
from app.storage.tables.patients import PatientRow, PatientWordRow

Way = Literal["", ":exact", ":contains"]

MAX_KEY_LENGTH = 200
LAST_LETTER = "\U0010ffff"


def folded(name: str) -> str:
    return " ".join(words(name))[:MAX_KEY_LENGTH]


def has_identifier(context: Context, wanted: Token) -> Condition:
    kept, term = FhirPatientRow, FhirTermRow
    system = case((kept.mrn_index.is_not(None), kept.mrn_system), else_=literal(context.mrn_system, String))
    by_number = (
        select(PatientRow.id)
        .outerjoin(kept)
        .where(wanted.in_columns(system, PatientRow.mrn), PatientRow.mrn.is_distinct_from(kept.stand_in_mrn))
    )
    by_other = select(term.patient_id).where(
        term.kind == "identifier", wanted.in_columns(term.text, term.key)
    )
    return PatientRow.id.in_(by_number.correlate(None).union_all(by_other))


def of_patient(column: Any) -> Parameter:
    """The `patient` of other resources. A hospital may also name the patient by an identifier of its own."""

    def by_identifier(context: Context, value: str) -> Condition:
        found: Condition = column.in_(select(PatientRow.id).where(has_identifier(context, Token.of(value))))
        return found

    chains = dict.fromkeys((".identifier", ":Patient.identifier"), by_identifier)
    return Parameter("reference", {**refers_to("Patient", column).matches, **chains})


def named(*kinds: TermKind) -> Parameter:
    ways: tuple[Way, ...] = ("", ":exact", ":contains")
    return Parameter("string", {way: partial(_has_name, kinds, way) for way in ways})


def _has_name(kinds: tuple[TermKind, ...], way: Way, context: Context, value: str) -> Condition:
    typed, term = unescaped(value), FhirTermRow
    if not (key := folded(typed)):
        return false()
    in_term = {
        "": _starts_with(term.key, key),
        ":exact": and_(term.key == key, term.text == typed),
        ":contains": term.key.contains(key, autoescape=True),
    }[way]
    # Written into the statement, since there may be more ids than a statement can have parameters.
    in_rows = bindparam(
        None, _named_in_row(context, kinds, way, typed), String, expanding=True, literal_execute=True
    )
    in_terms = select(term.patient_id).where(term.kind.in_(kinds), in_term)
    return or_(PatientRow.id.in_(in_rows), PatientRow.id.in_(in_terms))


def _named_in_row(context: Context, kinds: tuple[TermKind, ...], way: Way, typed: str) -> list[str]:
    """The index of words does not tell a family name from a given one, so it only narrows the field."""
    key, word = folded(typed), PatientWordRow

    def fits(family: str, given: str) -> bool:
        parts = {
            "family": [family],
            "given": [given, *given.split()],
            "name": [f"{given} {family}", f"{family} {given}"],
        }
        names = [name for kind in kinds for name in parts[kind]]
        if way == ":exact":
            return typed in names
        return any((key if way else f" {key}") in f" {folded(name)}" for name in names)

    first = key.split()[0]
    if way == ":contains":
        likely = PatientRow.sort_name.contains(first, autoescape=True)
    else:
        likely = PatientRow.id.in_(select(word.patient_id).where(_starts_with(word.word, first)))
    rows = select(PatientRow.id, PatientRow.family_name, PatientRow.given_name).where(likely)
    return [
        patient_id
        for patient_id, family, given in context.db.execute(rows)
        if family != UNNAMED and fits(family, given)
    ]


def _starts_with(column: Any, start: str) -> Condition:
    return and_(column >= start, column < start + LAST_LETTER)
