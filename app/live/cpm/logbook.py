"""Log entries on their way to the database. Writing one never waits.

What the database has not taken is kept in a file, which the next server to start takes over.
"""

import asyncio
import logging
import os
from pathlib import Path

from pydantic import TypeAdapter, ValidationError

from app.storage import cpm_log
from app.storage.cpm_log import CpmLogEntry
from app.storage.database import Database
from app.storage.tables.base import new_id

log = logging.getLogger(__name__)

MAX_UNSAVED = 10_000
ENTRIES = TypeAdapter(list[CpmLogEntry])


class Logbook:
    def __init__(self, database: Database, folder: Path) -> None:
        self._database = database
        self._file = folder / f"{new_id()}.json"
        self._unsaved: dict[str, CpmLogEntry] = {}
        self._file_is_current = True
        self._saving, self._filing = asyncio.Lock(), asyncio.Lock()
        for left_over in folder.glob("*.json"):
            self._take_over(left_over)

    def write(self, entry: CpmLogEntry) -> None:
        """An entry with an earlier one's id replaces it."""
        self._unsaved[entry.id], self._file_is_current = entry, False
        if len(self._unsaved) > MAX_UNSAVED:
            oldest = self._unsaved.pop(next(iter(self._unsaved)))
            log.error("The CPM log is full until the database is back. It drops %s", oldest.model_dump_json())

    async def save(self) -> None:
        async with self._saving:
            if entries := list(self._unsaved.values()):
                await self._database.run(lambda db: cpm_log.add(db, entries))
                for entry in entries:
                    if self._unsaved.get(entry.id) is entry:
                        del self._unsaved[entry.id]
                self._file_is_current = False

    async def file(self) -> None:
        """Apart from `save`, so that a database that hangs does not hold it up."""
        async with self._filing:
            if not self._file_is_current:
                self._file_is_current = True
                try:
                    await asyncio.to_thread(self._write_file, list(self._unsaved.values()))
                except OSError as error:
                    log.error("Cannot write %s: %s. A restart may lose entries.", self._file, error.strerror)

    def _take_over(self, left_over: Path) -> None:
        try:
            self._unsaved |= {entry.id: entry for entry in ENTRIES.validate_json(left_over.read_bytes())}
            self._write_file(list(self._unsaved.values()))
            left_over.unlink()
        except (OSError, ValidationError):
            log.error("Cannot take over the CPM log entries in %s. The file is left as it is.", left_over)

    def _write_file(self, entries: list[CpmLogEntry]) -> None:
        if not entries:
            self._file.unlink(missing_ok=True)
            return
        self._file.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        draft = self._file.with_suffix(".new")
        with draft.open("wb") as output:
            output.write(ENTRIES.dump_json(entries))
            output.flush()
            os.fsync(output.fileno())
        draft.replace(self._file)
