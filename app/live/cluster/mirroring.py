"""Lets a viewer at any server see any station: states go to all servers, frames only to those that watch."""

import asyncio
from contextlib import suppress
from weakref import WeakKeyDictionary

from nats.aio.msg import Msg

from app.errors import TooMany, VastusError
from app.live.clinic import Clinic
from app.live.cluster.bus import Bus
from app.live.cluster.peers import Peers
from app.live.outbox import Outbox
from app.live.station import Station
from app.live.views import StationMessage
from app.storage.tables.base import new_id

SERVER_GONE = "The server that held it does not answer. Its bridge will connect to another by itself."


class Mirroring:
    def __init__(self, clinic: Clinic, bus: Bus, peers: Peers, own_id: str) -> None:
        self._clinic, self._bus, self._peers, self._own_id = clinic, bus, peers, own_id
        self._news = Outbox()
        self._names: WeakKeyDictionary[Outbox, str] = WeakKeyDictionary()
        self._viewers: dict[str, Outbox] = {}
        self._relays: dict[tuple[str, str], tuple[Station, asyncio.Task[None]]] = {}
        self._mirrored: set[str] = set()

    async def start(self) -> None:
        self._clinic.on_publish = self.share
        await self._bus.listen("state", self._hear_state)
        await self._bus.listen(f"frames.{self._own_id}.*", self._hear_frame)
        self._clinic.tasks.start(self._pass_on(self._news, "state"))

    def share(self, station: Station, topic: str, text: str) -> None:
        if station.claim:
            self._news.put_text(
                (station.id, topic), f"{self._own_id} {station.claim.rank} {station.id} {topic} {text}"
            )

    def share_all(self) -> None:
        for station in self._clinic.stations.values():
            for topic, text in station.audience.latest.items():
                self.share(station, str(topic), text)

    def own_viewers(self) -> dict[str, tuple[str, str]]:
        """Those here who watch another server's station, each under a name that frames can be sent to."""
        watching = {
            self._names.setdefault(outbox, new_id()): (outbox, station.id, credential_id)
            for station in self._clinic.stations.values()
            if not station.claim
            for outbox, credential_id in station.audience.viewers.items()
        }
        self._viewers = {name: each[0] for name, each in watching.items()}
        return {name: each[1:] for name, each in watching.items()}

    def follow_peers(self) -> None:
        """Starts and ends relays for the others' viewers, and marks the stations of a server that has gone."""
        stations = self._clinic.stations
        wanted = {
            (peer.id, name): (station, credential_id)
            for peer in self._peers.by_id.values()
            for name, (station_id, credential_id) in peer.beat.viewers.items()
            if (station := stations.get(station_id)) and station.claim
        }
        for key, (station, relay) in list(self._relays.items()):
            if key not in wanted or wanted[key][0] is not station:
                relay.cancel()
                del self._relays[key]
        for key in wanted.keys() - self._relays.keys():
            self._relays[key] = wanted[key][0], self._clinic.tasks.start(self._relay(*wanted[key], *key))
        held_elsewhere = {each for peer in self._peers.by_id.values() for each in peer.beat.ranks}
        for station_id in self._mirrored - held_elsewhere:
            if (station := stations.get(station_id)) and not station.claim and (last := station.remote):
                station.remote = last.model_copy(update={"online": False, "problem": SERVER_GONE})
                self._clinic.renew(station)
        self._mirrored = held_elsewhere

    async def _relay(self, station: Station, credential_id: str, server: str, name: str) -> None:
        outbox = Outbox()
        with suppress(TooMany), station.watched(outbox, credential_id):
            while (message := await outbox.get()) is not None:
                if isinstance(message, bytes) or message.startswith('{"type":"skipped"'):
                    await self._bus.tell(f"frames.{server}.{name}", _as_bytes(message))

    async def _pass_on(self, outbox: Outbox, subject: str) -> None:
        while (message := await outbox.get()) is not None:
            await self._bus.tell(subject, _as_bytes(message))

    async def _hear_frame(self, message: Msg) -> None:
        if outbox := self._viewers.get(message.subject.rpartition(".")[2]):
            if message.data.startswith(b"{"):
                outbox.put_text("skipped", message.data.decode())
            else:
                outbox.put_frame(message.data)

    async def _hear_state(self, message: Msg) -> None:
        server, rank, station_id, topic, text = message.data.decode().split(" ", 4)
        holder = self._peers.holder(station_id)
        if holder and (holder.beat.ranks[station_id], holder.id) > (float(rank), server):
            return
        with suppress(VastusError):  # it was removed, or is new and the database is down
            station = await self._clinic.station(station_id)
            if station.claim and (station.claim.rank, self._own_id) < (float(rank), server):
                station = self._clinic.renew(station)
            if not station.claim:
                if topic == "station":
                    station.remote = StationMessage.model_validate_json(text).station
                station.publish_text(topic, text)


def _as_bytes(message: str | bytes) -> bytes:
    return message.encode() if isinstance(message, str) else message
