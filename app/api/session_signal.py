"""A session's stored samples: as they are, and as curves to draw."""

from collections.abc import AsyncIterator
from dataclasses import replace
from typing import Annotated

from fastapi import Query, Response
from fastapi.responses import StreamingResponse

from app.api.access import Right, needs
from app.api.fields import Id
from app.api.routing import Router, TheClinic, Who
from app.emg.inputs import Processing
from app.errors import NotFound
from app.reports import signal_table
from app.reports.traces import Traces, traces_json
from app.storage import sessions, signals
from app.storage.database import Db
from app.storage.plans import SessionPlan
from app.storage.signals import StoredSignal
from app.storage.tables.sessions import AnalysisRow

router = Router("sessions")

Seconds = Annotated[float, Query(ge=0, le=1e7, allow_inf_nan=False)]


class CsvResponse(StreamingResponse):
    media_type = "text/csv"


@router.get("/sessions/{session_id}/signal.csv", response_class=CsvResponse)
@needs(Right.READ)
async def download_signal(session_id: str, clinic: TheClinic, who: Who) -> CsvResponse:
    """The raw samples that the result came from: `time_s,VL,VM`, then the other channels.

    Sample i, from 1, has the time i / rate. Values are exact, in the units of the session's `layout`.
    A gap is an empty cell.
    """

    def read(db: Db) -> tuple[str, StoredSignal]:
        session = sessions.get(db, session_id)
        return session.patient_id, signals.read(db, session.recording_id)

    patient_id, stored = await clinic.database.run(read)
    await clinic.readings.record(who, "signal", patient_id, session_id)

    async def lines() -> AsyncIterator[bytes]:
        yield signal_table.heading(stored.layout)
        for start in range(0, stored.samples, signal_table.ROWS_AT_ONCE):
            stop = start + signal_table.ROWS_AT_ONCE
            yield await clinic.workers_for(stored.size).run(
                signal_table.rows, stored.part(start, stop), start, stop
            )

    return CsvResponse(
        lines(), headers={"Content-Disposition": f'attachment; filename="session-{session_id}.csv"'}
    )


@router.get("/sessions/{session_id}/curves", response_model=Traces)
@needs(Right.READ)
async def read_curves(
    session_id: str,
    clinic: TheClinic,
    who: Who,
    start_s: Seconds = 0,
    end_s: Seconds = 1e7,
    points: Annotated[int, Query(ge=2, le=10_000, description="At most this many columns.")] = 2000,
    analysis_id: Annotated[Id | None, Query(description="Use the settings of this further analysis.")] = None,
) -> Response:
    """The published views and every channel, for a stretch of time. It works while the session runs, too."""

    def read(db: Db) -> tuple[str, SessionPlan, StoredSignal]:
        session = sessions.get(db, session_id)
        plan = SessionPlan.of(session)
        if analysis_id:
            analysis = db.get(AnalysisRow, analysis_id)
            if not analysis or analysis.session_id != session_id:
                raise NotFound("This session has no analysis with this id.")
            result = analysis.result
            plan = replace(
                plan, processing=Processing(result["filter"], result["notch_hz"], result["window_samples"])
            )
        return session.patient_id, plan, signals.read(db, session.recording_id)

    patient_id, plan, stored = await clinic.database.run(read)
    await clinic.readings.record(who, "signal", patient_id, session_id)
    text = await clinic.workers_for(stored.size).run(traces_json, plan, stored, start_s, end_s, points)
    return Response(text, media_type="application/json")
