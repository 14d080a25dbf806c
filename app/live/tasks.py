"""Background tasks that are owned: their failures are logged, and they end with the server."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any

from app.errors import Unavailable

log = logging.getLogger(__name__)


class Tasks:
    def __init__(self) -> None:
        self._running: set[asyncio.Task[None]] = set()

    def start(self, work: Coroutine[Any, Any, None]) -> asyncio.Task[None]:
        task = asyncio.create_task(work)
        self._running.add(task)
        task.add_done_callback(self._ended)
        return task

    def repeat(self, step: Callable[[], Awaitable[None]], every_s: float) -> None:
        """Runs `step` at a steady beat. One that fails is simply due again at the next."""

        async def beat() -> None:
            clock = asyncio.get_running_loop().time
            due = clock() + every_s
            while True:
                await asyncio.sleep(due - clock())
                due = clock() + every_s
                try:
                    await step()
                except Unavailable:
                    pass  # the saver tells the screens and the log, once
                except Exception:
                    log.exception("A periodic task failed")

        self.start(beat())

    async def close(self) -> None:
        for task in self._running:
            task.cancel()
        await asyncio.gather(*self._running, return_exceptions=True)

    def _ended(self, task: asyncio.Task[None]) -> None:
        self._running.discard(task)
        if not task.cancelled() and (error := task.exception()):
            log.error("A background task failed", exc_info=error)
