"""A treatment station as it is now: its bridge, its samples, what is being recorded and who is watching."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol

from pydantic import BaseModel

from app.emg.result import SignalWarning
from app.errors import Conflict
from app.live.audience import Audience
from app.live.claim import Claim
from app.live.companion import Companion
from app.live.feed import Feed
from app.live.link import Link
from app.live.metering import Metering
from app.live.outbox import Outbox
from app.live.recorder import Recorder
from app.live.session import LiveSession
from app.live.views import SignalCheck, StationMessage, StationView
from app.storage.tables.sessions import UNDER_WAY
from app.wire.bridge_link import CLOSE_REPLACED, CLOSE_TRY_AGAIN, Block, ShowCue, Stored, Stream
from app.wire.stream import Cue

MAX_VIEWERS = 50
SILENT_AFTER_S = 3.0
TAKEN = "Another server has taken this station."


class Host(Protocol):
    """What a station needs of its server."""

    metering: Metering

    def published(self, station: "Station", topic: str, text: str) -> None: ...

    def save_soon(self) -> None: ...

    def score_soon(self, station: "Station", session: LiveSession) -> None: ...


class Station:
    """`sessions` holds those that are not finally stored, oldest first. `shown` is the one that viewers see."""

    def __init__(self, station_id: str, name: str, host: Host, audience: Audience | None = None) -> None:
        self.id, self.name = station_id, name
        self.audience = audience or Audience(MAX_VIEWERS)
        self.claim: Claim | None = None
        self.remote: StationView | None = None  # as told by another server that holds it
        self.link: Link | None = None
        self.feed: Feed | None = None
        self.heard_at = time.monotonic()  # when the last block came, or we began to wait for one
        self.recorders: list[Recorder] = []
        self.companions: list[Companion] = []
        self.sessions: list[LiveSession] = []
        self.shown: LiveSession | None = None
        self.signal_check: SignalCheck | None = None
        self.warnings: list[SignalWarning] = []
        self.attendants: set[str] = set()  # the credentials of those who started what is under way
        self.taps: list[Callable[[Block, int], None]] = []  # each is shown every block, and where it stops
        self._host = host
        self._occupation: str | None = None
        self._cue: Cue = "idle"
        self._announced_online = self._retired = False

    @property
    def problem(self) -> str | None:
        link = self.link
        if not link:
            return "Its bridge is not connected. Start `vastus bridge` on the station's computer."
        if link.device_problem:
            return link.device_problem
        if (
            not link.feed
            or link.feed.next_sample is None
            or time.monotonic() - self.heard_at > SILENT_AFTER_S
        ):
            return "Its bridge is connected, but no samples arrive. Check the device and its cable."
        return None if link.caught_up else "It is sending the samples that it kept. Wait a moment."

    @property
    def away(self) -> bool:
        """Whether its bridge may hold samples that have not reached us."""
        link = self.link
        if not link or not link.caught_up:
            return True
        return not link.device_problem and time.monotonic() - self.heard_at > SILENT_AFTER_S / 3

    @property
    def session(self) -> LiveSession | None:
        """The one under way."""
        return self.sessions[-1] if self.sessions and not self.sessions[-1].ending else None

    @property
    def active(self) -> bool:
        elsewhere = self.remote and self.remote.session and self.remote.session.status in UNDER_WAY
        return bool(self.session or elsewhere) or any(companion.active for companion in self.companions)

    def online_feed(self) -> Feed:
        if (problem := self.problem) or not self.feed:
            raise Conflict(f"The station {self.name} is offline. {problem}")
        return self.feed

    @contextmanager
    def occupied(self, occupation: str) -> Iterator[None]:
        """Keeps sessions, and all else that needs the patient's attention, from starting meanwhile."""
        if present := "a session is under way" if self.session else self._occupation:
            raise Conflict(f"The station {self.name} is busy: {present}. Wait for its end, or stop it.")
        self._occupation = occupation
        try:
            yield
        finally:
            self._occupation = None

    async def all_stored(self) -> None:
        for session in list(self.sessions):
            await session.closed.wait()

    # To the bridge and the viewers

    def send(self, topic: object, message: BaseModel) -> None:
        """To the bridge, if there is one. Nothing is kept for a later connection."""
        if self.link:
            self.link.send(topic, message)

    def show_cue(self, cue: Cue) -> None:
        if cue != self._cue:
            self._cue = cue
            self.send("cue", ShowCue(cue=cue))

    def publish(self, topic: str, message: BaseModel) -> None:
        """To this station's viewers and the clinic's, and to those who join later."""
        self.publish_text(topic, message.model_dump_json())

    def publish_text(self, topic: str, text: str) -> None:
        if not self._retired:
            self.audience.publish(topic, text)
            self._host.published(self, topic, text)

    def retire(self) -> None:
        """It was removed, or another object stands for it now. This one says no more to any viewer."""
        self._retired = True
        if link := self.link:
            link.outbox.close(CLOSE_TRY_AGAIN, TAKEN)
            self.detach(link)

    @contextmanager
    def watched(self, outbox: Outbox, credential_id: str) -> Iterator[None]:
        """A viewer starts with the present state and the last few seconds of signal."""
        with self.audience.joined(outbox, credential_id):
            for frame in self.feed.recent if self.feed else ():
                outbox.put_frame(frame)
            yield

    def view(self) -> StationView:
        if self.remote:
            return self.remote
        problem, feed = self.problem, self.feed
        return StationView(
            id=self.id,
            name=self.name,
            online=problem is None,
            problem=problem,
            stream_id=feed and feed.stream_id,
            layout=feed and feed.layout,
            warnings=[] if problem else self.warnings,
            signal_check=self.signal_check,
            session=self.shown and self.shown.view(),
        )

    def announce(self) -> None:
        self._announced_online = self.problem is None
        self.publish("station", StationMessage(station=self.view()))

    def announce_if_changed(self, warnings: list[SignalWarning]) -> None:
        if warnings != self.warnings or self._announced_online != (self.problem is None):
            self.warnings = warnings
            self.announce()

    def session_changed(self, session: LiveSession) -> None:
        if session is self.shown:
            self.show_cue(session.phase.cue if session.phase else "idle")
            self.announce()
        if session.scoring.needs_worker:
            self._host.score_soon(self, session)
        if session.ending:
            self._host.save_soon()

    def take_up(self, restored: list[LiveSession]) -> None:
        """Sessions that an earlier server left unfinished."""
        self.heard_at = time.monotonic()
        for session in restored:
            self.recorders.append(session.recorder)
            self.sessions.append(session)
            if not session.result_saved.is_set():
                self.shown = session
                self.session_changed(session)
        if restored and self.link and self.link.feed:
            self._give_up_on_other_streams(self.link.feed)
            self.link.resume()
        self.announce()

    def acknowledge(self) -> None:
        """Tells the bridge which samples it may forget."""
        feed = self.link and self.link.feed
        if feed and feed.next_sample is not None and (not self.claim or self.claim.confirmed):
            # A complete one counts too: were its end lost with this server, the next would want what follows.
            unsaved = (each.saved_until for each in self._recorders_of(feed))
            self.send(
                "stored", Stored(stream_id=feed.stream_id, until_sample=min([feed.next_sample, *unsaved]))
            )

    # From the bridge

    def attach(self, link: Link) -> None:
        if self._retired:
            link.outbox.close(CLOSE_TRY_AGAIN, TAKEN)
            return
        if self.link:
            self.link.outbox.close(CLOSE_REPLACED, "Another bridge has connected as this station.")
            self.detach(self.link)
        self.link = link
        link.send("cue", ShowCue(cue=self._cue))
        for companion in self.companions:
            companion.connected()
        self.announce()

    def detach(self, link: Link) -> None:
        if link is self.link:
            self.link = None
            for companion in self.companions:
                companion.disconnected()
            self.announce()

    def open_stream(self, stream: Stream) -> Feed:
        """A bridge sends its streams oldest first, so no more will come of any other."""
        self._host.metering.flush()  # or a frame of the last stream could follow the news of this one
        feed = self.feed
        same = feed and (feed.stream_id, feed.layout) == (stream.stream_id, stream.layout)
        if not feed or not same or self.wanted_from(feed) is None:
            self.feed = feed = Feed(stream.stream_id, stream.layout, self._host.metering, self.audience)
            self.warnings = []
            for outbox in self.audience.viewers:
                outbox.drop_frames()
        if not same:
            self.signal_check = None
        self._give_up_on_other_streams(feed)
        return feed

    def wanted_from(self, feed: Feed) -> int | None:
        """The first sample that a recording still lacks, if any does."""
        if not (lacking := [each.taken_until for each in self._recorders_of(feed) if not each.all_taken]):
            return None
        return min(lacking if feed.next_sample is None else [*lacking, feed.next_sample])

    def take(self, feed: Feed, block: Block, block_stop: int, message: bytes) -> None:
        """The path of every packet: keep it short."""
        self.heard_at = time.monotonic()
        for recorder in self.recorders:
            if recorder.stream_id == feed.stream_id:
                recorder.add(block, block_stop)
        feed.push(block, block_stop, message)
        for session in self.sessions:
            if session.advance(block, block_stop):
                self.session_changed(session)
        for companion in self.companions:
            companion.block(block, block_stop)
        for tap in self.taps:
            tap(block, block_stop)
        if not self._announced_online and self.problem is None:
            self.announce()

    def _give_up_on_other_streams(self, feed: Feed) -> None:
        for session in self.sessions:
            if not session.recorder.belongs_to(feed):
                session.give_up("The station's device or its settings changed.")
                self.session_changed(session)
        for recorder in self.recorders:  # a CPM run's too, since rows of another layout could not be packed
            if not recorder.belongs_to(feed):
                recorder.give_up()

    def _recorders_of(self, feed: Feed) -> Iterator[Recorder]:
        return (recorder for recorder in self.recorders if recorder.belongs_to(feed))
