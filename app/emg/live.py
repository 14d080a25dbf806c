"""Meters for a signal that is still arriving. Chunks are shaped (samples, channels), with NaN for missing."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.emg.filters import StreamFilter, applicable
from app.emg.inputs import ENVELOPE_S, Processing, RoundSpan, Samples, Source, Target
from app.emg.quality import Finding, merged_warnings, pair_findings, source_warnings
from app.emg.result import Muscle, RoundScore, SignalWarning, WarningCode
from app.emg.rms import LARGEST_SAMPLE, SlidingRms, usable, window_rms
from app.emg.rounds import Track, measure_round
from app.emg.series import largest

WATCHED_S = 2.0
# Hum, drift and offset stand out at rest and drown in a contraction, so their warnings outlast a hold.
LINGER_S: dict[WarningCode, float] = {"mains_hum": 10.0, "dc_offset": 10.0}
DEFAULT_LINGER_S = 3.0


class EnvelopeMeter:
    """The filter and the feedback envelope of any channels. Every chunking gives the same bits."""

    def __init__(
        self, source: Source, processing: Processing, channels: int, window_s: float = ENVELOPE_S
    ) -> None:
        self._filter = StreamFilter(source, processing, channels)
        self._rms = SlidingRms(source.samples_in(window_s), channels)

    def push(self, emg: ArrayLike) -> Samples:
        """The envelope at each of the samples, NaN where it is undefined."""
        return self._rms.push(self._filter.push(emg))


class LevelMeter:
    """What a display shows of VL and VM: their levels at the newest sample, and the present warnings.

    With `scales` it is given the converter's counts, and scales its four levels in place of every sample.
    """

    def __init__(self, source: Source, processing: Processing, scales: tuple[float, float] = (1, 1)) -> None:
        self._scales, self._gains = scales, (abs(scales[0]), abs(scales[1]))
        self._source, self._processing = source, applicable(processing, source)
        self._window, self._envelope = processing.window(source), source.samples_in(ENVELOPE_S)
        self._watched = source.samples_in(WATCHED_S)
        self._filter = StreamFilter(source, processing, channels=2)
        longest = max(self._window, self._envelope)
        self._raw = _Recent(max(self._watched, longest))
        self._filtered = _Recent(longest) if self._filter.active else self._raw
        self._count = 0
        self._shown: dict[tuple[Muscle | None, WarningCode], tuple[Finding, int]] = {}

    def push(self, emg: NDArray[Any]) -> tuple[float, float, float, float]:
        """The VL and VM RMS, then the VL and VM envelope. Each is NaN where it is undefined."""
        self._count += len(emg)
        self._raw.append(emg)
        if self._filter.active:
            self._filtered.append(self._filter.push_packet(emg.astype(np.float64, copy=False)))
        vl, vm = self._filtered.channels
        end, (vl_gain, vm_gain) = self._filtered.end, self._gains
        return (
            _level(vl, end, self._window) * vl_gain,
            _level(vm, end, self._window) * vm_gain,
            _level(vl, end, self._envelope) * vl_gain,
            _level(vm, end, self._envelope) * vm_gain,
        )

    def skip(self, count: int) -> None:
        """Lets `count` missing samples pass."""
        fed = min(count, self._raw.length)
        self._count += count - fed
        self.push(np.full((fed, 2), np.nan))

    def warnings(self, measured_rate_hz: float | None = None) -> list[SignalWarning]:
        """The faults of the last 2 s. Each stays for a few seconds of signal after it was last seen."""
        end = self._raw.end
        vl, vm = (
            usable(raw[max(0, end - self._watched) : end] * scale)
            for raw, scale in zip(self._raw.channels, self._scales, strict=True)
        )
        for muscle, fault in pair_findings(vl, vm, self._source, self._processing, at_rest=True):
            until = self._count + self._source.samples_in(LINGER_S.get(fault.code, DEFAULT_LINGER_S))
            self._shown[muscle, fault.code] = (muscle, fault), until
        self._shown = {key: shown for key, shown in self._shown.items() if shown[1] > self._count}
        source = (
            replace(self._source, measured_rate_hz=measured_rate_hz) if measured_rate_hz else self._source
        )
        shown = merged_warnings((None, finding) for finding, _ in self._shown.values())
        return shown + list(source_warnings(source))


class RoundMeter:
    """Scores each round as it ends, exactly as `analyze` will. It must be given every sample, in order."""

    def __init__(self, source: Source, processing: Processing, target: Target | None = None) -> None:
        self._source, self._processing, self._target = source, applicable(processing, source), target
        self._window = processing.window(source)
        self._filter = StreamFilter(source, processing, channels=2)
        self._rms = SlidingRms(self._window, channels=2)
        self._envelope = SlidingRms(source.samples_in(ENVELOPE_S), channels=2)
        self._lead_in = np.empty((2, 0))
        self._strongest_rms = [0.0, 0.0]
        self._count = 0

    def skip(self, emg: ArrayLike) -> None:
        """Takes samples that belong to no round."""
        self._advance(emg)

    def measure(self, number: int, emg: ArrayLike) -> RoundScore:
        """Takes all the samples of a round."""
        start = self._count
        vl, vm = self._advance(emg)
        span = RoundSpan(number, start, self._count)
        return measure_round(span, vl, vm, self._source, self._processing, self._target)[0]

    def _advance(self, emg: ArrayLike) -> list[Track]:
        raw = np.asfortranarray(usable(emg))  # each channel in one piece, here and in all that follows
        filtered = self._filter.push(raw)
        series = (raw, filtered, self._rms.push(filtered), self._envelope.push(filtered))
        tracks = [
            Track(
                self._strongest_rms[channel],
                self._lead_in[channel],
                *(np.ascontiguousarray(each[:, channel]) for each in series),
            )
            for channel in range(2)
        ]
        self._strongest_rms = [max(each.strongest_rms_before, largest(each.rms) or 0.0) for each in tracks]
        recent = np.concatenate((self._lead_in, raw[-self._window :].T), axis=1)
        self._lead_in = recent[:, max(0, recent.shape[1] - self._window + 1) :].copy()
        self._count += len(raw)
        return tracks


class _Recent:
    """At least the last `length` samples of two channels, each in one piece that stops at `end`."""

    def __init__(self, length: int) -> None:
        self.length, self.end = length, 0
        self._rows = np.empty((2, 2 * length)).T
        self.channels = tuple(self._rows.T)

    def append(self, samples: NDArray[Any]) -> None:
        count = len(samples)
        if count > self.length:
            samples, count, self.end = samples[-self.length :], self.length, 0
        if self.end + count > 2 * self.length:
            self._rows[: self.length] = self._rows[self.end - self.length : self.end]
            self.end = self.length
        self._rows[self.end : self.end + count] = samples
        self.end += count


def _level(samples: Samples, end: int, window: int) -> float:
    if end < window:
        return math.nan
    last = samples[end - window : end]
    total = float(np.vdot(last, last))  # unlike `dot`, it overflows without a warning
    return math.sqrt(total / window) if total < LARGEST_SAMPLE else window_rms(last, window)
