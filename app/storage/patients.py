"""Patients: saving, listing and search as you type."""

from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, and_, delete, exists, insert, select
from sqlalchemy.orm import aliased

from app.errors import Conflict, NotFound
from app.storage.database import Db
from app.storage.folding import index_words, words
from app.storage.paging import Key, Paging, page
from app.storage.tables.patients import PatientRow, PatientWordRow

MAX_SEARCH_WORDS = 8


def get(db: Db, patient_id: str) -> PatientRow:
    if patient := db.get(PatientRow, patient_id):
        return patient
    raise NotFound("There is no patient with this id.")


def get_for_treatment(db: Db, patient_id: str) -> PatientRow:
    patient = get(db, patient_id)
    if patient.archived:
        raise Conflict("This patient is archived. Restore the patient first.")
    return patient


def with_mrn(db: Db, mrn: str) -> PatientRow | None:
    with db.no_autoflush:
        return db.scalar(select(PatientRow).where(PatientRow.mrn == mrn))


def save(db: Db, patient: PatientRow) -> PatientRow:
    """Writes a new or changed patient."""
    if (holder := with_mrn(db, patient.mrn)) and holder is not patient:
        archived = " That patient is archived." if holder.archived else ""
        raise Conflict(f"Another patient has the record number {patient.mrn}.{archived}")
    patient.sort_name = " ".join(words(f"{patient.family_name} {patient.given_name}"))[:200]
    db.add(patient)
    db.flush()
    db.execute(delete(PatientWordRow).where(PatientWordRow.patient_id == patient.id))
    if found := search_words(patient.family_name, patient.given_name, patient.mrn):
        db.execute(insert(PatientWordRow), [{"word": word, "patient_id": patient.id} for word in found])
    return patient


def search_words(family_name: str, given_name: str, mrn: str) -> set[str]:
    # The two names also as one word, which is how they are typed in Chinese, Japanese and Korean.
    return index_words(family_name, given_name, mrn) | set(words("".join(words(family_name + given_name))))


def listed(
    db: Db,
    paging: Paging,
    *,
    search: str = "",
    mrn: str | None = None,
    archived: bool | None = False,
    updated_since: datetime | None = None,
) -> tuple[list[PatientRow], str | None]:
    """By name; by the word that matched for a search; by the time of change with `updated_since`."""
    query = select(PatientRow)
    keys: tuple[Key, ...] = (PatientRow.sort_name, PatientRow.id)
    if archived is not None:
        query = query.where(PatientRow.archived == archived)
    if mrn is not None:
        query = query.where(PatientRow.mrn == mrn)
    if updated_since is not None:
        query, keys = (
            query.where(PatientRow.updated_at >= updated_since),
            (PatientRow.updated_at, PatientRow.id),
        )
    if search.strip():
        if not (typed := sorted(words(search)[:MAX_SEARCH_WORDS], key=len, reverse=True)):
            return [], None
        # Walking the index of the longest word, in its order, stops after one page however many match.
        word, other = PatientWordRow, aliased(PatientWordRow)
        own = other.patient_id == word.patient_id
        query = query.join(word).where(
            _starts_with(word.word, typed[0]),
            ~exists().where(own, other.word >= typed[0], other.word < word.word),
            *(exists().where(own, _starts_with(other.word, rest)) for rest in typed[1:]),
        )
        keys = (word.word, word.patient_id)
    return page(db, query, keys, paging)


def _starts_with(column: Any, start: str) -> ColumnElement[bool]:
    return and_(column >= start, column < start + "\U0010ffff")
