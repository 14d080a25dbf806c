"""One station's runs and events on their way to the database.

The bridge keeps each event until it is told that the event is stored, so none depends on this server's life.
"""

import asyncio
from datetime import timedelta
from uuid import NAMESPACE_URL, uuid5

from app.live.cpm.run import Ending, LiveRun
from app.live.cpm.views import CpmLeg
from app.live.station import Station
from app.storage import cpm_log, cpm_prescriptions, cpm_runs, cpm_traces
from app.storage.cpm_log import CpmLogEntry
from app.storage.database import Database, Db
from app.storage.tables.base import now
from app.storage.tables.cpm import LogRow, RunRow
from app.storage.tables.recordings import RecordingRow
from app.wire.cpm_faults import FAULTS
from app.wire.cpm_link import Event, Logged
from app.wire.cpm_plan import Limits

MAX_EVENTS = 2000  # twice what a bridge keeps; it sends the rest again when it reconnects
SAMPLES_AWAITED = timedelta(minutes=10)


class Records:
    """`runs` holds those that are not finally stored, oldest first."""

    def __init__(self, station: Station, database: Database) -> None:
        self.runs: list[LiveRun] = []
        self._station, self._database = station, database
        self._events: dict[str, tuple[Event, CpmLogEntry]] = {}
        self._lock = asyncio.Lock()

    @property
    def run(self) -> LiveRun | None:
        """The one under way."""
        return self.runs[-1] if self.runs and not self.runs[-1].ending else None

    @property
    def has_news(self) -> bool:
        """Whether an event or the end of a run may be unsaved."""
        return bool(self._events) or any(run.ending for run in self.runs)

    def begin(self, run: LiveRun) -> None:
        self.runs.append(run)
        if run.recorder:
            self._station.recorders.append(run.recorder)

    def hear(self, event: Event) -> None:
        run = self.run if self.run and event.run and event.run.run_id == self.run.id else None
        entry = _entry(self._station.id, event, run.stop_reason if run else None)
        if len(self._events) < MAX_EVENTS:
            self._events.setdefault(event.event_id, (event, entry))
        if run and event.run and (ending := _ending(event, entry)):
            run.progress = event.run
            run.end(ending, self._station.feed)

    async def save(self) -> None:
        async with self._lock:
            events = list(self._events.values())
            runs = [(run, list(run.points), run.ending, self._is_recorded(run)) for run in self.runs]
            if not events and not runs:
                return

            def write(db: Db) -> None:
                for run, points, ending, is_recorded in runs:
                    if row := db.get(RunRow, run.id):
                        cpm_runs.advance(row, run.progress)
                        cpm_traces.append(db, run.id, points)
                        if ending:
                            _end(db, row, ending)
                        if is_recorded and run.recorder and run.recorder.registered:
                            samples = run.recorder.stop - run.recorder.start
                            db.get_one(RecordingRow, run.recorder.recording_id).samples = samples
                for event, entry in events:
                    self._write_event(db, event, entry)

            await self._database.run(write)
            for event, _ in events:
                del self._events[event.event_id]
                self._station.send(("cpm_logged", event.event_id), Logged(event_id=event.event_id))
            for run, points, _, is_recorded in runs:
                del run.points[: len(points)]
                if is_recorded:
                    self.runs.remove(run)
                    if run.recorder:
                        self._station.recorders.remove(run.recorder)

    async def prescribed(self, leg: CpmLeg) -> Limits | None:
        """As it stands now."""
        row = await self._database.run(lambda db: cpm_prescriptions.current(db, leg.patient.id, leg.side))
        return row.limits if row else None

    def _is_recorded(self, run: LiveRun) -> bool:
        """Whether it has ended, and all of its samples that can still come are stored."""
        recorder, feed = run.recorder, self._station.feed
        if not run.ending or not recorder or not recorder.registered:
            return bool(run.ending)
        if (feed and not recorder.belongs_to(feed)) or now() - run.ending.at > SAMPLES_AWAITED:
            recorder.give_up()
        return recorder.complete

    def _write_event(self, db: Db, event: Event, entry: CpmLogEntry) -> None:
        if db.get(LogRow, entry.id):  # it came twice, and the first time we knew more
            return
        row = db.get(RunRow, event.run.run_id) if event.run else None
        if event.run and row and row.station_id == self._station.id:
            entry = entry.model_copy(update={"run_id": row.id, "patient_id": row.patient_id})
            cpm_runs.advance(row, event.run)
            if ending := _ending(event, entry):
                _end(db, row, ending)
        cpm_log.add(db, [entry])


def _entry(station_id: str, event: Event, stop_reason: str | None) -> CpmLogEntry:
    words = [FAULTS[event.fault].cause if event.fault else None, event.detail]
    if event.end in ("stopped", "completed"):
        words = [stop_reason or "It was stopped." if event.end == "stopped" else "It ran to its end."]
    return CpmLogEntry(
        id=str(uuid5(NAMESPACE_URL, f"{station_id}/{event.event_id}")),
        at=now() - timedelta(seconds=event.age_s),
        station_id=station_id,
        kind=event.kind,
        actor="station",
        fault=event.fault,
        detail=" ".join(filter(None, words)) or None,
        angle_deg=event.angle_deg,
    )


def _ending(event: Event, entry: CpmLogEntry) -> Ending | None:
    return Ending(event.end, entry.detail, event.fault, entry.at) if event.end else None


def _end(db: Db, row: RunRow, ending: Ending) -> None:
    cpm_runs.end(db, row, ending.status, ending.reason, fault=ending.fault, at=ending.at)
