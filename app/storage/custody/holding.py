"""Keeps a patient's records still while they are erased or merged."""

from sqlalchemy import select, update

from app.errors import Conflict
from app.storage.custody.belongings import Ids
from app.storage.database import Db
from app.storage.tables.base import now
from app.storage.tables.cpm import RunRow
from app.storage.tables.patients import PatientRow
from app.storage.tables.sessions import UNDER_WAY, SessionRow


def hold(db: Db, ids: Ids) -> None:
    """Until the transaction ends, nothing can be added to these patients. Call it before reading them."""
    theirs = PatientRow.id.in_(ids)
    db.execute(select(PatientRow.id).where(theirs).order_by(PatientRow.id).with_for_update())
    db.execute(update(PatientRow).where(theirs).values(updated_at=now()))  # SQLite locks only for a write


def require_at_rest(db: Db, ids: Ids) -> None:
    sessions = select(SessionRow.id).where(SessionRow.patient_id.in_(ids)).limit(1)
    if db.scalar(sessions.where(SessionRow.status.in_(UNDER_WAY))):
        raise Conflict("This patient has a session under way. Wait for its end, or stop it.")
    if db.scalar(sessions.where(SessionRow.awaited_until.is_not(None))):
        raise Conflict(
            "A session of this patient still awaits samples from its station. Connect that station's bridge, "
            "or wait until 24 hours after the session."
        )
    if db.scalar(select(RunRow.id).where(RunRow.patient_id.in_(ids), RunRow.status == "running").limit(1)):
        raise Conflict("This patient has a CPM run under way. Wait for its end, or stop it.")
