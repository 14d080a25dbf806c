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
from app.storage.plans import SessionPlan, timeline_json
from app.storage.signals import StoredSignal
from app.storage.tables.recordings import RecordingRow

log = logging.getLogger(__name__)

NOT_ANALYSED = "Its signal is stored, but could not be analysed."
MAX_FAILURES = 3  # then it ends with no result, or its station would be busy for good


def is_due(session: LiveSession) -> bool:
    """One whose station is away is due twice: now with what there is, and again when the rest has come."""
    recorder = session.recorder
    if not session.ending or session.finishing or not recorder.registered or not recorder.all_saved:
        return False
    if session.changes != session.saved_changes:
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
    except Exception:
        session.failed_finishes += 1
        raise
    finally:
        session.finishing = False
    if final:
        station.sessions.remove(session)
        station.recorders.remove(session.recorder)
        session.closed.set()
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

    stored = await database.run(read)
    stored, result, trouble = await _concluded(workers, session, stored)

    def write(db: Db) -> None:
        require_held(db, station.id, station.claim)
        row = sessions.get(db, session.id)
        if final:
            signals.rewrite(db, recorder.recording_id, stored)
        else:  # the saver may be adding chunks
            db.get_one(RecordingRow, recorder.recording_id).samples = stored.samples
        row.awaited_until = None if final else recorder.stop - recorder.start
        row.ended_at, row.timeline = session.ended_at, timeline_json(session.timeline)
        reason = " ".join(filter(None, (ending.reason, trouble))) or None
        sessions.end(db, row, ending.status, result, reason)

    await database.run(write)


async def _concluded(
    workers: Workers, session: LiveSession, stored: StoredSignal
) -> tuple[StoredSignal, Result | None, str | None]:
    """The signal to keep, and its result or else why it has none."""
    if session.failed_finishes >= MAX_FAILURES:
        return stored, None, NOT_ANALYSED
    try:
        return *await workers.run(conclude, session.plan, stored), None
    except TooMany:
        raise
    except Unavailable:  # the worker died, perhaps of this very job
        session.failed_finishes += 1
        raise
    except Exception as error:  # whatever it was, the session must end and free its station
        log.exception("A session could not be analysed")
        return stored, None, f"{NOT_ANALYSED} {error}" if isinstance(error, VastusError) else NOT_ANALYSED


def conclude(plan: SessionPlan, stored: StoredSignal) -> tuple[StoredSignal, Result | None]:
    """Heavy: runs in a worker process."""
    return stored.compacted(), plan.analysed(stored) if stored.samples else None
