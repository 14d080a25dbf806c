"""Files a prepared recording as a finished session. The same file makes only one for a patient."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from uuid import NAMESPACE_OID, uuid5

from sqlalchemy import select

from app.errors import VastusError
from app.importing.preparation import Prepared
from app.storage import audit, patients, sessions, signals
from app.storage.credentials import Identity
from app.storage.database import Db
from app.storage.digests import Digest
from app.storage.tables.base import new_id, now
from app.storage.tables.imports import ImportRow
from app.storage.tables.sessions import SessionRow
from app.therapy.program import Side

EARLIEST = datetime(1971, 1, 1, tzinfo=UTC)


@dataclass(frozen=True)
class Visit:
    """Whose session it was. A side or a time given here goes before the file's own."""

    patient_id: str
    side: Side | None = None
    started_at: datetime | None = None
    load_kg: float | None = None


def imported_as(db: Db, fingerprint: str) -> list[SessionRow]:
    """The sessions, of any patient, that came from the same channels of the same file."""
    query = select(SessionRow).join(ImportRow).where(ImportRow.fingerprint == fingerprint)
    return list(db.scalars(query.order_by(SessionRow.started_at, SessionRow.id)))


def file_session(db: Db, who: Identity, prepared: Prepared, visit: Visit) -> tuple[SessionRow, bool]:
    """The session, and whether it is new. One that was excluded gives way to an import that corrects it."""
    patient = patients.get_for_treatment(db, visit.patient_id)
    if not (side := visit.side or prepared.side):
        raise VastusError("The file does not say which leg it is of. Give --side.")
    started_at = start_of(visit.started_at or prepared.started_at)
    outcome = (side, started_at, Digest.of(prepared.result).model_dump(mode="json"))
    for earlier in imported_as(db, prepared.fingerprint):
        is_corrected = (
            earlier.excluded_reason and (earlier.side, earlier.started_at, earlier.digest) != outcome
        )
        if earlier.patient_id == patient.id and not is_corrected:
            return earlier, False

    # Two requests at the same moment choose the same id, so the database lets only one through.
    session_id = str(uuid5(NAMESPACE_OID, f"{patient.id} {prepared.fingerprint}"))
    stored = prepared.stored
    session = SessionRow(
        id=new_id() if is_retired(db, session_id, patient.id) else session_id,
        patient_id=patient.id,
        recording_id=signals.create(db, stored),
        origin="import",
        side=side,
        device=stored.layout.device,
        load_kg=visit.load_kg,
        notes=prepared.source,
        started_by=who.name,
        started_at=started_at,
        ended_at=started_at + timedelta(seconds=stored.samples / stored.layout.sample_rate_hz),
        **prepared.plan.columns(),
    )
    sessions.end(db, session, "completed", prepared.result)
    db.add(ImportRow(session_id=session.id, fingerprint=prepared.fingerprint))
    audit.record(db, who, "create", "session: imported", patient.id, session.id)
    return session, True


def is_retired(db: Db, session_id: str, patient_id: str) -> bool:
    """Whether the id belongs to a session that was since excluded, or moved to another patient."""
    query = select(SessionRow.patient_id, SessionRow.excluded_reason).where(SessionRow.id == session_id)
    holder = db.execute(query).first()
    return holder is not None and tuple(holder) != (patient_id, None)


def start_of(moment: datetime | None) -> datetime:
    """A file's time with no zone is taken as the server's local time."""
    if moment is None:
        raise VastusError("The file does not say when it was recorded. Give --date.")
    if not EARLIEST <= moment.replace(tzinfo=UTC) <= now() + timedelta(days=1):
        raise VastusError(
            f"Its date, {moment:%Y-%m-%d}, is not between 1971 and today. Give the true one with --date."
        )
    return moment.astimezone(UTC)
