"""Median and mean frequency, which fall as a muscle tires."""

from functools import lru_cache

import numpy as np

from app.emg.filters import BAND_HZ
from app.emg.inputs import ENVELOPE_S, Samples, Source
from app.emg.quality import LEAST_RAW_RATE_HZ
from app.emg.result import known
from app.emg.series import Indices, frame_sums, largest, overlapping_frames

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
    every = overlapping_frames(samples, length, length // 2)
    # The envelope looks back, so its value half a window after a segment's middle describes that segment.
    levels = envelope[(length + source.samples_in(ENVELOPE_S)) // 2 - 1 :: length // 2][: len(every)]
    (active,) = (levels >= peak / 2).nonzero()
    taper, band, hertz, edges_hz = _spectrum_plan(length, source.sample_rate_hz)
    power = np.zeros(len(hertz))
    for first in range(0, len(active), _SEGMENTS_AT_ONCE):
        segments = every[active[first : first + _SEGMENTS_AT_ONCE]]
        means = frame_sums(segments) / length
        segments -= means[:, None]
        segments *= taper / peak
        if np.count_nonzero(has_gap := np.isnan(means)):
            segments = segments[~has_gap]
        parts = np.fft.rfft(segments).view(np.float64)
        squares = np.einsum("ij,ij->j", parts, parts)
        power += (squares[::2] + squares[1::2])[band]

    below = np.zeros(len(edges_hz))
    power.cumsum(out=below[1:])
    if not below[-1] > 1e-20:  # nothing but the rounding of a constant
        return None, None
    return known(np.interp(below[-1] / 2, below, edges_hz)), known(hertz @ power / below[-1])


@lru_cache(maxsize=16)
def _spectrum_plan(length: int, rate_hz: float) -> tuple[Samples, Indices, Samples, Samples]:
    """The taper, then the bins within the band: their numbers, middles and edges."""
    step_hz = rate_hz / length
    hertz = np.arange(length // 2 + 1, dtype=np.float64) * step_hz
    band = np.flatnonzero((hertz >= BAND_HZ[0]) & (hertz <= BAND_HZ[1]))
    edges_hz = (np.arange(band[0], band[-1] + 2) - 0.5) * step_hz
    return np.hanning(length + 1)[:-1], band, hertz[band], edges_hz


def slope(points: list[tuple[int, float | None]]) -> float | None:
    """The least-squares slope through the known points. It takes three, as two always lie on a line."""
    pairs = np.array([point for point in points if point[1] is not None], dtype=np.float64)
    if len(pairs) < 3:
        return None
    x, y = (pairs - pairs.mean(axis=0)).T
    return known(x @ y / (x @ x))
