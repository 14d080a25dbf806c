"""Hears all websockets together: first every read, then all the work, then every write.

That lets one numpy call serve every station, and keeps the interpreter's caches warm. A message that comes
after a quiet moment is not kept waiting.
"""

import asyncio
import logging
from collections import OrderedDict
from time import perf_counter
from typing import Protocol

from app.live.clinic import Clinic

log = logging.getLogger(__name__)

TICK_S = 0.005
LONGEST_HEARING_S = 0.004  # then the others wait for the next tick, which follows at once, so a stop gets in
BEHIND_SPEAKERS = 20  # left waiting; more than a few misbehaving ones could be
CATCH_UP_S = 0.05


class Speaker(Protocol):
    transport: asyncio.Transport

    def take_turn(self) -> bool:
        """Hands on a few of the messages that it has read, and says whether more are waiting."""


class Tick:
    def __init__(self, clinic: Clinic) -> None:
        self._metering, self._database = clinic.metering, clinic.database
        self._speakers: OrderedDict[Speaker, None] = OrderedDict()  # in the order of their turns
        self._leaving: dict[asyncio.Transport, bytes] | None = None  # None between ticks
        self._began_s = 0.0

    def add(self, speaker: Speaker) -> None:
        if not self._speakers:
            asyncio.get_running_loop().call_at(self._began_s + TICK_S, self._run)
        self._speakers[speaker] = None

    def write(self, transport: asyncio.Transport, data: bytes) -> None:
        if self._leaving is None:
            _write(transport, data)
        else:
            self._leaving[transport] = self._leaving.get(transport, b"") + data

    def _run(self) -> None:
        loop, until_s = asyncio.get_running_loop(), perf_counter() + LONGEST_HEARING_S
        self._began_s = loop.time()
        self._leaving = {}
        with self._metering.together():
            for _ in range(len(self._speakers)):
                self._hear(self._speakers.popitem(last=False)[0])
                if perf_counter() > until_s:
                    break
        leaving, self._leaving = self._leaving, None
        if self._speakers:
            loop.call_soon(self._run)
        if len(self._speakers) > BEHIND_SPEAKERS:
            self._database.defer(CATCH_UP_S)
        for transport, data in leaving.items():
            _write(transport, data)

    def _hear(self, speaker: Speaker) -> None:
        try:
            if speaker.take_turn():
                self._speakers[speaker] = None
        except Exception:  # one station's trouble must not cost the others their packets
            log.exception("A websocket failed")
            speaker.transport.abort()


def _write(transport: asyncio.Transport, data: bytes) -> None:
    if not transport.is_closing():
        transport.write(data)
