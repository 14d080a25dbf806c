"""One connection of a station's bridge: it holds the bridge to the protocol, and tells the station the rest."""

from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ValidationError

from app.live.feed import Feed
from app.live.outbox import Outbox
from app.wire.bridge_link import (
    PROTOCOL,
    DeviceState,
    Hello,
    ProtocolError,
    Resume,
    Resumed,
    Stream,
    decode_block,
    decode_text,
)

if TYPE_CHECKING:
    from app.live.station import Station

MAX_UNANSWERED_RESUMES = 100


class Link:
    def __init__(self, station: "Station", outbox: Outbox) -> None:
        self.outbox = outbox
        self.feed: Feed | None = None
        self.device_problem: str | None = None
        self._station = station
        self._greeted = False
        self._unanswered_resumes = 0
        self._wanted_from: int | None = None
        self._backlog_until = 0
        self._row_bytes = 0

    @property
    def caught_up(self) -> bool:
        """Whether the samples that the bridge had kept have all arrived."""
        feed = self.feed
        if not feed or self._unanswered_resumes:
            return False
        return (feed.next_sample or 0) >= self._backlog_until

    def send(self, topic: object, message: BaseModel) -> None:
        """A message that has not left yet is replaced by the next of its topic."""
        self.outbox.hurry_text(topic, message.model_dump_json())

    def resume(self) -> None:
        """Asks for the samples that the station's recordings still lack."""
        if self.feed:
            self._wanted_from = self._station.wanted_from(self.feed)
            self._unanswered_resumes += 1
            self.send(object(), Resume(stream_id=self.feed.stream_id, from_sample=self._wanted_from))

    def hear(self, message: str | bytes) -> None:
        """Raises `ProtocolError` for what the protocol does not allow."""
        if self.outbox.closing:
            return
        if isinstance(message, str):
            self._hear_text(decode_text(message))
        elif not self.feed:
            raise ProtocolError("A block came before any stream was announced.")
        elif not self._unanswered_resumes:  # else it was on its way before we asked, and would leave a hole
            block = decode_block(message, self._row_bytes)
            block_stop = block.first_sample + len(block.payload) // self._row_bytes
            self._station.take(self.feed, block, block_stop, message)

    def _hear_text(self, fields: dict[str, Any]) -> None:
        kind = fields["type"]
        try:
            if not self._greeted:
                self._greet(Hello.model_validate(fields))
            elif kind == "stream":
                self._open(Stream.model_validate(fields))
            elif kind == "resumed":
                self._resumed(Resumed.model_validate(fields))
            elif kind == "device":
                self.device_problem = DeviceState.model_validate(fields).problem
                self._station.announce()
            else:
                for companion in self._station.companions:
                    companion.message(fields)
        except ValidationError as error:
            first = error.errors()[0]
            expected = kind if self._greeted else "hello"
            place = ".".join(map(str, first["loc"]))
            raise ProtocolError(f"Bad {expected} message: {place}: {first['msg']}") from None

    def _greet(self, hello: Hello) -> None:
        if hello.protocol != PROTOCOL:
            raise ProtocolError(f"This server speaks version {PROTOCOL} of the bridge protocol.")
        self._greeted = True
        self.send("hello", Hello())
        self._station.attach(self)

    def _open(self, stream: Stream) -> None:
        if self._unanswered_resumes > MAX_UNANSWERED_RESUMES:
            raise ProtocolError("Streams were announced without an answer to any resume message.")
        self.feed, self._row_bytes = self._station.open_stream(stream), stream.layout.row_bytes
        self.resume()
        self._station.announce()

    def _resumed(self, resumed: Resumed) -> None:
        if not self._unanswered_resumes:
            raise ProtocolError("A resumed message came that was not asked for.")
        self._unanswered_resumes -= 1
        # With nothing asked for, or nothing more to be had, there is no backlog to wait for.
        until = resumed.backlog_until or 0
        self._backlog_until = until if self._wanted_from is not None and until > self._wanted_from else 0
