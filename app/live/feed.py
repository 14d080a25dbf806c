"""One stream as it arrives: its position, its levels, its true rate and its last few seconds."""

import math
from collections import deque
from contextlib import suppress

import numpy as np

from app.emg.inputs import Processing
from app.emg.live import LevelMeter
from app.emg.result import SignalWarning
from app.errors import VastusError
from app.live.blocks import cut
from app.storage.signals import muscle_columns, source_of
from app.wire.bridge_link import Block, encode_block
from app.wire.stream import Layout
from app.wire.viewer_link import encode_frame

RECENT_S = 10
MAX_RECENT_FRAMES = 1000
RATE_NEEDS_S = 10
NO_LEVELS = (math.nan,) * 4


def processing_of(layout: Layout) -> Processing:
    return Processing(layout.filter, layout.notch_hz)


class Feed:
    def __init__(self, stream_id: str, layout: Layout) -> None:
        self.stream_id, self.layout = stream_id, layout
        self.next_sample: int | None = None
        self.measured_rate_hz: float | None = None
        self.recent: deque[tuple[int, bytes]] = deque(maxlen=MAX_RECENT_FRAMES)  # (first sample, frame)
        self._recent_samples = RECENT_S * layout.sample_rate_hz
        self._sent_at = 0.0
        self._rate_origin: tuple[int, float] | None = None
        self._scales = np.array([channel.scale for channel in layout.channels])
        self._offsets = np.array([channel.offset for channel in layout.channels])
        self._angle = layout.column("angle")
        self._meter: LevelMeter | None = None
        with suppress(VastusError):  # a station with only a CPM machine has no muscles to meter
            self._muscles = list(muscle_columns(layout))
            self._meter = LevelMeter(source_of(layout), processing_of(layout))

    def push(self, block: Block, block_stop: int, message: bytes) -> bytes | None:
        """The frame for viewers, or None for a block that they have seen."""
        expected = self.next_sample
        if expected is not None and block.first_sample != expected:
            if not (new := cut(block, self.layout, expected, block_stop)):
                return None
            block, message = new, encode_block(new)
            if self._meter and block.first_sample > expected:
                self._meter.skip(block.first_sample - expected)
        self.next_sample, self._sent_at = block_stop, block.sent_at
        if self.layout.encoding == "int16":  # the usual case, which can be neither infinite nor missing
            values = self.layout.numbers(block.payload) * self._scales + self._offsets
        else:
            values = self.layout.values(block.payload)
        levels = self._meter.push(values.take(self._muscles, axis=1)) if self._meter else NO_LEVELS
        angle = self.layout.knee_angle_deg(values[-1]) if self._angle is None else values[-1, self._angle]
        frame = encode_frame(levels, math.nan if angle is None else float(angle), message)
        recent = self.recent
        recent.append((block.first_sample, frame))
        while recent[0][0] < block.first_sample - self._recent_samples:
            recent.popleft()
        return frame

    def warnings(self) -> list[SignalWarning]:
        return self._meter.warnings(self.measured_rate_hz) if self._meter else []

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
