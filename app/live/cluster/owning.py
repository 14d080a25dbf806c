"""Taking stations over and letting them go. The server that a bridge connects to owns its station."""

import asyncio
import math
from collections import defaultdict
from collections.abc import Callable

from app.errors import Unavailable
from app.live.claim import Claim, held
from app.live.clinic import Clinic
from app.live.cluster.peers import Peers
from app.live.restoring import restored
from app.live.session import LiveSession
from app.live.station import Station
from app.storage import owners, sessions
from app.storage.database import Db

CLAIM_WAIT_S = 3.0  # a bridge waits 5 s for its handshake

Taken = tuple[int, list[LiveSession]]


class Owning:
    def __init__(self, clinic: Clinic, peers: Peers, changed: Callable[[], None]) -> None:
        self._clinic, self._peers, self._changed = clinic, peers, changed
        self._locks: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)
        self._orphans: dict[str, int] = {}

    async def take(self, station_id: str) -> Station:
        """For a bridge that has connected here."""
        async with self._locks[station_id]:
            station = await self._clinic.station(station_id)
            try:
                if self._clinic.saver.problem:
                    raise Unavailable(self._clinic.saver.problem)
                return await asyncio.wait_for(self._claim(station), CLAIM_WAIT_S)
            except (Unavailable, TimeoutError):
                return self._take_unconfirmed(await self._clinic.station(station_id))

    async def confirm(self) -> None:
        """Claims what was taken while the database was down."""
        for station in list(self._clinic.stations.values()):
            if not (claim := station.claim) or claim.confirmed:
                continue
            if station.link:
                async with self._locks[station.id]:
                    if self._clinic.stations.get(station.id) is station:
                        await self._claim(station)
            elif not self._clinic.saver.problem:  # its bridge has left again
                claim.lost = True

    async def adopt_orphans(self) -> None:
        """A session whose server and bridge are both gone still has to end. It must be seen so twice."""
        unfinished = await self._clinic.database.run(owners.with_unfinished_sessions)
        earlier = self._orphans
        self._orphans = {each: epoch for each, epoch in unfinished.items() if self._is_unowned(each)}
        for station_id, epoch in self._orphans.items() & earlier.items():
            async with self._locks[station_id]:
                if self._is_unowned(station_id):
                    await self._claim(self._clinic.stations[station_id], epoch)

    def let_go_of_lost(self, own_id: str) -> None:
        for station in list(self._clinic.stations.values()):
            if claim := station.claim:
                peer = self._peers.holder(station.id)
                outranked = peer and (peer.beat.ranks[station.id], peer.id) > (claim.rank, own_id)
                if claim.lost or outranked:
                    self._clinic.renew(station)
                    self._changed()

    def _is_unowned(self, station_id: str) -> bool:
        station = self._clinic.stations.get(station_id)
        return bool(station and not station.claim and not self._peers.holder(station_id))

    async def _claim(self, station: Station, from_epoch: int | None = None) -> Station:
        before = station.claim

        def claim(db: Db) -> Taken | None:
            if before and held(db, {station.id: before}):
                return None
            if not (epoch := owners.claim(db, station.id, from_epoch)):
                return None
            return epoch, [restored(db, row) for row in sessions.unfinished(db, station.id)]

        taken = await self._clinic.database.run(claim, urgent=True)
        station = await self._clinic.station(station.id)
        if not taken:
            if before and station.claim is before:
                before.confirmed = True
            elif from_epoch is None:
                raise Unavailable("The station was let go of meanwhile.")
            return station
        if station.claim and station.claim.epoch:  # what it remembers is from before another server's turn
            station = self._clinic.renew(station)
        station.claim, station.remote = Claim(taken[0], taken[0], confirmed=True), None
        self._changed()
        station.take_up(taken[1])
        return station

    def _take_unconfirmed(self, station: Station) -> Station:
        peer = self._peers.holder(station.id)
        highest = max(peer.beat.ranks[station.id] if peer else 0, station.claim.rank if station.claim else 0)
        claim = station.claim = station.claim or Claim(highest)
        claim.rank, claim.confirmed = (highest + math.floor(highest) + 1) / 2, False
        station.remote = None
        self._changed()
        return station
