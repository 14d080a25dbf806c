"""A shorter way for sample packets through uvicorn's websocket, past ASGI's queues, tasks and wrappers.

At 10,000 packets a second those cost more than the measuring does. Everything else, and any packet that
would overtake another or must wait, goes the ordinary way. It leans on uvicorn's own class, so
pyproject.toml holds uvicorn to one minor version.
"""

import struct
from collections.abc import Callable

from uvicorn.protocols.websockets.websockets_sansio_impl import WebSocketsSansIOProtocol
from websockets.http11 import Request
from websockets.protocol import State

EXTENSION = "vastus.shortcut"
MAX_PACKET_BYTES = 4096
PACKETS_PER_READ = 8  # more than that is a backlog or a flood, which must take turns with the other stations
BINARY_FRAME = 0x82
SHORT_HEAD, LONG_HEAD = struct.Struct(">BB"), struct.Struct(">BBH")  # RFC 6455, section 5.2


class Shortcut(WebSocketsSansIOProtocol):
    on_packet: Callable[[bytes], None] | None = None
    _packets_left = 0

    def send_now(self, message: bytes) -> bool:
        """False if it has to go the ordinary way."""
        size = len(message)
        if size > MAX_PACKET_BYTES or not self.writable.is_set():
            return False
        if self.conn.state is not State.OPEN or self.transport.is_closing():
            return False
        head = SHORT_HEAD.pack(BINARY_FRAME, size) if size < 126 else LONG_HEAD.pack(BINARY_FRAME, 126, size)
        self.transport.write(head + message)
        return True

    def handle_connect(self, event: Request) -> None:
        super().handle_connect(event)
        if not self.close_sent:
            self.scope["extensions"][EXTENSION] = {"protocol": self}

    def data_received(self, data: bytes) -> None:
        self._packets_left = PACKETS_PER_READ
        super().data_received(data)

    def send_receive_event_to_app(self) -> None:
        frames = self.frames
        is_packet = (
            self.curr_msg_data_type == "bytes" and len(frames) == 1 and len(frames[0]) <= MAX_PACKET_BYTES
        )
        if is_packet and self.on_packet and self._packets_left and self.queue.empty() and not self.close_sent:
            self._packets_left -= 1
            self.on_packet(frames.pop())
        else:
            super().send_receive_event_to_app()
