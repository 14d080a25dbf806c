"""Analysing a stored session again with other settings. Its own result stays."""

from dataclasses import asdict, replace
from datetime import datetime
from typing import Annotated, Literal

from pydantic import Field
from sqlalchemy import func, select

from app.api.access import Right, needs
from app.api.fields import Body, Page
from app.api.idempotency import NewRecord
from app.api.routing import PageWanted, Router, TheClinic, Who
from app.emg.inputs import MAX_WINDOW_SAMPLES, Filter, Processing
from app.emg.result import Result
from app.errors import Conflict
from app.live.views import View
from app.storage import audit, sessions, signals
from app.storage.database import Db
from app.storage.paging import page
from app.storage.plans import SessionPlan
from app.storage.signals import StoredSignal
from app.storage.tables.sessions import AnalysisRow

router = Router("sessions")

MAX_ANALYSES = 100


class NewAnalysis(Body):
    filter: Filter = "none"
    notch_hz: Literal[50, 60] | None = None
    window_samples: Annotated[int, Field(ge=1, le=MAX_WINDOW_SAMPLES)] | None = Field(
        None, description="Without it, 1 s."
    )


class Analysis(View):
    id: str
    session_id: str
    result: Result
    created_by: str
    created_at: datetime


@router.get("/sessions/{session_id}/analyses")
@needs(Right.READ)
async def list_analyses(session_id: str, clinic: TheClinic, who: Who, paging: PageWanted) -> Page[Analysis]:
    """The further analyses, oldest first."""

    def listed(db: Db) -> tuple[str, Page[Analysis]]:
        query = select(AnalysisRow).where(AnalysisRow.session_id == session_id)
        rows, cursor = page(db, query, (AnalysisRow.created_at, AnalysisRow.id), paging)
        return sessions.get(db, session_id).patient_id, Page(
            items=[Analysis.model_validate(row) for row in rows], next=cursor
        )

    patient_id, found = await clinic.database.run(listed)
    await clinic.readings.record(who, "session", patient_id, session_id)
    return found


@router.post("/sessions/{session_id}/analyses", status_code=201)
@needs(Right.EDIT)
async def create_analysis(
    session_id: str, new: NewAnalysis, creation: NewRecord, clinic: TheClinic, who: Who
) -> Analysis:
    """With other settings, the reference contraction no longer compares, and is left out."""

    def read(db: Db) -> tuple[SessionPlan, StoredSignal]:
        session = sessions.get(db, session_id)
        sessions.require_ended(session)
        if not session.digest:
            raise Conflict("This session has no signal that could be analysed.")
        if (db.scalar(select(func.count()).where(AnalysisRow.session_id == session_id)) or 0) >= MAX_ANALYSES:
            raise Conflict(f"This session has its limit of {MAX_ANALYSES} further analyses.")
        return SessionPlan.of(session), signals.read(db, session.recording_id)

    plan, stored = await clinic.database.run(read)
    processing = Processing(new.filter, new.notch_hz, new.window_samples)
    if processing != plan.processing:
        plan = replace(plan, processing=processing, reference=None)
    result = await clinic.workers_for(stored.size).run(plan.analysed, stored)

    def write(db: Db) -> Analysis:
        session = sessions.get(db, session_id)
        if creation.claim(db):
            db.add(
                AnalysisRow(id=creation.id, session_id=session_id, result=asdict(result), created_by=who.name)
            )
            audit.record(db, who, "create", "analysis", session.patient_id, session_id)
            db.flush()
        return Analysis.model_validate(db.get_one(AnalysisRow, creation.id))

    return await clinic.database.run(write)
