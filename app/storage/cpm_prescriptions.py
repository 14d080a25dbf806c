"""The limits within which a machine may move one patient's knee, and how they changed."""

from sqlalchemy import select

from app.errors import NotFound
from app.storage.database import Db
from app.storage.paging import Paging, page
from app.storage.tables.cpm import PrescriptionRow
from app.therapy.program import Side
from app.wire.cpm_plan import Limits


def current(db: Db, patient_id: str, side: Side) -> PrescriptionRow | None:
    query = select(PrescriptionRow).filter_by(patient_id=patient_id, side=side)
    newest = db.scalar(query.order_by(PrescriptionRow.id.desc()).limit(1))
    return None if newest is None or newest.withdrawn else newest


def get(db: Db, patient_id: str, side: Side) -> PrescriptionRow:
    if prescription := current(db, patient_id, side):
        return prescription
    raise NotFound(f"This patient has no CPM prescription for the {side} knee.")


def prescribe(
    db: Db, patient_id: str, side: Side, limits: Limits, by: str, note: str | None = None
) -> PrescriptionRow:
    """The same prescription again adds nothing to the history."""
    held = current(db, patient_id, side)
    if held and (held.limits, held.note) == (limits, note):
        return held
    return _add(db, patient_id, side, limits, by, note=note)


def withdraw(db: Db, patient_id: str, side: Side, by: str) -> PrescriptionRow:
    return _add(db, patient_id, side, get(db, patient_id, side).limits, by, withdrawn=True)


def history(
    db: Db, patient_id: str, side: Side | None, paging: Paging
) -> tuple[list[PrescriptionRow], str | None]:
    """Newest first."""
    query = select(PrescriptionRow).filter_by(patient_id=patient_id)
    if side:
        query = query.filter_by(side=side)
    return page(db, query, (PrescriptionRow.id,), paging, descending=True)


def _add(db: Db, patient_id: str, side: Side, limits: Limits, by: str, **columns: object) -> PrescriptionRow:
    row = PrescriptionRow(patient_id=patient_id, side=side, created_by=by, **limits.model_dump(), **columns)
    db.add(row)
    db.flush()
    return row
