"""This server among the others."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from contextlib import suppress

import nats.errors
from nats.aio.msg import Msg

from app.errors import Unavailable, VastusError
from app.live.clinic import Clinic
from app.live.cluster.bus import Bus
from app.live.cluster.mirroring import Mirroring
from app.live.cluster.owning import Owning
from app.live.cluster.peers import Beat, Peer, Peers
from app.live.cpm.machine import SERVER
from app.storage.tables.base import new_id

BEAT_S = 0.5
ORPHANS_EVERY_S = 5.0
NO_ANSWER = (
    "The server that holds this station did not answer, so the request may or may not have taken effect. "
    "Look at the station before you try again. If a machine moves, use its own stop switch."
)


class Member:
    """`answer` takes a request that another server has passed on."""

    def __init__(self, clinic: Clinic, url: str, answer: Callable[[bytes], Awaitable[bytes]]) -> None:
        if clinic.database.is_sqlite:
            raise VastusError(
                "Several servers need PostgreSQL. Set VASTUS_DATABASE_URL, or unset VASTUS_NATS_URL."
            )
        self.id, self.peers = new_id(), Peers()
        self.owning = Owning(clinic, self.peers, self._beat_soon)
        self._clinic, self._bus, self._answer = clinic, Bus(url), answer
        self._mirroring = Mirroring(clinic, self._bus, self.peers, self.id)
        self._due = asyncio.Event()

    async def start(self) -> None:
        await self._bus.open()
        await self._mirroring.start()
        await self._bus.listen("beat", self._hear_beat)
        await self._bus.listen(f"request.{self.id}", self._hear_request)
        tasks = self._clinic.tasks
        tasks.start(self._keep_beating())
        tasks.repeat(self.owning.confirm, BEAT_S)
        tasks.repeat(self._adopt_orphans, ORPHANS_EVERY_S)
        await asyncio.sleep(BEAT_S)  # to hear of the others before the first request comes

    async def close(self) -> None:
        await self._bus.tell("beat", Beat(server=self.id, clock_s=0, leaving=True).model_dump_json().encode())
        await self._bus.close()

    def other_holder(self, station_id: str) -> Peer | None:
        station = self._clinic.stations.get(station_id)
        return None if station and station.claim else self.peers.holder(station_id)

    async def ask(self, peer: Peer, request: bytes) -> bytes:
        asking = asyncio.create_task(self._bus.ask(f"request.{peer.id}", request))
        try:
            while not asking.done() and peer.id in self.peers.by_id:
                await asyncio.wait([asking], timeout=BEAT_S)
            if asking.done() and (answer := asking.result()):
                return answer
            raise Unavailable(NO_ANSWER)
        finally:
            asking.cancel()

    def _beat_soon(self) -> None:
        self._due.set()

    async def _keep_beating(self) -> None:
        while True:
            self._due.clear()
            self.peers.forget_the_silent()
            self.owning.let_go_of_lost(self.id)
            self._mirroring.follow_peers()
            if not self._bus.connected:
                self._stop_machines()
            beat = Beat(
                server=self.id,
                clock_s=time.monotonic(),
                ranks={each.id: each.claim.rank for each in self._clinic.stations.values() if each.claim},
                viewers=self._mirroring.own_viewers(),
                knows=list(self.peers.by_id),
            )
            await self._bus.tell("beat", beat.model_dump_json().encode())
            await asyncio.sleep(BEAT_S / 20)  # so that many bridges at once make few beats
            with suppress(TimeoutError):
                await asyncio.wait_for(self._due.wait(), BEAT_S)

    def _stop_machines(self) -> None:
        """A stop that arrives at another server could no longer reach them."""
        for station in self._clinic.stations.values():
            if (machine := self._clinic.machines.at(station)).active:
                machine.stop(SERVER, "The server lost its connection to the other servers.")

    async def _adopt_orphans(self) -> None:
        if self._bus.connected:  # else every other server would seem to be gone
            await self.owning.adopt_orphans()

    async def _hear_beat(self, message: Msg) -> None:
        beat = Beat.model_validate_json(message.data)
        earlier = self.peers.by_id.get(beat.server)
        self.peers.hear(beat)
        if not earlier or (self.id in beat.knows and self.id not in earlier.beat.knows):
            self._mirroring.share_all()
            self._beat_soon()

    async def _hear_request(self, message: Msg) -> None:
        async def respond() -> None:
            answer = await self._answer(message.data)
            with suppress(nats.errors.Error):
                await message.respond(answer)

        self._clinic.tasks.start(respond())  # a stop must not wait for the request before it
