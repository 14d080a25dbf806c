"""Takes up the sessions that a server left unfinished, where their stored samples end."""

from datetime import datetime

from app.live.recorder import Recorder
from app.live.session import Ending, LiveSession
from app.live.views import Marker, PatientName
from app.storage import patients, sessions, signals
from app.storage.chunks import unpack
from app.storage.database import Db
from app.storage.plans import SessionPlan
from app.storage.tables.recordings import RecordingRow
from app.storage.tables.sessions import SessionRow
from app.wire.bridge_link import Block


def restored(db: Db, row: SessionRow) -> LiveSession:
    recording = db.get_one(RecordingRow, row.recording_id)
    stored_until = signals.stored_until(db, recording.id)
    stored = signals.read(db, recording.id, 0, stored_until)
    plan, start = SessionPlan.of(row), recording.stream_offset
    recorder = Recorder(
        recording.id, recording.stream_id or "", stored.layout, start, start + plan.timeline.end, stored_until
    )
    recorder.registered = True
    patient = PatientName.model_validate(patients.get(db, row.patient_id))
    count_in = row.timeline.get("count_in", 0)
    session = LiveSession(row.id, patient, row.side, row.load_kg, plan, recorder, row.started_at, -count_in)
    session.markers = [Marker.model_validate(marker) for marker in sessions.markers(db, row.id)]
    if row.awaited_until is None:
        for chunk in stored.chunks:
            session.advance(
                Block(start + chunk.first_sample, 0, unpack(stored.layout, chunk)), start + chunk.stop
            )
        if ending := row.timeline.get("ending"):  # its server went before the result was stored
            session.end(Ending(ending["status"], ending["reason"]), ending["at"])
            session.ended_at = datetime.fromisoformat(ending["time"])
            session.awaits_station = ending["awaits_station"]
    else:
        session.end(Ending(row.status, row.end_reason), row.awaited_until)
        session.ended_at, session.awaits_station = row.ended_at, True
        session.result_saved.set()
    return session
