"""Stored sessions: finding, reading and annotating them."""

from typing import Annotated

from fastapi import Query
from pydantic import Field
from sqlalchemy import select

from app.api.access import Right, needs
from app.api.fields import Body, FilledLine, Id, Moment, Notes, Page, Pain
from app.api.routing import PageWanted, Router, TheClinic, Who
from app.api.session_views import Session, SessionSummary, session_view
from app.storage import audit, orders, patients, sessions
from app.storage.database import Db
from app.storage.paging import page
from app.storage.tables.patients import PatientRow
from app.storage.tables.sessions import SessionRow, Status
from app.therapy.program import LoadKg, Side

router = Router("sessions")


class SessionChange(Body):
    """Only the fields that are sent change. Null clears one."""

    pain_before: Pain | None = None
    pain_after: Pain | None = None
    load_kg: LoadKg | None = None
    notes: Notes | None = None
    excluded_reason: FilledLine | None = Field(None, description="Keeps it out of the patient's progress.")


class Move(Body):
    patient_id: Id
    side: Side | None = Field(None, description="If the side was wrong too.")


@router.get("/sessions")
@needs(Right.READ)
async def list_sessions(
    clinic: TheClinic,
    who: Who,
    paging: PageWanted,
    patient_id: Id | None = None,
    mrn: Annotated[str | None, Query(max_length=200, description="The patient's record number.")] = None,
    station_id: Id | None = None,
    side: Side | None = None,
    status: Status | None = None,
    started_from: Annotated[
        Moment | None, Query(description="At or after this time, or this day in UTC.")
    ] = None,
    started_before: Moment | None = None,
    updated_since: Annotated[
        Moment | None, Query(description="Lists by time of change, oldest first.")
    ] = None,
) -> Page[SessionSummary]:
    """Newest first."""
    equal = {"patient_id": patient_id, "station_id": station_id, "side": side, "status": status}
    query = select(SessionRow).filter_by(**{name: value for name, value in equal.items() if value})
    if mrn is not None:
        query = query.where(
            SessionRow.patient_id == select(PatientRow.id).filter_by(mrn=mrn).scalar_subquery()
        )
    if started_from:
        query = query.where(SessionRow.started_at >= started_from)
    if started_before:
        query = query.where(SessionRow.started_at < started_before)
    if updated_since:
        query = query.where(SessionRow.updated_at >= updated_since)
    keys = (SessionRow.updated_at if updated_since else SessionRow.started_at, SessionRow.id)

    def listed(db: Db) -> Page[SessionSummary]:
        rows, cursor = page(db, query, keys, paging, descending=not updated_since)
        named = db.scalars(select(PatientRow).where(PatientRow.id.in_({row.patient_id for row in rows})))
        by_id = {patient.id: patient for patient in named}
        return Page(items=[SessionSummary.of(row, by_id[row.patient_id]) for row in rows], next=cursor)

    found = await clinic.database.run(listed)
    shown = {session.patient_id for session in found.items}
    await clinic.readings.record(who, "session list", shown.pop() if len(shown) == 1 else None)
    return found


@router.get("/sessions/{session_id}")
@needs(Right.READ)
async def read_session(session_id: str, clinic: TheClinic, who: Who) -> Session:
    session = await clinic.database.run(lambda db: session_view(db, sessions.get(db, session_id)))
    await clinic.readings.record(who, "session", session.patient_id, session.id)
    return session


@router.patch("/sessions/{session_id}")
@needs(Right.EDIT)
async def change_session(session_id: str, change: SessionChange, clinic: TheClinic, who: Who) -> Session:
    """Pain, load, notes, and exclusion. The signal and the result never change."""
    fields = change.model_dump(exclude_unset=True)

    def apply(db: Db) -> Session:
        row = sessions.get(db, session_id)
        for name, value in fields.items():
            setattr(row, name, value)
        if db.is_modified(row):
            audit.record(db, who, "update", f"session: {', '.join(fields)}", row.patient_id, row.id)
            db.flush()
        else:
            audit.record(db, who, "read", "session", row.patient_id, row.id)
        return session_view(db, row)

    session = await clinic.database.run(apply)
    if live := clinic.live_session(session_id):
        live[1].load_kg = session.load_kg
        live[0].announce()
    return session


@router.post("/sessions/{session_id}/move")
@needs(Right.EDIT)
async def move_session(session_id: str, move: Move, clinic: TheClinic, who: Who) -> Session:
    """Gives a session to the right patient or side. The audit trail of both patients shows it."""

    def apply(db: Db) -> Session:
        row, patient = sessions.get(db, session_id), patients.get_for_treatment(db, move.patient_id)
        sessions.require_ended(row)
        side = move.side or row.side
        if patient.id != row.patient_id:
            audit.record(db, who, "update", f"session moved to patient {patient.id}", row.patient_id, row.id)
            audit.record(
                db, who, "update", f"session moved from patient {row.patient_id}", patient.id, row.id
            )
        if side != row.side:
            audit.record(db, who, "update", f"session moved to the {side} side", patient.id, row.id)
        elif patient.id == row.patient_id:
            audit.record(db, who, "read", "session", row.patient_id, row.id)
        orders.release(db, row, patient.id)
        row.patient_id, row.side = patient.id, side
        db.flush()
        return session_view(db, row)

    return await clinic.database.run(apply)
