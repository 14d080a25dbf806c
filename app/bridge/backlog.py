"""The newest blocks of one stream, in memory."""

import threading
from collections import deque
from collections.abc import Iterable, Iterator

from app.bridge.numbering import Anchor
from app.wire.bridge_link import Block
from app.wire.stream import Layout

MAX_RECENT_BYTES = 32 * 1024 * 1024  # reached only while a write to the disk hangs
BLOCK_OVERHEAD_BYTES = 200
KEEP_SAVED_S = 5  # so that a sender which is a little behind needs no disk


class Backlog:
    """Any thread may call it, and no call waits for more than another's list work."""

    def __init__(self, stream_id: str, layout: Layout, anchor: Anchor | None = None) -> None:
        self.stream_id, self.layout, self.anchor = stream_id, layout, anchor
        self.row_bytes = layout.row_bytes
        self.stored_until = 0  # the server wants nothing before this
        self.used_until = 0  # the server has seen the numbers before this
        self.saved_until = self.end  # the spool has dealt with everything before this
        self.recent_from = self.end  # from here on, what is not in memory never came
        self._recent: deque[Block] = deque()
        self._recent_bytes = 0
        self._lock = threading.Lock()

    @property
    def end(self) -> int:
        """The number after the newest sample."""
        return self.anchor.sample if self.anchor else 0

    def end_of(self, block: Block) -> int:
        return block.first_sample + len(block.payload) // self.row_bytes

    def append(self, block: Block, anchor: Anchor) -> None:
        with self._lock:
            self._recent.append(block)
            self._recent_bytes += len(block.payload) + BLOCK_OVERHEAD_BYTES
            self.anchor = anchor
            saved_long_ago = self.saved_until - KEEP_SAVED_S * self.layout.sample_rate_hz
            while self._recent and (
                self.end_of(self._recent[0]) <= max(self.stored_until, saved_long_ago)
                or self._recent_bytes > MAX_RECENT_BYTES
            ):
                oldest = self._recent.popleft()
                self._recent_bytes -= len(oldest.payload) + BLOCK_OVERHEAD_BYTES
                self.recent_from = self.end_of(oldest)

    def since(self, sample: int) -> tuple[list[Block], int, Anchor | None]:
        """The blocks in memory that reach past `sample`, with `recent_from` and `anchor` at that moment."""
        with self._lock:
            blocks = []
            for block in reversed(self._recent):
                if self.end_of(block) <= sample:
                    break
                blocks.append(block)
            return blocks[::-1], self.recent_from, self.anchor

    def joined(self, blocks: Iterable[Block], from_sample: int, max_bytes: int) -> Iterator[Block]:
        """The same samples from `from_sample` on, in as few blocks of at most `max_bytes` as gaps allow."""
        max_bytes -= max_bytes % self.row_bytes
        first, sent_at, payload = from_sample, 0.0, bytearray()
        for block in blocks:
            skipped = max(from_sample - block.first_sample, 0)
            if block.first_sample + skipped != first + len(payload) // self.row_bytes:
                if payload:
                    yield Block(first, sent_at, bytes(payload))
                first, payload = block.first_sample + skipped, bytearray()
            sent_at = block.sent_at
            payload += block.payload[skipped * self.row_bytes :]
            while len(payload) >= max_bytes:
                yield Block(first, sent_at, bytes(payload[:max_bytes]))
                first += max_bytes // self.row_bytes
                del payload[:max_bytes]
        if payload:
            yield Block(first, sent_at, bytes(payload))
