"""A device's levels, rate, loss and signal quality, from its events. No I/O and no clock."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from app.bridge.drivers.driver import Rows, Started
from app.bridge.numbering import Numbering
from app.bridge.profile import EMG_ROLES
from app.emg.inputs import Processing, Signal, Source
from app.emg.quality import check_channel, check_signal, source_warnings
from app.wire.stream import Channel, Layout

QUALITY_S = 2.0
LEVEL_S = 0.5
LEAST_RATE_S = 1.5
MOST_ARRIVALS = 5000


@dataclass(frozen=True)
class Level:
    """In the channel's unit, over the last half second. `rms` is about the mean, except for an envelope."""

    channel: Channel
    mean: float
    rms: float
    least: float
    greatest: float


class Checkup:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.received = 0
        self._end = 0
        self._numbering = Numbering(layout.sample_rate_hz)
        self._recent = np.empty((0, len(layout.channels)))  # NaN where a sample is missing
        self._arrivals: deque[tuple[float, int]] = deque(maxlen=MOST_ARRIVALS)

    @property
    def lost(self) -> int:
        return self._end - self.received

    def start(self, started: Started) -> None:
        self._numbering.start(started.boot_id)

    def take(self, rows: Rows, now_s: float) -> None:
        values = self.layout.values(rows.payload)
        first = self._numbering.place(rows.counter, len(values), now_s)
        kept = self._samples_in(QUALITY_S)
        gap = np.full((min(first - self._end, kept), values.shape[1]), np.nan)
        self._recent = np.concatenate([self._recent, gap, values])[-kept:]
        self._end = first + len(values)
        self.received += len(values)
        self._arrivals.append((now_s, self._end))

    def measured_rate_hz(self) -> float | None:
        """Between the promptest arrival of the first third and that of the last, as delay only ever adds."""
        if not self._arrivals or self._arrivals[-1][0] - self._arrivals[0][0] < LEAST_RATE_S:
            return None
        time_s, end = np.array(self._arrivals).T
        lag_s = time_s - end * (time_s[-1] - time_s[0]) / (end[-1] - end[0])
        third_s = (time_s[-1] - time_s[0]) / 3
        early = np.argmin(np.where(time_s <= time_s[0] + third_s, lag_s, np.inf))
        late = np.argmin(np.where(time_s >= time_s[-1] - third_s, lag_s, np.inf))
        return float((end[late] - end[early]) / (time_s[late] - time_s[early]))

    def levels(self) -> list[Level]:
        latest = self._recent[-self._samples_in(LEVEL_S) :]
        return [
            _level(channel, column) for channel, column in zip(self.layout.channels, latest.T, strict=True)
        ]

    def warnings(self) -> list[str]:
        layout = self.layout
        processing = Processing(layout.filter, layout.notch_hz)
        vl, vm = layout.column("vl"), layout.column("vm")
        muscles = [index for index, channel in enumerate(layout.channels) if channel.role in EMG_ROLES]
        messages = []
        if vl is not None and vm is not None:
            source = replace(self._source(vl), vm_rails=layout.channels[vm].rails)
            found = check_signal(Signal(source, self._recent[:, vl], self._recent[:, vm]), processing)
            muscles = [index for index in muscles if index not in (vl, vm)]
        else:
            found = list(source_warnings(self._source(muscles[0]))) if muscles else []
            messages.append("A session needs channels with the roles vl and vm. Name them VL and VM.")
        for index in muscles:
            channel, samples = layout.channels[index], self._recent[:, index]
            found += check_channel(samples, self._source(index), channel.rails, processing, channel.name)
        return messages + [warning.message for warning in found]

    def _source(self, index: int) -> Source:
        channel = self.layout.channels[index]
        is_envelope, measured_hz = channel.kind == "envelope", self.measured_rate_hz()
        return Source(self.layout.sample_rate_hz, channel.unit, is_envelope, channel.rails, None, measured_hz)

    def _samples_in(self, seconds: float) -> int:
        return max(1, round(seconds * self.layout.sample_rate_hz))


def _level(channel: Channel, column: NDArray[np.float64]) -> Level:
    present = column[~np.isnan(column)]
    if not present.size:
        return Level(channel, np.nan, np.nan, np.nan, np.nan)
    with np.errstate(over="ignore", invalid="ignore"):
        rms = np.sqrt(np.mean(present**2)) if channel.kind == "envelope" else present.std()
        return Level(channel, float(present.mean()), float(rms), float(present.min()), float(present.max()))
