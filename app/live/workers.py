"""Heavy work in other processes, so that it never holds the interpreter that carries live data and stops."""

import asyncio
import multiprocessing
import os
import signal
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from functools import partial
from importlib import import_module
from typing import ParamSpec, TypeVar

from app.children import end_with_parent
from app.errors import TooMany, Unavailable

P = ParamSpec("P")
T = TypeVar("T")


class Workers:
    """Processes start on first use. The function and its arguments are pickled, so it must be importable."""

    def __init__(self, processes: int, *, niceness: int, max_waiting: int) -> None:
        self._processes, self._niceness, self._max_waiting = processes, niceness, max_waiting
        self._pool: ProcessPoolExecutor | None = None
        self._waiting = 0

    async def run(self, work: Callable[P, T], *args: P.args, **kwargs: P.kwargs) -> T:
        if self._waiting >= self._max_waiting:
            raise TooMany(f"The server has its limit of {self._max_waiting} jobs waiting. Try again shortly.")
        self._waiting += 1
        pool = self._started()
        try:
            return await asyncio.get_running_loop().run_in_executor(pool, partial(work, *args, **kwargs))
        except BrokenExecutor:
            if self._pool is pool:
                self._end_processes()
            raise Unavailable(
                "A worker process ended early, perhaps for lack of memory. Try again."
            ) from None
        finally:
            self._waiting -= 1

    def warm_up(self, module: str) -> None:
        """Starts a process ahead of the first job, and has it load that job's code."""
        if self._pool is None:
            self._started().submit(_load, module)

    def close(self) -> None:
        self._end_processes()

    def _end_processes(self) -> None:
        if pool := self._pool:
            self._pool = None
            # The executor has no public way to end a running job before Python 3.14.
            processes = list((pool._processes or {}).values())
            for process in processes:
                process.kill()
            pool.shutdown(cancel_futures=True)

    def _started(self) -> ProcessPoolExecutor:
        if self._pool is None:
            context = multiprocessing.get_context("spawn")
            self._pool = ProcessPoolExecutor(self._processes, context, _settle_in, (self._niceness,))
        return self._pool


def _load(module: str) -> None:
    import_module(module)


def _settle_in(niceness: int) -> None:
    # Ctrl-C and a service manager signal the whole group, but the server still needs us while it saves.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(niceness)
    end_with_parent()
