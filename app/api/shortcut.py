"""A shorter way through uvicorn's websocket, past ASGI's queues and tasks, and for packets past its parser too.

At 10,000 packets a second those cost more than the measuring does. This only cuts the stream into frames:
any but a small, whole, binary one is checked and answered by the parser. It leans on uvicorn's own class, so
pyproject.toml holds uvicorn to one minor version.
"""

import struct
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol
from websockets.frames import apply_mask  # type: ignore[attr-defined]
from websockets.http11 import Request
from websockets.protocol import State

from app.api.tick import Tick

EXTENSION = "vastus.shortcut"
MAX_PACKET_BYTES = 4096
# More than this is a backlog or a flood, which must take turns with the other stations.
FRAMES_PER_TURN, BYTES_PER_TURN = 8, 64 * 1024
LAST_FRAMES = 64

# RFC 6455, section 5.2
WHOLE_TEXT, WHOLE_BINARY, MASKED, LONG, HUGE = 0x81, 0x82, 0x80, 126, 127
SHORT_HEAD, LONG_HEAD = struct.Struct(">BB"), struct.Struct(">BBH")
MASK_BYTES = 4


class Shortcut(WebSocketsSansIOProtocol):
    """While `on_message` is set, it is given the messages in place of ASGI's `receive`."""

    def __init__(self, tick: Tick, **uvicorns: Any) -> None:
        super().__init__(**uvicorns)
        self.on_message: Callable[[str | bytes], None] | None = None
        self._tick = tick
        self._unread = b""
        self._owed = 0  # bytes of a frame whose start the parser has had
        self._too_much_unread = self._ended = False

    def send_now(self, message: str | bytes) -> bool:
        """False if it has to go the ordinary way."""
        kind, payload = (
            (WHOLE_TEXT, message.encode()) if isinstance(message, str) else (WHOLE_BINARY, message)
        )
        size = len(payload)
        if size > MAX_PACKET_BYTES or not self.writable.is_set() or self.conn.state is not State.OPEN:
            return False
        head = SHORT_HEAD.pack(kind, size) if size < LONG else LONG_HEAD.pack(kind, LONG, size)
        self._tick.write(self.transport, head + payload)
        return True

    def handle_connect(self, event: Request) -> None:
        super().handle_connect(event)
        if not self.close_sent:
            self.scope["extensions"][EXTENSION] = {"protocol": self}

    def data_received(self, data: bytes) -> None:
        if not self.handshake_initiated:  # uvicorn hands over the request by itself
            super().data_received(data)
            return
        self._unread += data
        self._tick.add(self)
        if len(self._unread) > BYTES_PER_TURN:
            self._too_much_unread = True
            self.transport.pause_reading()

    def eof_received(self) -> bool:  # type: ignore[override]
        """It stays open until all that came has been heard."""
        self._ended = True
        self._tick.add(self)
        return True

    def connection_lost(self, exc: Exception | None) -> None:
        """After a reset, what had been read is still heard, but for a backlog: a bridge sends that again."""
        if self.conn.state is State.OPEN:
            with suppress(RuntimeError):  # uvloop's answer to a pong on a connection that is gone
                self._take_frames(LAST_FRAMES)
        self._unread = b""
        super().connection_lost(exc)

    def take_turn(self) -> bool:
        if self.transport.is_closing():
            return False
        if self._take_frames(FRAMES_PER_TURN):
            return True
        if self._ended:
            self.transport.close()
        elif self._too_much_unread and not self.transport.is_closing():
            self._too_much_unread = False
            if not self.read_paused:  # which uvicorn sets while messages wait in its queue
                self.transport.resume_reading()
        return False

    def send_receive_event_to_app(self) -> None:
        whole, message = b"".join(self.frames), None
        with suppress(UnicodeDecodeError):  # which the ordinary way refuses
            message = whole.decode() if self.curr_msg_data_type == "text" else whole
        if message is None or not self.on_message or self.read_paused or self.close_sent:
            super().send_receive_event_to_app()
        else:
            self.frames = []
            self.on_message(message)

    def _take_frames(self, most: int) -> bool:
        """Says whether there is more to take without waiting for more bytes."""
        data, at, has_more = self._unread, 0, bool(self._unread)
        while has_more and most and at < BYTES_PER_TURN:
            start, at, most = at, self._take_frame(data, at), most - 1
            has_more = start < at < len(data) and not self.conn.parser_exc
        self._unread = data[at:]
        return has_more

    def _take_frame(self, data: bytes, at: int) -> int:
        """Where the next frame begins, as far as `data` goes. That is `at` if too little of this one is there."""
        if not self._owed:
            start, stop = _payload_span(data, at)
            if start > len(data):
                return at
            is_packet = (
                data[at] == WHOLE_BINARY and data[at + 1] & MASKED and stop - start <= MAX_PACKET_BYTES
            )
            if is_packet and stop <= len(data) and self.on_message and self._is_in_order():
                self.on_message(apply_mask(data[start:stop], data[start - MASK_BYTES : start]))
                return stop
            self._owed = stop - at
        part = data[at : at + self._owed]
        self._owed -= len(part)
        super().data_received(part)
        return at + len(part)

    def _is_in_order(self) -> bool:
        """Whether a packet would overtake nothing, and the connection still takes messages."""
        return not (self.frames or self.read_paused or self.close_sent or self.conn.close_rcvd)


def _payload_span(data: bytes, at: int) -> tuple[int, int]:
    """Of the frame that begins at `at`. The start lies beyond `data` if its head is not all there."""
    start = at + SHORT_HEAD.size
    if start > len(data):
        return start, start
    second = data[at + 1]
    size = second & ~MASKED
    if size >= LONG:
        size_at, start = start, start + (8 if size == HUGE else 2)
        size = int.from_bytes(data[size_at:start])
    if second & MASKED:
        start += MASK_BYTES
    return start, start + size
