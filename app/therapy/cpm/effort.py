"""The level of one EMG channel that may drive a motor, and whether it can be trusted.

A level is the RMS of the last 200 ms. A raw channel is always high-passed first, whatever the station's
filter, since a motor tugs at leads and a drifting offset must not look like effort. Calibration runs this
same code. The filter is plain Python: importing SciPy would stall the bridge for longer than the watchdog.
"""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

from app.emg.inputs import ENVELOPE_S
from app.errors import VastusError
from app.wire.stream import Layout

Samples = NDArray[np.float64]

HIGH_PASS_HZ = 20
BUTTERWORTH_Q = (1 / (2 * math.cos(math.pi / 8)), 1 / (2 * math.cos(3 * math.pi / 8)))  # fourth order
NOTCH_Q = 30
LEAST_RAW_RATE_HZ = 200
LEAST_ENVELOPE_RATE_HZ = 10
LARGEST_VALUE = 1e12
RAILED_SHARE = 0.1
HUM_SHARE = 0.8


class Section:
    """One second-order filter that blocks a frequency: a high-pass blocks 0 Hz, a notch its own."""

    def __init__(self, hz: float, quality: float, rate_hz: float, notch: bool = False) -> None:
        turn = 2 * math.pi * hz / rate_hz
        cos, alpha = math.cos(turn), math.sin(turn) / (2 * quality)
        outer, middle = (1.0, -2 * cos) if notch else ((1 + cos) / 2, -1 - cos)
        self._gains = [gain / (1 + alpha) for gain in (outer, middle, -2 * cos, 1 - alpha)]
        self._state = 0.0, 0.0

    def filter(self, samples: list[float]) -> list[float]:
        outer, middle, a1, a2 = self._gains
        first, second = self._state
        filtered = []
        for x in samples:
            y = outer * x + first
            first, second = middle * x - a1 * y + second, outer * x - a2 * y
            filtered.append(y)
        self._state = first, second
        return filtered


class EffortMeter:
    def __init__(self, layout: Layout, channel_name: str) -> None:
        names = [channel.name for channel in layout.channels]
        if channel_name not in names:
            raise VastusError(f"The station has no channel {channel_name!r}. Choose one of its EMG channels.")
        self._column = names.index(channel_name)
        self.channel = layout.channels[self._column]
        self._rate_hz = rate_hz = layout.sample_rate_hz
        self._is_raw = self.channel.kind == "raw"
        if self.channel.role not in ("vl", "vm", "emg"):
            raise VastusError(f"The channel {channel_name!r} is not EMG. Choose an EMG channel.")
        if rate_hz < (least_hz := LEAST_RAW_RATE_HZ if self._is_raw else LEAST_ENVELOPE_RATE_HZ):
            raise VastusError(
                f"EMG at {rate_hz:g} Hz is too slow to steer by. Sample at {least_hz} Hz or more."
            )

        self._sections = [Section(HIGH_PASS_HZ, q, rate_hz) for q in BUTTERWORTH_Q if self._is_raw]
        if self._is_raw and layout.notch_hz:
            self._sections.append(Section(layout.notch_hz, NOTCH_Q, rate_hz, notch=True))
        self._offset: float | None = None
        self._size = round(ENVELOPE_S * rate_hz)
        self._raw = np.full(self._size, np.nan)  # the last window, oldest first
        self._filtered = np.full(self._size, np.nan)
        self._seen = 0

    def push(self, values: Samples) -> Samples:
        """(samples, channels) in, a level per sample out: NaN before a full window, or if half is missing."""
        raw = values[:, self._column]
        if not len(raw):
            return np.empty(0)
        filtered = self.filter(values)
        present = ~np.isnan(filtered)
        joined = np.concatenate([self._filtered[1:], filtered])
        self._filtered = joined[-self._size :]
        self._raw = np.concatenate([self._raw, np.where(present, raw, np.nan)])[-self._size :]

        window = np.ones(self._size)
        counts = np.convolve(~np.isnan(joined), window, "valid")
        sums = np.convolve(np.nan_to_num(joined) ** 2, window, "valid")
        levels: Samples = np.sqrt(sums / np.where(counts >= self._size / 2, counts, np.nan))
        levels[: max(self._size - 1 - self._seen, 0)] = np.nan
        self._seen += len(raw)
        return levels

    def latest_level(self) -> float:
        """The RMS of the window's newer half, or NaN if any of that is missing."""
        return float(np.sqrt(np.mean(self._filtered[self._size // 2 :] ** 2)))

    def skip(self, count: int) -> None:
        """Samples that never came."""
        self.push(np.full((min(count, self._size), self._column + 1), np.nan))

    def problem(self, harmless_level: float) -> str | None:
        """What is wrong with the last window. Hum up to `harmless_level` moves nothing, so it passes."""
        raw = self._raw[~np.isnan(self._raw)]
        if self._seen < self._size or len(raw) < self._size / 2:
            return "is missing samples"
        if raw.min() == raw.max():
            return "is flat"
        if self.channel.rails:
            low, high = self.channel.rails
            margin = (high - low) / 1000
            railed = (raw >= high - margin) | (self._is_raw & (raw <= low + margin))
            if railed.mean() > RAILED_SHARE:
                return "is clipping"
        if self._is_raw:
            filtered = np.nan_to_num(self._filtered)
            power = filtered @ filtered / len(raw)
            hum = 2 * (np.abs(_mains(self._rate_hz, self._size) @ filtered).max() / len(raw)) ** 2
            if power > harmless_level**2 and hum > HUM_SHARE * power:
                return "is mostly mains hum, as from a loose electrode"
        return None

    def filter(self, values: Samples) -> Samples:
        """The channel's next samples, filtered. A missing one stays NaN and leaves the filter as it was."""
        present = np.abs(values[:, self._column]) < LARGEST_VALUE
        samples = values[present, self._column]
        if self._is_raw and len(samples):
            if self._offset is None:
                self._offset = float(samples[0])  # so that the filter starts without a step
            samples = samples - self._offset
        passed = samples.tolist()
        for section in self._sections:
            passed = section.filter(passed)
        filtered = np.full(len(values), np.nan)
        filtered[present] = passed
        return filtered


def effort_samples(layout: Layout, channel_name: str, values: Samples) -> Samples:
    """The filtered samples of a whole recording, from which its levels are taken."""
    return EffortMeter(layout, channel_name).filter(values)


def effort_levels(layout: Layout, channel_name: str, values: Samples) -> Samples:
    """The level at each sample of a whole recording, shaped (samples, channels)."""
    return EffortMeter(layout, channel_name).push(values)


@cache
def _mains(rate_hz: float, size: int) -> NDArray[np.complex128]:
    return np.exp(-2j * np.pi * np.outer((50, 60), np.arange(size) / rate_hz))
