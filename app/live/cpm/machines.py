"""The machines of all of this server's stations, and the log that they share."""

import asyncio
from contextlib import suppress
from pathlib import Path

from app.errors import Unavailable
from app.live.cpm.logbook import Logbook
from app.live.cpm.machine import LAST_SAVE_WAIT_S, Machine
from app.live.cpm.views import CpmMessage
from app.live.station import Station
from app.live.tasks import Tasks
from app.storage import cpm_runs
from app.storage.database import Database

LOG_EVERY_S = 0.5
SWEEP_EVERY_S = 5.0


class Machines:
    def __init__(self, database: Database, data_dir: Path) -> None:
        self._database = database
        self._logbook = Logbook(database, data_dir.expanduser() / "cpm-log")
        self._machines: dict[str, Machine] = {}

    def add(self, station: Station) -> None:
        """Every station gets one, since its bridge may report a machine at any time."""
        self._machines[station.id] = machine = Machine(station, self._database, self._logbook)
        station.companions.append(machine)
        if "cpm" in station.audience.latest:  # its viewers were last told of it by an earlier owner
            station.publish("cpm", CpmMessage(station_id=station.id, cpm=machine.view()))

    def at(self, station: Station) -> Machine:
        return self._machines[station.id]

    def start(self, tasks: Tasks) -> None:
        tasks.repeat(self._logbook.save, LOG_EVERY_S)
        tasks.repeat(self._logbook.file, LOG_EVERY_S)
        tasks.repeat(self._end_abandoned_runs, SWEEP_EVERY_S)

    async def save(self) -> None:
        """For those about to read runs or the log. If the database is down, their own query will say so."""
        with suppress(Unavailable):
            for machine in list(self._machines.values()):
                if machine.records.has_news:
                    await machine.records.save()
            await self._logbook.save()

    async def close(self) -> None:
        with suppress(Unavailable, TimeoutError):
            await asyncio.wait_for(self._logbook.save(), LAST_SAVE_WAIT_S)
        await self._logbook.file()

    async def _end_abandoned_runs(self) -> None:
        own_ids = [run.id for machine in self._machines.values() for run in machine.records.runs]
        await self._database.run(lambda db: cpm_runs.end_abandoned(db, own_ids))
