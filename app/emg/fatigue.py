"""Median and mean frequency, which fall as a muscle tires."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.emg.filters import BAND_HZ
from app.emg.inputs import ENVELOPE_S, Samples, Source
from app.emg.quality import LEAST_RAW_RATE_HZ
from app.emg.result import known
from app.emg.series import largest

SEGMENT_S = 0.25
_SEGMENTS_AT_ONCE = 512


def frequencies_hz(samples: Samples, envelope: Samples, source: Source) -> tuple[float | None, float | None]:
    """The median and mean frequency within 20-450 Hz, where the envelope is above half its peak.

    The spectrum is Welch's, from half-overlapping Hann segments. Segments with a gap are left out.
    """
    length = source.samples_in(SEGMENT_S)
    peak = largest(envelope)
    if source.envelope or source.sample_rate_hz < LEAST_RAW_RATE_HZ or len(samples) < length or not peak:
        return None, None
    starts = np.arange(0, len(samples) - length + 1, length // 2)
    # The envelope looks back, so its value half a window after a segment's middle describes that segment.
    starts = starts[envelope[starts + (length + source.samples_in(ENVELOPE_S)) // 2 - 1] >= peak / 2]
    taper = np.hanning(length + 1)[:-1] / peak
    every_segment = sliding_window_view(samples, length)
    power = np.zeros(length // 2 + 1)
    for first in range(0, len(starts), _SEGMENTS_AT_ONCE):
        segments = every_segment[starts[first : first + _SEGMENTS_AT_ONCE]]
        segments -= segments.mean(axis=1, keepdims=True)
        spectra = np.fft.rfft(segments[~np.isnan(segments[:, 0])] * taper)
        power += (np.square(spectra.real) + np.square(spectra.imag)).sum(axis=0)

    step_hz = source.sample_rate_hz / length
    hertz = np.arange(len(power)) * step_hz
    in_band = (hertz >= BAND_HZ[0]) & (hertz <= BAND_HZ[1])
    hertz, power = hertz[in_band], power[in_band]
    below = np.cumsum(power)
    if not below[-1] > 1e-20:  # nothing but the rounding of a constant
        return None, None
    median = np.interp(
        below[-1] / 2, np.append(0.0, below), np.append(hertz[0] - step_hz, hertz) + step_hz / 2
    )
    return known(median), known(hertz @ power / below[-1])


def slope(points: list[tuple[int, float | None]]) -> float | None:
    """The least-squares slope through the known points. It takes three, as two always lie on a line."""
    pairs = np.array([point for point in points if point[1] is not None], dtype=np.float64)
    if len(pairs) < 3:
        return None
    x, y = (pairs - pairs.mean(axis=0)).T
    return known(x @ y / (x @ x))
