"""One stream as it arrives: its position, its warnings, its true rate and its last few seconds."""

from collections import deque

from app.emg.live import QualityWatch
from app.emg.result import SignalWarning
from app.live.audience import Audience
from app.live.blocks import cut
from app.live.metering import Metering, processing_of
from app.storage.signals import source_of
from app.wire.bridge_link import Block, encode_block
from app.wire.stream import Layout
from app.wire.viewer_link import FRAME_HEAD_BYTES

RECENT_S = 10
MAX_RECENT_FRAMES = 1000
RATE_NEEDS_S = 10
CHECK_EVERY_S = 1.0  # which is every second turn of a station


class Recent:
    """Shows each frame to the viewers, and keeps those of the last `RECENT_S` for one who joins later."""

    def __init__(self, layout: Layout, audience: Audience) -> None:
        self.frames: deque[bytes] = deque()
        self._viewers = audience.viewers
        self._room = round(RECENT_S * layout.sample_rate_hz) * layout.row_bytes

    def show(self, frame: bytes) -> None:
        for outbox in self._viewers:
            outbox.put_frame(frame)
        frames = self.frames
        while frames and (self._room < 0 or len(frames) >= MAX_RECENT_FRAMES):
            self._room += len(frames.popleft()) - FRAME_HEAD_BYTES
        frames.append(frame)
        self._room -= len(frame) - FRAME_HEAD_BYTES


class Feed:
    def __init__(self, stream_id: str, layout: Layout, metering: Metering, audience: Audience) -> None:
        self.stream_id, self.layout = stream_id, layout
        self.next_sample: int | None = None
        self.measured_rate_hz: float | None = None
        recent = Recent(layout, audience)
        self.recent = recent.frames
        self._metering, self._metered = metering, metering.open(layout, recent.show)
        self._sent_at = 0.0
        self._rate_origin: tuple[int, float] | None = None
        has_muscles = self._metered.bank.meters is not None
        self._watch = QualityWatch(source_of(layout), processing_of(layout)) if has_muscles else None
        self._warnings: list[SignalWarning] = []
        self._checked_until = 0

    def push(self, block: Block, block_stop: int, message: bytes) -> None:
        """Viewers get a frame of what they have not seen yet."""
        expected = self.next_sample
        if expected is not None and block.first_sample != expected:
            if not (new := cut(block, self.layout, expected, block_stop)):
                return
            block, message = new, encode_block(new)
            if block.first_sample > expected:
                self._metering.skip(self._metered, block.first_sample - expected)
        self.next_sample, self._sent_at = block_stop, block.sent_at
        self._metering.add(self._metered, block.payload, message)

    def warnings(self) -> list[SignalWarning]:
        """Looked for anew after each `CHECK_EVERY_S` of signal. A look covers 2 s, so it misses no sample."""
        meters, position = self._metered.bank.meters, self.next_sample or 0
        if meters and self._watch and position >= self._checked_until:
            self._checked_until = position + round(CHECK_EVERY_S * self.layout.sample_rate_hz)
            last = meters.watched(self._metered.seat)
            self._warnings = self._watch.warnings(last, position, self.measured_rate_hz)
        return self._warnings

    def measure_rate(self, *, live: bool) -> None:
        """By the bridge's clock, over a stretch with no outage or backlog in it."""
        if not live or self.next_sample is None:
            self._rate_origin = None
        elif self._rate_origin is None:
            self._rate_origin = self.next_sample, self._sent_at
        elif (elapsed_s := self._sent_at - self._rate_origin[1]) >= RATE_NEEDS_S:
            self.measured_rate_hz = (self.next_sample - self._rate_origin[0]) / elapsed_s or None
            if elapsed_s > 6 * RATE_NEEDS_S:  # start afresh, so that a clock that was set is soon forgotten
                self._rate_origin = None
