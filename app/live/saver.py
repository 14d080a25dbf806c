"""Commits what all stations have recorded, in one transaction, more than once a second."""

import asyncio
import logging
from collections.abc import Callable, Iterable

from sqlalchemy import select, update

from app.errors import Conflict, Unavailable
from app.live.claim import held
from app.live.recorder import Recorder
from app.live.station import Station
from app.storage import signals
from app.storage.database import Database, Db
from app.storage.tables.recordings import RecordingRow
from app.storage.tables.sessions import UNDER_WAY, SessionRow

log = logging.getLogger(__name__)


class Saver:
    """`problem` says why nothing can be saved at present."""

    def __init__(self, database: Database, stations: Callable[[], Iterable[Station]]) -> None:
        self.problem: str | None = None
        self._database, self._stations = database, stations
        self._lock = asyncio.Lock()

    async def save(self) -> None:
        """On return, all that had arrived before the call is committed. Raises `Unavailable` if it is not."""
        async with self._lock:
            try:
                try:
                    wrote = await self._save()
                except Conflict:
                    await self._drop_erased()
                    wrote = await self._save()
            except Unavailable as error:
                self.note(error)
                raise
            if wrote:
                self.note(None)

    def note(self, error: Unavailable | None) -> None:
        """Takes the outcome of a write, and logs a change of state once."""
        if error and not self.problem:
            log.error("Saving has stopped. %s", error)
        elif self.problem and not error:
            log.warning("Saving works again.")
        self.problem = str(error) if error else None

    async def _save(self) -> bool:
        stations = [station for station in self._stations() if station.recorders]
        sealed = [
            (station.id, recorder, runs)
            for station in stations
            for recorder in _registered([station])
            if (runs := recorder.seal())
        ]
        # Taken after the samples, so that no stored sample is ever judged by an older plan.
        replanned = [
            (station.id, session, session.changes, session.course())
            for station in stations
            for session in station.sessions
            if session.recorder.registered and session.changes != session.saved_changes
        ]

        def write(db: Db) -> set[str]:
            ours = held(db, {station.id: station.claim for station in stations})
            chunks = (
                (each.recording_id, run.chunk()) for at, each, runs in sealed if at in ours for run in runs
            )
            signals.append(db, chunks)
            for at, session, _, course in replanned:
                if at in ours:
                    status = "running" if course["paused_at"] is None else "paused"
                    row = update(SessionRow).where(
                        SessionRow.id == session.id, SessionRow.status.in_(UNDER_WAY)
                    )
                    db.execute(row.values(timeline=course, status=status))
            return ours

        if not sealed and not replanned:
            return False
        ours = await self._database.run(write, urgent=True)
        for at, recorder, runs in sealed:
            if at in ours:
                recorder.committed(runs)
        for at, session, changes, _ in replanned:
            if at in ours:
                session.saved_changes = changes
        return True

    async def _drop_erased(self) -> None:
        """A recording that was erased meanwhile must not keep the others from being saved."""
        recorders = _registered(self._stations())
        ids = [recorder.recording_id for recorder in recorders]
        query = select(RecordingRow.id).where(RecordingRow.id.in_(ids))
        present = await self._database.run(lambda db: set(db.scalars(query)), urgent=True)
        for recorder in recorders:
            if recorder.recording_id not in present:
                recorder.give_up()
                recorder.committed(recorder.seal())


def _registered(stations: Iterable[Station]) -> list[Recorder]:
    return [recorder for station in stations for recorder in station.recorders if recorder.registered]
