"""Patients: saving, listing and search as you type."""

from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Select, and_, delete, exists, func, insert, select
from sqlalchemy.orm import aliased

from app.errors import Conflict, NotFound, VastusError
from app.storage.database import Db
from app.storage.folding import index_words, words
from app.storage.paging import FOREIGN_CURSOR, Key, Paging, page
from app.storage.tables.patients import PatientRow, PatientWordRow

MAX_SEARCH_WORDS = 8
COMMON_MATCHES = 500


def get(db: Db, patient_id: str) -> PatientRow:
    if patient := db.get(PatientRow, patient_id):
        return patient
    raise NotFound("There is no patient with this id.")


def get_for_treatment(db: Db, patient_id: str) -> PatientRow:
    require_unmerged(patient := get(db, patient_id))
    if patient.archived:
        raise Conflict("This patient is archived. Restore the patient first.")
    return patient


def require_unmerged(patient: PatientRow) -> None:
    if patient.merged_into:
        raise Conflict(f"This record was merged into the patient {patient.merged_into}. Use that one.")


def require_version(patient: PatientRow, version: int) -> None:
    if patient.version != version:
        raise Conflict("Someone else changed this patient meanwhile. Load it again, then redo your edit.")


def with_mrn(db: Db, mrn: str) -> PatientRow | None:
    with db.no_autoflush:
        return db.scalar(select(PatientRow).where(PatientRow.mrn == mrn))


def save(db: Db, patient: PatientRow) -> PatientRow:
    """Writes a new or changed patient."""
    require_unmerged(patient)
    if (holder := with_mrn(db, patient.mrn)) and holder is not patient:
        archived = " That patient is archived." if holder.archived else ""
        raise Conflict(f"Another patient has the record number {patient.mrn}.{archived}")
    patient.sort_name = sort_name(patient.family_name, patient.given_name)
    db.add(patient)
    db.flush()
    db.execute(delete(PatientWordRow).where(PatientWordRow.patient_id == patient.id))
    if found := search_words(patient.family_name, patient.given_name, patient.mrn):
        db.execute(insert(PatientWordRow), [{"word": word, "patient_id": patient.id} for word in found])
    return patient


def sort_name(family_name: str, given_name: str) -> str:
    return " ".join(words(f"{family_name} {given_name}"))[:200]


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
        # Given an equality, SQLite walks the index by name, and so through every patient, whatever the order.
        by_name = not search.strip() and updated_since is None
        query = query.where(
            PatientRow.archived == archived if by_name else PatientRow.archived != (not archived)
        )
    if mrn is not None:
        query = query.where(PatientRow.mrn == mrn)
    if updated_since is not None:
        query, keys = (
            query.where(PatientRow.updated_at >= updated_since),
            (PatientRow.updated_at, PatientRow.id),
        )
    return _found(db, query, search, paging) if search.strip() else page(db, query, keys, paging)


def _found(
    db: Db, query: Select[PatientRow], search: str, paging: Paging
) -> tuple[list[PatientRow], str | None]:
    """Walks the index of the rarest word, in its order, and so stops after one page however many match."""
    if not (typed := sorted(words(search)[:MAX_SEARCH_WORDS], key=len, reverse=True)):
        return [], None
    # The cursor starts with that word's place, since another may become the rarest between two pages.
    place, cursor = (paging.cursor or "")[:1], (paging.cursor or "")[1:]
    if not place:
        place = str(min(range(len(typed)), key=lambda each: _matches(db, typed[each])))
    elif not cursor or place not in map(str, range(len(typed))):
        raise VastusError(FOREIGN_CURSOR)
    walked = typed.pop(int(place))
    word, other = PatientWordRow, aliased(PatientWordRow)
    own = other.patient_id == word.patient_id
    query = query.join(word).where(
        _starts_with(word.word, walked),
        ~exists().where(own, other.word >= walked, other.word < word.word),
        *(exists().where(own, _starts_with(other.word, rest)) for rest in typed),
    )
    rows, following = page(db, query, (word.word, word.patient_id), Paging(paging.limit, cursor))
    return rows, following and place + following


def _matches(db: Db, start: str) -> int:
    """How many words begin so, counted no further than is needed to tell a rare one from a common one."""
    found = select(PatientWordRow.word).where(_starts_with(PatientWordRow.word, start)).limit(COMMON_MATCHES)
    return db.scalar(select(func.count()).select_from(found.subquery())) or 0


def _starts_with(column: Any, start: str) -> ColumnElement[bool]:
    return and_(column >= start, column < start + "\U0010ffff")
