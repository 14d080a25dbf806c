"""Gives a session that has ended its result, from the samples as they were stored."""

import logging
from dataclasses import replace

from app.emg.result import Result
from app.errors import NotFound, TooMany, Unavailable, VastusError
from app.live.claim import require_held
from app.live.session import LiveSession
from app.live.station import Station
from app.live.workers import Workers
from app.storage import sessions, signals
from app.storage.database import Database, Db
from app.storage.plans import SessionPlan
from app.storage.signals import StoredSignal
from app.storage.tables.recordings import RecordingRow

log = logging.getLogger(__name__)

NOT_ANALYSED = "Its signal is stored, but could not be analysed."


def is_due(session: LiveSession) -> bool:
    """One whose station is away is due twice: now with what there is, and again when the rest has come."""
    recorder = session.recorder
    if not session.ending or session.finishing or not recorder.registered or not recorder.all_saved:
        return False
    if session.timeline is not session.saved_timeline:
        return False
    return recorder.all_taken or (session.awaits_station and not session.result_saved.is_set())


async def finish(database: Database, workers: Workers, station: Station, session: LiveSession) -> None:
    """For a session that `is_due`, and has been marked as `finishing`. After a failure it is due again."""
    final = session.recorder.complete
    try:
        await _store_result(database, workers, station, session, final=final)
    except NotFound:  # its patient was erased
        final = True
    except (Unavailable, TooMany):
        return
    finally:
        session.finishing = False
    if final:
        station.sessions.remove(session)
        station.recorders.remove(session.recorder)
    session.result_saved.set()
    station.announce()


async def _store_result(
    database: Database, workers: Workers, station: Station, session: LiveSession, *, final: bool
) -> None:
    recorder, ending = session.recorder, session.ending
    assert ending

    def read(db: Db) -> StoredSignal:
        sessions.get(db, session.id)
        # A gap at the end belongs to a program that ran to its end. One that was cut short just ends earlier.
        whole = final and ending.status == "completed"
        samples = session.timeline.end if whole else signals.stored_until(db, recorder.recording_id)
        stored = signals.read(db, recorder.recording_id, 0, samples)
        return replace(stored, samples=samples, measured_rate_hz=session.measured_rate_hz)

    stored, reason = await database.run(read), ending.reason
    try:
        stored, result = await workers.run(conclude, session.plan, stored)
    except (Unavailable, TooMany):
        raise
    except Exception as error:  # whatever it was, the session must end and free its station
        log.exception("A session could not be analysed")
        cause = str(error) if isinstance(error, VastusError) else None
        result, reason = None, " ".join(filter(None, (reason, NOT_ANALYSED, cause)))

    def write(db: Db) -> None:
        require_held(db, station.id, station.claim)
        row = sessions.get(db, session.id)
        if final:
            signals.rewrite(db, recorder.recording_id, stored)
        else:  # the saver may be adding chunks
            db.get_one(RecordingRow, recorder.recording_id).samples = stored.samples
        row.awaited_until = None if final else recorder.stop - recorder.start
        row.ended_at = session.ended_at
        sessions.end(db, row, ending.status, result, reason)

    await database.run(write)


def conclude(plan: SessionPlan, stored: StoredSignal) -> tuple[StoredSignal, Result | None]:
    """Heavy: runs in a worker process."""
    return stored.compacted(), plan.analysed(stored) if stored.samples else None
