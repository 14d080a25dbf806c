"""Empties the outbox. Every server runs one, and a slow target holds up only its own messages."""

import asyncio
from collections import Counter
from collections.abc import Callable, Coroutine
from contextlib import suppress
from typing import Any

from app.errors import Unavailable
from app.storage import outbox
from app.storage.database import Database
from app.storage.tables.base import now
from app.webhooks.sending import attempt

LOOK_EVERY_S = 1.0
PRUNE_EVERY_S = 3600
AT_ONCE = 4  # to one target


class Courier:
    """`start` runs a coroutine as a task that ends with the server."""

    def __init__(self, database: Database, start: Callable[[Coroutine[Any, Any, None]], object]) -> None:
        self._database, self._start = database, start
        self._busy: Counter[str] = Counter()
        self._claiming = asyncio.Lock()

    async def send_due(self) -> None:
        async with self._claiming:
            busy = dict(self._busy)
            for claim in await self._database.run(lambda db: outbox.claim(db, now(), AT_ONCE, busy)):
                self._busy[claim.webhook_id] += 1
                self._start(self._deliver(claim))

    async def prune(self) -> None:
        await self._database.run(lambda db: outbox.prune(db, now()))

    async def _deliver(self, claim: outbox.Claim) -> None:
        with suppress(Unavailable):  # the claim then runs out, and the message goes again
            try:
                outcome = await attempt(claim)
                await self._database.run(lambda db: outbox.settle(db, claim, outcome))
            finally:
                self._busy[claim.webhook_id] -= 1
            if not outcome.problem:
                await self.send_due()  # a backlog goes as fast as its target takes it
