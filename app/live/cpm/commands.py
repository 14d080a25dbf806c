"""Numbered commands to one bridge, each logged when it is given and again with its outcome."""

import asyncio
import time
from collections.abc import Callable
from dataclasses import dataclass

from app.live.cpm.logbook import Logbook
from app.live.station import Station
from app.storage.cpm_log import CpmLogEntry
from app.storage.tables.cpm import LogOutcome
from app.wire.cpm_link import Command, Outcome, Stamper, Stop

ANSWER_S = 5.0  # a start waits for the limits' read-back and for the first window of EMG
NO_ANSWER = "The station did not answer. If the machine moves, press its own stop switch."
NO_BRIDGE = (
    "The station is not connected. Without the server a machine stops by itself within 1.3 s. "
    "If it moves, press its own stop switch."
)


@dataclass(frozen=True)
class Awaited:
    entry: CpmLogEntry
    outcome: asyncio.Future[Outcome]
    deadline: asyncio.TimerHandle


class Commands:
    """A command leaves at once on the present connection, or never. `settled` is called after each outcome."""

    def __init__(self, station: Station, logbook: Logbook, settled: Callable[[], None]) -> None:
        self.stamper = Stamper()
        self._station, self._logbook, self._settled = station, logbook, settled
        self._awaited: dict[int, Awaited] = {}

    def awaits(self, *kinds: str) -> bool:
        return any(each.entry.kind in kinds for each in self._awaited.values())

    def give(
        self, kind: Callable[..., Command], entry: CpmLogEntry, **fields: object
    ) -> asyncio.Future[Outcome]:
        return self._send(kind(**self.stamper.stamp(time.monotonic()), **fields), entry)

    def stop(self, entry: CpmLogEntry) -> asyncio.Future[Outcome]:
        return self._send(Stop(number=self.stamper.number()), entry)

    def settle(self, number: int, result: LogOutcome, reason: str | None) -> None:
        if awaited := self._awaited.pop(number, None):
            awaited.deadline.cancel()
            self._logbook.write(awaited.entry.settled(result, reason))
            if not awaited.outcome.done():
                awaited.outcome.set_result(Outcome(number=number, result=result, reason=reason))
            self._settled()

    def give_up(self) -> None:
        """The connection is gone, and an outcome never comes on the next."""
        for number in list(self._awaited):
            self.settle(number, "unconfirmed", NO_BRIDGE)

    def _send(self, command: Command | Stop, entry: CpmLogEntry) -> asyncio.Future[Outcome]:
        self._station.send(("cpm", command.number), command)
        loop = asyncio.get_running_loop()
        deadline = loop.call_later(ANSWER_S, self.settle, command.number, "unconfirmed", NO_ANSWER)
        self._awaited[command.number] = awaited = Awaited(entry, loop.create_future(), deadline)
        self._logbook.write(entry.settled("unconfirmed"))
        if not self._station.link:
            self.give_up()
        return awaited.outcome
