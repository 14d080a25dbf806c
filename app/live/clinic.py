"""All that a running server holds: its stations, who may come in, and the work that goes on by itself."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress
from datetime import datetime, timedelta

from sqlalchemy import select

from app.errors import NotFound, Unavailable
from app.live import finishing
from app.live.audience import Audience
from app.live.companion import Companion
from app.live.cpm.machines import Machines
from app.live.keyring import LOOK_BACK, Keyring
from app.live.metering import Metering
from app.live.readings import Readings
from app.live.restoring import restored
from app.live.saver import Saver
from app.live.session import LiveSession
from app.live.station import Station
from app.live.tasks import Tasks
from app.live.upkeep import look_after
from app.live.views import Heartbeat, StationRemoved
from app.live.workers import Workers
from app.settings import Settings
from app.storage import sessions, stations
from app.storage.database import Database
from app.storage.tables.base import now
from app.storage.tables.stations import StationRow

log = logging.getLogger(__name__)

BEAT_S = 0.8
TURNS = 40  # the stations are looked after in turns, so that no beat holds up live data
GIVE_WAY_S = 0.005  # of each turn
REFRESH_S = 2.0
LAST_SAVE_WAIT_S = 4.0
MAX_OVERVIEW_VIEWERS = 2000
QUICK_VALUES = 4_000_000
CLOSE_GONE = 4404


class Clinic:
    """`quick` takes jobs that someone at a screen waits for; `bulk` takes imports, reports and long signals."""

    def __init__(self, settings: Settings, database: Database) -> None:
        self.settings, self.database = settings, database
        self.stations: dict[str, Station] = {}
        self.overview = Audience(MAX_OVERVIEW_VIEWERS)
        self.keyring = Keyring(database, timedelta(seconds=settings.idle_timeout_s))
        self.readings = Readings(database)
        self.saver = Saver(database, lambda: list(self.stations.values()))
        self.quick = Workers(2, niceness=0, max_waiting=2000)
        self.bulk = Workers(2, niceness=5, max_waiting=50)
        self.metering = Metering()
        self.tasks = Tasks()
        self.machines = Machines(database, settings.data_dir)
        self.on_publish: Callable[[Station, str, str], None] | None = None
        self._turn = 0
        self._ticking: set[Companion] = set()
        self._saving_soon = False
        self._refreshed_at: datetime | None = None

    async def start(self) -> None:
        await self.keyring.refresh()
        await self.refresh_stations()
        if not self.settings.nats_url:  # else each station's are taken up by the server that claims it
            await self._take_up_unfinished()
        self.tasks.repeat(self.save, BEAT_S)
        self.tasks.repeat(self._take_turn, BEAT_S / TURNS)
        self.tasks.repeat(self._refresh, REFRESH_S)
        self.machines.start(self.tasks)

    async def wind_down(self) -> None:
        """While the bridges are still connected: stops all motion. Sessions go on after the next start."""
        companions = [companion for station in self.stations.values() for companion in station.companions]
        for outcome in await asyncio.gather(*(each.close() for each in companions), return_exceptions=True):
            if isinstance(outcome, Exception):
                log.error("A station was not wound down", exc_info=outcome)

    async def close(self) -> None:
        with suppress(Unavailable, TimeoutError):  # the bridges still have what is not saved
            async with asyncio.timeout(LAST_SAVE_WAIT_S):
                await self.saver.save()
                await self.readings.flush()
        await self.tasks.close()
        await self.machines.close()
        self.quick.close()
        self.bulk.close()

    async def station(self, station_id: str) -> Station:
        """A known station is answered without waiting for anything."""
        if station_id not in self.stations:
            self.learn(await self.database.run(lambda db: stations.get(db, station_id)))
        if station := self.stations.get(station_id):
            return station
        raise NotFound("This station was removed.")

    def live_session(self, session_id: str) -> tuple[Station, LiveSession] | None:
        for station in self.stations.values():
            for session in station.sessions:
                if session.id == session_id and session.recorder.registered:
                    return station, session
        return None

    def workers_for(self, values: int) -> Workers:
        """The pool for a job on this many values: samples times channels."""
        return self.quick if values <= QUICK_VALUES else self.bulk

    def heartbeat(self) -> str:
        return Heartbeat(storage_problem=self.saver.problem).model_dump_json()

    async def save(self) -> None:
        """Commits what has arrived, and sets about the results of the sessions that have ended."""
        await self.saver.save()
        for station in self.stations.values():
            for session in filter(finishing.is_due, station.sessions):
                session.finishing = True
                recorder = session.recorder
                workers = self.workers_for((recorder.stop - recorder.start) * len(recorder.layout.channels))
                self.tasks.start(finishing.finish(self.database, workers, station, session))

    async def refresh_stations(self) -> None:
        began, query = now(), select(StationRow)
        if self._refreshed_at:
            query = query.where(StationRow.updated_at >= self._refreshed_at - LOOK_BACK)
        for row in await self.database.run(lambda db: list(db.scalars(query))):
            self.learn(row)
        self._refreshed_at = began

    def learn(self, row: StationRow) -> None:
        """Takes in a station that is new, renamed or archived."""
        station = self.stations.get(row.id)
        if row.archived:
            if station and not station.sessions and not station.active:
                self._remove(station)
        elif not station:
            self._add(Station(row.id, row.name, self))
        elif station.name != row.name:
            station.name = row.name
            station.announce()

    def renew(self, old: Station) -> Station:
        """Drops all that was going on at a station which another server has held since. Its viewers stay."""
        old.retire()
        for companion in old.companions:
            self.tasks.start(companion.close())
        station = Station(old.id, old.name, self, old.audience)
        station.remote = old.remote
        return self._add(station)

    def _add(self, station: Station) -> Station:
        self.stations[station.id] = station
        self.machines.add(station)
        station.announce()
        return station

    def _remove(self, station: Station) -> None:
        del self.stations[station.id]
        station.retire()
        for topic in station.audience.latest:
            self.overview.forget((station.id, topic))
        removed = StationRemoved(station_id=station.id).model_dump_json()
        self.overview.tell((station.id, "station"), removed)
        for outbox in station.audience.viewers:
            outbox.put_text("station", removed)
            outbox.close(CLOSE_GONE, "This station was removed.")

    async def _take_up_unfinished(self) -> None:
        unfinished = await self.database.run(
            lambda db: [(row.station_id, restored(db, row)) for row in sessions.unfinished(db)]
        )
        for station_id, session in unfinished:
            if station := self.stations.get(station_id or ""):
                station.take_up([session])

    def published(self, station: Station, topic: str, text: str) -> None:
        self.overview.publish((station.id, topic), text)
        if self.on_publish:
            self.on_publish(station, topic, text)

    def save_soon(self) -> None:
        async def save() -> None:
            self._saving_soon = False
            with suppress(Unavailable):
                await self.save()

        if not self._saving_soon and not self.saver.problem:
            self._saving_soon = True
            self.tasks.start(save())

    def score_soon(self, station: Station, session: LiveSession) -> None:
        self.tasks.start(session.scoring.score_in_worker(self.workers_for, station.announce))

    async def _take_turn(self) -> None:
        if not self.saver.problem:
            self.database.give_way(GIVE_WAY_S)
        self._turn = (self._turn + 1) % TURNS
        heartbeat = self.heartbeat()
        if not self._turn:
            self.overview.tell("heartbeat", heartbeat)
        for station in list(self.stations.values())[self._turn :: TURNS]:
            station.audience.hurry("heartbeat", heartbeat)
            for companion in station.companions:
                if companion not in self._ticking:
                    self._ticking.add(companion)
                    self.tasks.start(self._tick(companion))
            try:
                look_after(station, self.keyring, self.settings.station_timeout_s)
            except Exception:  # one station's trouble must not cost the others their turn
                log.exception("A station could not be looked after")

    async def _tick(self, companion: Companion) -> None:
        try:
            with suppress(Unavailable):
                await companion.tick()
        finally:
            self._ticking.discard(companion)

    async def _refresh(self) -> None:
        try:
            await self.keyring.refresh()
            await self.refresh_stations()
            await self.readings.flush()
            if self.saver.problem:
                await self.saver.save()  # a full disk may take a small edit, and still no samples
                await self.database.run(stations.try_writing)
        except Unavailable as error:
            self.saver.note(error)
        else:
            self.saver.note(None)
