"""The sliding RMS, exact and independent of chunking.

A running sum that adds the new square and subtracts the old one keeps the rounding error of every spike
it has seen. Here nothing is subtracted. The signal is cut into blocks of one window's length, so a window
is the tail of one block plus the head of the next, and each of those is a plain sum of squares. Blocks are
anchored at the signal's first sample, so every chunking does the same additions in the same order.
"""

import numpy as np
from numpy.typing import ArrayLike

from app.emg.inputs import Samples

# Beyond this a window's sum of squares could overflow. No sensor reports it, so it counts as missing.
LARGEST_SAMPLE = 1e150
_LARGEST_SQUARE = LARGEST_SAMPLE**2
_SLAB_SAMPLES = 16_384  # so that the working arrays stay in the processor's cache


def usable(samples: ArrayLike) -> Samples:
    """The samples as float64, with NaN for infinite and absurd ones. Not a copy unless it has to be."""
    values = np.asarray(samples, dtype=np.float64)
    if not values.size or (values.min() > -LARGEST_SAMPLE and values.max() < LARGEST_SAMPLE):
        return values
    absurd = np.abs(values) >= LARGEST_SAMPLE
    return np.where(absurd, np.nan, values) if absurd.any() else values


def sliding_rms(samples: ArrayLike, window: int) -> Samples:
    """The RMS of the last `window` samples at every sample, along the last axis.

    It is taken over the samples present. It is NaN until a window has passed, and where fewer than half
    of the window are present.
    """
    values = np.asarray(samples, dtype=np.float64)
    rms = np.empty(values.shape)
    *channels, count = values.shape
    if count >= window:
        blocks = min(max(4, _SLAB_SAMPLES // window), count // window + 1)
        sums = np.empty((*channels, blocks + 1, window), dtype=np.complex128)
        with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
            for start in range(0, max(1, count - window), blocks * window):
                stop = start + (blocks + 1) * window
                _fill(rms[..., start + window - 1 : stop], values[..., start:stop], sums)
    rms[..., : window - 1] = np.nan
    return rms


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
        self._kept = np.empty((channels, 0))  # from the start of the last whole block

    def push(self, samples: ArrayLike) -> Samples:
        earlier = self._kept.shape[1]
        values = np.concatenate((self._kept, np.asarray(samples, dtype=np.float64).T), axis=1)
        spent_blocks = max(0, values.shape[1] // self._window - 1)
        self._kept = values[:, spent_blocks * self._window :].copy()
        return sliding_rms(values, self._window)[:, earlier:].T


def _fill(rms: Samples, values: Samples, sums: np.ndarray) -> None:
    """Writes the RMS of every whole window in `values`, which starts at a block's first sample."""
    window = sums.shape[-1]
    squares = np.square(values)
    if _window_sums(rms, squares, sums) < _LARGEST_SQUARE:
        rms *= 1 / window
    else:
        present = np.abs(values) < LARGEST_SAMPLE
        counts = np.empty(rms.shape)
        _window_sums(counts, present.astype(np.float64), sums)
        _window_sums(rms, np.where(present, squares, 0.0), sums)
        rms *= np.where(2 * counts >= window, 1 / counts, np.nan)
    np.sqrt(rms, out=rms)


def _window_sums(out: Samples, terms: Samples, sums: np.ndarray) -> float:
    """Writes the sum of every whole window of `terms`, and returns the largest sum of a block."""
    *channels, count = terms.shape
    window = sums.shape[-1]
    if spare := -count % window:
        terms = np.concatenate((terms, np.zeros((*channels, spare))), axis=-1)
    blocks = terms.reshape(*channels, -1, window)
    sums = sums[..., : blocks.shape[-2], :]
    # A cumulative sum waits on each addition. As complex numbers, heads and tails share the wait.
    sums.real = blocks
    sums.imag[..., 1:] = blocks[..., :0:-1]
    sums.imag[..., 0] = 0.0
    np.add.accumulate(sums, axis=-1, out=sums)
    heads, tails = sums.real, sums.imag[..., ::-1]
    out[..., 0] = heads[..., 0, -1]
    later = (heads[..., 1:, :] + tails[..., :-1, :]).reshape(*channels, -1)
    out[..., 1:] = later[..., : count - window]
    return float(heads[..., -1].max())
