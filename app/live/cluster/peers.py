"""What the other servers have said of themselves."""

import time
from dataclasses import dataclass

from pydantic import BaseModel

SILENT_AFTER_S = 4.0


class Beat(BaseModel):
    """Every server sends one twice a second. Each says all, so a lost one does no harm."""

    server: str
    clock_s: float
    ranks: dict[str, float] = {}  # of the stations that it holds
    viewers: dict[str, tuple[str, str]] = {}  # of stations that it does not: the station and the credential
    knows: list[str] = []  # the servers that it hears; one that is new here tells it all stations' states
    leaving: bool = False


@dataclass(frozen=True)
class Peer:
    beat: Beat
    heard_s: float

    @property
    def id(self) -> str:
        return self.beat.server

    def clock_s(self) -> float:
        """Its monotonic clock now, or less: a beat is already old when it is heard."""
        return self.beat.clock_s + time.monotonic() - self.heard_s


class Peers:
    def __init__(self) -> None:
        self.by_id: dict[str, Peer] = {}

    def hear(self, beat: Beat) -> None:
        if beat.leaving:
            self.by_id.pop(beat.server, None)
        else:
            self.by_id[beat.server] = Peer(beat, time.monotonic())

    def forget_the_silent(self) -> None:
        since_s = time.monotonic() - SILENT_AFTER_S
        self.by_id = {server: peer for server, peer in self.by_id.items() if peer.heard_s > since_s}

    def holder(self, station_id: str) -> Peer | None:
        holders = (peer for peer in self.by_id.values() if station_id in peer.beat.ranks)
        return max(holders, key=lambda peer: (peer.beat.ranks[station_id], peer.id), default=None)
