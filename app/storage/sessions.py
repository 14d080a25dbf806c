"""Sessions: finding them, ending them, and what belongs to one visit."""

from dataclasses import asdict
from datetime import datetime, timedelta

from sqlalchemy import Select, select

from app.emg.comparison import reference_from, symmetry
from app.emg.inputs import Processing, Reference
from app.emg.result import Result, Symmetry
from app.emg.units import conversion
from app.errors import Conflict, NotFound, VastusError
from app.storage import orders, outbox
from app.storage.database import Db
from app.storage.digests import Digest
from app.storage.plans import result_of
from app.storage.tables.base import now
from app.storage.tables.patients import PatientRow
from app.storage.tables.sessions import IS_UNDER_WAY, UNDER_WAY, MarkerRow, SessionRow, Status
from app.storage.tables.webhooks import EventType
from app.therapy.program import Side
from app.wire.stream import Layout

# Sessions this close count as one visit, with the electrodes left in place.
VISIT = timedelta(hours=3)


def get(db: Db, session_id: str) -> SessionRow:
    if session := db.get(SessionRow, session_id):
        return session
    raise NotFound("There is no session with this id.")


def require_ended(session: SessionRow) -> None:
    if session.status in UNDER_WAY:
        raise Conflict("This session is still under way. Wait for its end, or stop it.")


def unfinished(db: Db, station_id: str | None = None) -> list[SessionRow]:
    """Those that are under way, or that a returning station may still fill in. Oldest first."""
    query = (
        select(SessionRow).where(SessionRow.station_id == station_id) if station_id else select(SessionRow)
    )
    # Asked apart, so that each can use its own small index.
    found = {*db.scalars(query.where(IS_UNDER_WAY)), *db.scalars(query.where(SessionRow.awaited_until >= 0))}
    return sorted(found, key=lambda session: session.started_at)


def markers(db: Db, session_id: str) -> list[MarkerRow]:
    query = select(MarkerRow).where(MarkerRow.session_id == session_id)
    return list(db.scalars(query.order_by(MarkerRow.at_s, MarkerRow.created_at)))


def end(
    db: Db, session: SessionRow, status: Status, result: Result | None, reason: str | None = None
) -> None:
    """The one way for a session to get its result, live or imported. Its webhooks share the transaction."""
    event: EventType = "session.ended" if session.status in UNDER_WAY else "session.revised"
    session.status, session.end_reason = status, reason
    session.ended_at = session.ended_at or now()
    session.result = asdict(result) if result else None
    session.digest = Digest.of(result).model_dump(mode="json") if result else None
    db.add(session)
    db.flush()
    if session.order_id and status == "completed":
        orders.complete_if_done(db, session.order_id)
    if session.origin != "demo":
        outbox.announce_session(db, "session.imported" if session.origin == "import" else event, session)


def visit_reference(
    db: Db, patient_id: str, side: Side, layout: Layout, processing: Processing
) -> Reference | None:
    """From this visit's latest reference contraction, if it was measured alike. An older one is never used."""
    query = _of_visit(patient_id, side, now()).where(SessionRow.purpose == "reference")
    for session in db.scalars(query):
        result, column = result_of(session), layout.column("vl")
        if not result or column is None or not (reference := reference_from(result, session.id)):
            continue
        factor = conversion(result.unit, layout.channels[column].unit)
        if factor and session.device == layout.device and Processing(**session.processing) == processing:
            return Reference(reference.vl_rms * factor, reference.vm_rms * factor, session.id)
    return None


def visit_symmetry(db: Db, session: SessionRow) -> tuple[SessionRow, SessionRow, Symmetry] | None:
    """The affected leg's session, the other leg's, and their ratio, if the visit ran this program on both.

    With no single affected side on record, this session's leg counts as the affected one.
    """
    if session.status in UNDER_WAY or session.excluded_reason or session.purpose == "reference":
        return None
    other_side: Side = "left" if session.side == "right" else "right"
    partners = [
        partner
        for partner in db.scalars(_of_visit(session.patient_id, other_side, session.started_at))
        if (partner.program, partner.device, partner.load_kg)
        == (session.program, session.device, session.load_kg)
    ]
    if not partners:
        return None
    affected, other = session, min(partners, key=lambda partner: abs(partner.started_at - session.started_at))
    if db.get_one(PatientRow, session.patient_id).affected_side == other_side:
        affected, other = other, affected
    first, second = result_of(affected), result_of(other)
    try:
        return (affected, other, symmetry(first, second)) if first and second else None
    except VastusError:  # measured in ways that do not compare
        return None


def _of_visit(patient_id: str, side: Side, at: datetime) -> Select[SessionRow]:
    return (
        select(SessionRow)
        .where(SessionRow.patient_id == patient_id, SessionRow.started_at.between(at - VISIT, at + VISIT))
        .where(SessionRow.side == side, SessionRow.excluded_reason.is_(None), SessionRow.digest.is_not(None))
        .order_by(SessionRow.started_at.desc())
    )
