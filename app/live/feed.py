"""One stream as it arrives: its position, its levels, its true rate and its last few seconds."""

import math
from collections import deque
from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.emg.inputs import Processing
from app.emg.live import LevelMeter
from app.emg.result import SignalWarning
from app.errors import VastusError
from app.live.blocks import cut
from app.storage.signals import muscle_columns, source_of
from app.wire.bridge_link import Block, encode_block
from app.wire.stream import DTYPES, Layout
from app.wire.viewer_link import encode_frame

RECENT_S = 10
MAX_RECENT_FRAMES = 1000
RATE_NEEDS_S = 10
CHECK_EVERY_S = 1.0  # which is every second turn of a station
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
        self._angle, self._shape = layout.column("angle"), (-1, len(layout.channels))
        self._has_pitches = layout.column("thigh_pitch") is not None
        self._in_counts = False
        self._meter: LevelMeter | None = None
        self._warnings: list[SignalWarning] = []
        self._checked_until = 0
        with suppress(VastusError):  # a station with only a CPM machine has no muscles to meter
            vl, vm = muscle_columns(layout)
            self._muscles = slice(None), slice(vl, vm + 1 if vm > vl else vm - 1 if vm else None, vm - vl)
            pair = layout.channels[vl], layout.channels[vm]
            # The usual case, in which no value is missing or infinite, and no sample need be converted.
            in_counts = layout.encoding == "int16" and not pair[0].offset and not pair[1].offset
            scales = (pair[0].scale, pair[1].scale) if in_counts else (1, 1)
            self._meter, self._in_counts = (
                LevelMeter(source_of(layout), processing_of(layout), scales),
                in_counts,
            )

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
        rows: NDArray[Any]
        if self._in_counts:
            rows = np.frombuffer(block.payload, DTYPES["int16"]).reshape(self._shape)
        else:
            rows = self.layout.values(block.payload)
        levels = self._meter.push(rows[self._muscles]) if self._meter else NO_LEVELS
        frame = encode_frame(levels, self._last_angle_deg(rows, block.payload), message)
        recent = self.recent
        recent.append((block.first_sample, frame))
        while recent[0][0] < block.first_sample - self._recent_samples:
            recent.popleft()
        return frame

    def _last_angle_deg(self, rows: NDArray[Any], payload: bytes) -> float:
        if self._angle is not None:
            channel, last = self.layout.channels[self._angle], rows.item(-1, self._angle)
            return float(last * channel.scale + channel.offset if self._in_counts else last)
        if not self._has_pitches:
            return math.nan
        angle_deg = self.layout.knee_angle_deg(self.layout.values(payload)[-1])
        return math.nan if angle_deg is None else float(angle_deg)

    def warnings(self) -> list[SignalWarning]:
        """Looked for anew after each `CHECK_EVERY_S` of signal. A look covers 2 s, so it misses no sample."""
        if self._meter and (self.next_sample or 0) >= self._checked_until:
            self._checked_until = (self.next_sample or 0) + round(CHECK_EVERY_S * self.layout.sample_rate_hz)
            self._warnings = self._meter.warnings(self.measured_rate_hz)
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
