"""The sliding RMS, exact and independent of chunking.

A running sum that adds the new square and subtracts the old one keeps the rounding error of every spike
it has seen. Here nothing is subtracted: each window's sum is a tree of additions of its own squares, and
neighbouring windows share branches. The shape of a tree depends only on the window's length and on its
sample number modulo `ANCHOR`, so every chunking does the same additions in the same order.
"""

import numpy as np
from numpy.typing import ArrayLike

from app.emg.inputs import Samples
from app.emg.series import moving_sums

# Beyond this a window's sum of squares could overflow. No sensor reports it, so it counts as missing.
LARGEST_SAMPLE = 1e150
_LARGEST_SQUARE = LARGEST_SAMPLE**2
_PAIRINGS = 3
ANCHOR = 1 << _PAIRINGS
_SLAB_SAMPLES = 98_304  # so that the working arrays stay in the processor's cache


def usable(samples: ArrayLike) -> Samples:
    """The samples as float64, with NaN for infinite and absurd ones. Not a copy unless it has to be."""
    values = np.asarray(samples, dtype=np.float64)
    if not values.size or (values.min() > -LARGEST_SAMPLE and values.max() < LARGEST_SAMPLE):
        return values
    absurd = np.abs(values) >= LARGEST_SAMPLE
    return np.where(absurd, np.nan, values) if absurd.any() else values


def sliding_rms(samples: ArrayLike, window: int) -> Samples:
    """The RMS of the last `window` samples at every sample. The shape is (samples,) or (samples, channels).

    It is taken over the samples present. It is NaN until a window has passed, and where fewer than half
    of the window are present.
    """
    values = np.asfortranarray(samples, dtype=np.float64)
    rms = np.empty_like(values)
    step = max(_SLAB_SAMPLES, ANCHOR * (window // 4))
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        # From the end, because each slab uses the tail of the one before as working space.
        for start in reversed(range(0, len(values) - window + 1, step)):
            slab = slice(start, start + step + window - 1)
            _fill(rms[slab], values[slab], window)
    rms[: window - 1] = np.nan
    return rms


def history_start(sample: int, window: int) -> int:
    """Where to begin so that `sliding_rms` gives, from `sample` on, the bits of one pass from the start."""
    return max(0, sample - window + 1) // ANCHOR * ANCHOR


def window_rms(samples: Samples, window: int) -> float:
    """The last value of `sliding_rms` for one channel, by the direct sum."""
    last = usable(samples[-window:])
    present = last[~np.isnan(last)]
    if len(last) < window or 2 * len(present) < window:
        return np.nan
    return float(np.sqrt(present @ present / len(present)))


class SlidingRms:
    """`sliding_rms` of a signal that arrives in chunks shaped (samples, channels), equal to the last bit."""

    def __init__(self, window: int, channels: int) -> None:
        self._window = window
        self._kept = np.empty((0, channels))

    def push(self, samples: ArrayLike) -> Samples:
        earlier = len(self._kept)
        samples = np.asarray(samples, dtype=np.float64)
        values = np.empty((earlier + len(samples), self._kept.shape[1]), order="F")
        values[:earlier], values[earlier:] = self._kept, samples
        self._kept = values[history_start(len(values), self._window) :].copy()
        return sliding_rms(values, self._window)[earlier:]


def _fill(space: Samples, values: Samples, window: int) -> None:
    """Writes the RMS of every whole window in `values` to `space`, at the place of its last sample."""
    rms = space[window - 1 :]
    _window_sums(np.square(values, out=space), window, rms)
    # These few windows cover every sample between them, and NaN fails the comparison.
    if (rms[::window] + rms[-1]).max() < _LARGEST_SQUARE:
        rms *= 1 / window
    else:
        present = np.abs(values) < LARGEST_SAMPLE
        counts = _window_sums(present.astype(np.float64), window)
        _window_sums(np.square(np.where(present, values, 0.0)), window, rms)
        rms *= np.where(2 * counts >= window, 1 / counts, np.nan)
    np.sqrt(rms, out=rms)


def _window_sums(
    terms: Samples, window: int, out: Samples | None = None, pairings: int = _PAIRINGS
) -> Samples:
    """`out[i]` is the sum of `terms[i : i + window]`. `out` may be the end of `terms` itself.

    The terms are added in pairs. A window is then a run of pairs, which is the same problem at half the
    size, and what is left over at its ends.
    """
    count = len(terms) - window + 1
    if out is None:
        out = np.empty_like(terms[:count])
    if not pairings or window < 3:
        out[:] = moving_sums(terms, window)
        return out
    pairs = terms[:-1:2] + terms[1::2]
    inner = _window_sums(pairs, (window - 1) // 2, pairings=pairings - 1)
    even, odd = out[::2], out[1::2]
    if window % 2:
        np.add(inner[: len(even)], terms[window - 1 :: 2], out=even)
        np.add(inner[1 : len(odd) + 1], terms[1:count:2], out=odd)
    else:
        np.add(terms[1:count:2], terms[window::2], out=odd)
        odd += inner[1 : len(odd) + 1]
        np.add(inner[1 : len(even) + 1], pairs[: len(even)], out=even)
    return out
