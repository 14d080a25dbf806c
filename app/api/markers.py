"""Remarks that belong to a moment of a session."""

from typing import Annotated

from pydantic import Field

from app.api.access import Right, needs
from app.api.fields import Body, FilledLine
from app.api.idempotency import NewRecord
from app.api.routing import Router, TheClinic, Who
from app.errors import Conflict, NotFound, VastusError
from app.live.clinic import Clinic
from app.live.views import Marker
from app.storage import audit, sessions
from app.storage.database import Db
from app.storage.tables.sessions import MarkerRow

router = Router("sessions")

MAX_MARKERS = 500


class NewMarker(Body):
    text: FilledLine = Field(examples=["Pain behind the kneecap"])
    at_s: Annotated[float, Field(ge=0, le=1e6)] | None = Field(None, description="Without it, now.")


@router.post("/sessions/{session_id}/markers", status_code=201)
@needs(Right.EDIT)
async def create_marker(
    session_id: str, new: NewMarker, creation: NewRecord, clinic: TheClinic, who: Who
) -> Marker:
    at_s = new.at_s
    if at_s is None and (live := clinic.live_session(session_id)):
        at_s = max(live[1].position, 0) / live[1].timeline.rate_hz

    def create(db: Db) -> list[MarkerRow]:
        session = sessions.get(db, session_id)
        if creation.claim(db):
            if at_s is None:
                raise VastusError("This session has ended, so a marker needs its time. Give at_s.")
            if len(sessions.markers(db, session_id)) >= MAX_MARKERS:
                raise Conflict(f"This session has its limit of {MAX_MARKERS} markers. Use its notes.")
            db.add(
                MarkerRow(
                    id=creation.id, session_id=session_id, at_s=at_s, text=new.text, created_by=who.name
                )
            )
            audit.record(db, who, "create", "marker", session.patient_id, session_id)
        return sessions.markers(db, session_id)

    for marker in _shown(clinic, session_id, await clinic.database.run(create)):
        if marker.id == creation.id:
            return marker
    raise NotFound("This marker was made, and has been deleted since.")


@router.delete("/sessions/{session_id}/markers/{marker_id}", status_code=204)
@needs(Right.EDIT)
async def delete_marker(session_id: str, marker_id: str, clinic: TheClinic, who: Who) -> None:
    def delete(db: Db) -> list[MarkerRow]:
        session, marker = sessions.get(db, session_id), db.get(MarkerRow, marker_id)
        if not marker or marker.session_id != session_id:
            raise NotFound("This session has no marker with this id.")
        db.delete(marker)
        audit.record(db, who, "delete", "marker", session.patient_id, session_id)
        return sessions.markers(db, session_id)

    _shown(clinic, session_id, await clinic.database.run(delete))


def _shown(clinic: Clinic, session_id: str, rows: list[MarkerRow]) -> list[Marker]:
    markers = [Marker.model_validate(row) for row in rows]
    if live := clinic.live_session(session_id):
        station, session = live
        session.markers = markers
        station.announce()
    return markers
