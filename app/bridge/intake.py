"""From a driver's rows to numbered blocks of about 20 ms. No I/O and no clock."""

from collections.abc import Callable

from app.bridge.backlog import Backlog
from app.bridge.drivers.driver import Rows, Started
from app.bridge.numbering import Numbering
from app.bridge.spool import Spool
from app.wire.bridge_link import Block

BLOCK_S = 0.02


class Intake:
    """Each block goes into its stream's backlog, then to `on_block`. `now_s` is Unix time."""

    def __init__(self, spool: Spool, on_block: Callable[[Backlog, Block], None]) -> None:
        self._spool, self._on_block = spool, on_block
        self._backlog: Backlog | None = None
        self._payload = bytearray()
        self._first = 0
        self._begun_s = 0.0

    def start(self, started: Started) -> None:
        self.flush()
        self._backlog = self._spool.stream_for(started.layout)
        self._numbering = Numbering(started.layout.sample_rate_hz, self._backlog.anchor)
        self._numbering.start(started.boot_id)

    def take(self, rows: Rows, now_s: float) -> None:
        backlog = self._backlog
        assert backlog
        count, held = len(rows.payload) // backlog.row_bytes, len(self._payload) // backlog.row_bytes
        first = self._numbering.place(rows.counter, count, now_s, backlog.used_until)
        if first != self._first + held or not held:
            self.flush()
            self._first, self._begun_s, held = first, now_s, 0
        self._payload += rows.payload
        self._anchor = self._numbering.anchor
        if held + count >= int(BLOCK_S * backlog.layout.sample_rate_hz):
            self.flush()

    def flush_if_due(self, now_s: float) -> None:
        if not 0 <= now_s - self._begun_s < BLOCK_S:
            self.flush()

    def flush(self) -> None:
        if self._payload and self._backlog and self._anchor:
            block = Block(self._first, self._anchor.time_s, bytes(self._payload))
            self._payload.clear()
            self._backlog.append(block, self._anchor)
            self._on_block(self._backlog, block)
