"""Starting a session, and steering it while it runs."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated

from fastapi import Response
from pydantic import Field

from app.api.access import Right, needs
from app.api.fields import Body, Id, Pain
from app.api.idempotency import NewRecord
from app.api.routing import PREFIX, Router, TheClinic, Who
from app.api.session_views import Session, session_view
from app.errors import Conflict, Unavailable
from app.live.clinic import Clinic
from app.live.session import Ending, LiveSession
from app.live.starting import Order, start_session
from app.storage import audit, orders, sessions
from app.storage.credentials import Identity
from app.storage.database import Db
from app.storage.tables.sessions import UNDER_WAY, SessionRow
from app.therapy.presets import PUBLISHED
from app.therapy.program import LoadKg, Side

router = Router("sessions")

RESULT_WAIT_S = 20


class NewSession(Body):
    patient_id: Id
    station_id: Id
    side: Side
    program_id: Id | None = Field(None, description="Without it, the published 5 × 8 s.")
    order_id: Id | None = Field(None, description="An active order for this patient, from the worklist.")
    load_kg: LoadKg | None = Field(None, description="On the ankle. Without it, the program's.")
    pain_before: Pain | None = None
    count_in_s: Annotated[float, Field(ge=0, le=60, description="Before round 1. It is not recorded.")] = 0


class Redo(Body):
    round: Annotated[int, Field(ge=1, description="The round under way, or the one before it.")]


@router.post("/sessions", status_code=201)
@needs(Right.RUN_SESSIONS)
async def create_session(
    new: NewSession, creation: NewRecord, response: Response, clinic: TheClinic, who: Who
) -> Session:
    """Starts it. A station that is busy or offline answers 409."""

    def check_order(db: Db) -> None:
        if new.order_id:
            orders.require_open(db, new.order_id, new.patient_id)

    def also(db: Db, row: SessionRow) -> None:
        if not creation.claim(db):
            raise Conflict("This session has been started already.")
        check_order(db)  # again, since the hospital may have withdrawn it meanwhile
        row.order_id = new.order_id

    if not await clinic.database.run(creation.was_made):
        if new.order_id:
            await clinic.database.run(check_order)
        program_id = new.program_id or PUBLISHED
        order = Order(
            creation.id,
            new.patient_id,
            new.side,
            program_id,
            new.load_kg,
            new.pain_before,
            new.count_in_s,
            who,
            also,
        )
        await start_session(clinic, await clinic.station(new.station_id), order)
    response.headers["Location"] = f"{PREFIX}/sessions/{creation.id}"
    return await clinic.database.run(lambda db: session_view(db, sessions.get(db, creation.id)))


@router.post("/sessions/{session_id}/stop")
@needs(Right.RUN_SESSIONS)
async def stop_session(session_id: str, clinic: TheClinic, who: Who) -> Session:
    """Answers with the result so far. A session that has ended stays as it is."""
    if not (live := clinic.live_session(session_id)):
        stored = await clinic.database.run(lambda db: session_view(db, sessions.get(db, session_id)))
        if stored.status in UNDER_WAY:
            raise Unavailable(
                "This session's server has gone, and another is taking over. Try again shortly."
            )
        await clinic.readings.record(who, "session", stored.patient_id, session_id)
        return stored
    station, session = live
    was_under_way = not session.ending
    if was_under_way:
        session.cut_short(Ending("stopped"), station_away=station.away)
        station.session_changed(session)
    await _saved(clinic, "stopped")
    with suppress(TimeoutError):  # the answer then still says `running`, and the result follows
        await asyncio.wait_for(session.result_saved.wait(), RESULT_WAIT_S)
    return await _logged(clinic, who, session_id, "stopped" if was_under_way else None)


@router.post("/sessions/{session_id}/pause")
@needs(Right.RUN_SESSIONS)
async def pause_session(session_id: str, clinic: TheClinic, who: Who) -> Session:
    """The round under way is given up, and starts afresh on resuming. After 15 minutes a pause is a stop."""
    return await _steer(clinic, who, session_id, "paused", LiveSession.pause)


@router.post("/sessions/{session_id}/resume")
@needs(Right.RUN_SESSIONS)
async def resume_session(session_id: str, clinic: TheClinic, who: Who) -> Session:
    """The next round starts after a count-in of 3 s."""
    return await _steer(clinic, who, session_id, "resumed", LiveSession.resume)


@router.post("/sessions/{session_id}/redo")
@needs(Right.RUN_SESSIONS)
async def redo_round(session_id: str, redo: Redo, clinic: TheClinic, who: Who) -> Session:
    """The spoiled attempt stays in the signal, but counts for no round."""
    return await _steer(
        clinic, who, session_id, f"set back to round {redo.round}", lambda live: live.redo(redo.round)
    )


async def _steer(
    clinic: Clinic, who: Identity, session_id: str, outcome: str, change: Callable[[LiveSession], None]
) -> Session:
    if not (live := clinic.live_session(session_id)):
        await clinic.database.run(lambda db: sessions.get(db, session_id))
        raise Conflict("This session is not under way.")
    station, session = live
    change(session)
    station.session_changed(session)
    await _saved(clinic, outcome)
    return await _logged(clinic, who, session_id, outcome)


async def _saved(clinic: Clinic, outcome: str) -> None:
    try:
        if clinic.saver.problem:
            raise Unavailable(clinic.saver.problem)
        await clinic.save()
    except Unavailable as error:
        raise Unavailable(
            f"The session is {outcome}, and will be saved as soon as it can be. {error}"
        ) from None


async def _logged(clinic: Clinic, who: Identity, session_id: str, outcome: str | None) -> Session:
    def log(db: Db) -> Session:
        session = session_view(db, sessions.get(db, session_id))
        if outcome:
            audit.record(db, who, "execute", f"session {outcome}", session.patient_id, session_id)
        else:
            audit.record(db, who, "read", "session", session.patient_id, session_id)
        return session

    return await clinic.database.run(log)
