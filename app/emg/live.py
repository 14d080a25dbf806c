"""Meters for a signal that is still arriving. Chunks are shaped (samples, channels), with NaN for missing."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from app.emg.filters import StreamFilter, applicable
from app.emg.inputs import ENVELOPE_S, Processing, RoundSpan, Samples, Source, Target
from app.emg.quality import Finding, merged_warnings, pair_findings, source_warnings
from app.emg.result import Muscle, RoundScore, SignalWarning, WarningCode
from app.emg.rms import SlidingRms, usable
from app.emg.rounds import Track, measure_round
from app.emg.series import largest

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


class QualityWatch:
    """The present warnings of a stream. Each stays for a few seconds of signal after its fault was last seen."""

    def __init__(self, source: Source, processing: Processing) -> None:
        self._source, self._processing = source, applicable(processing, source)
        self._shown: dict[tuple[Muscle | None, WarningCode], tuple[Finding, int]] = {}

    def warnings(
        self, last: Samples, position: int, measured_rate_hz: float | None = None
    ) -> list[SignalWarning]:
        """`last` is the unfiltered VL and VM up to the sample `position`, shaped (2, samples)."""
        vl, vm = usable(last)
        for muscle, fault in pair_findings(vl, vm, self._source, self._processing, at_rest=True):
            until = position + self._source.samples_in(LINGER_S.get(fault.code, DEFAULT_LINGER_S))
            self._shown[muscle, fault.code] = (muscle, fault), until
        self._shown = {key: shown for key, shown in self._shown.items() if shown[1] > position}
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
