"""Puts the reading of a patient's record on the audit trail, without letting a full disk forbid the reading."""

import time
from contextlib import suppress
from datetime import datetime

from app.errors import Unavailable
from app.storage import audit
from app.storage.credentials import Identity
from app.storage.database import Database, Db
from app.storage.tables.base import now

REPEAT_S = 60  # a client that polls one record makes one entry in this time
MAX_WAITING = 100_000

Reading = tuple[Identity, str, str | None, str | None]


class Readings:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._recent: dict[Reading, float] = {}  # oldest first
        self._waiting: list[tuple[Reading, datetime]] = []

    async def record(
        self, who: Identity, what: str, patient_id: str | None = None, subject_id: str | None = None
    ) -> None:
        """Stores the entry now if it can, and else when the database takes writes again."""
        behind = bool(self._waiting)
        if self.note(who, what, patient_id, subject_id) and not behind:
            with suppress(Unavailable):
                await self.flush()

    def note(
        self, who: Identity, what: str, patient_id: str | None = None, subject_id: str | None = None
    ) -> bool:
        """For a caller that must not wait: the entry is stored within seconds. Says whether it is a new one."""
        reading, clock = (who, what, patient_id, subject_id), time.monotonic()
        while self._recent and self._recent[oldest := next(iter(self._recent))] < clock - REPEAT_S:
            del self._recent[oldest]
        if reading in self._recent:
            return False
        if len(self._waiting) >= MAX_WAITING:
            raise Unavailable("The audit trail cannot be written, so no more records can be opened.")
        self._recent[reading] = clock
        self._waiting.append((reading, now()))
        return True

    async def flush(self) -> None:
        taken, self._waiting = self._waiting, []

        def write(db: Db) -> None:
            for (who, what, patient_id, subject_id), at in taken:
                audit.record(db, who, "read", what, patient_id, subject_id, at)

        try:
            if taken:
                await self._database.run(write)
        except Unavailable:
            self._waiting[:0] = taken
            raise
