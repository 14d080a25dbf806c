"""Reductions of a series in which NaN means missing. None of them warns."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from app.emg.inputs import Samples
from app.emg.result import known

Indices = NDArray[np.intp]
_SHARED_FROM_TERMS = 10_000


def present(values: Samples) -> Samples:
    """The values that are not missing. Not a copy if none is."""
    missing = np.isnan(values)
    return values[~missing] if np.count_nonzero(missing) else values


def largest(values: Samples) -> float | None:
    return known(np.fmax.reduce(values)) if len(values) else None


def average(values: Samples) -> float | None:
    values = present(values)
    return known(values.sum() / len(values)) if len(values) else None


def sum_of_squares(values: Samples) -> float:
    """BLAS is the quicker, but it shares a long sum among threads, which stall on a busy machine."""
    short = len(values) < _SHARED_FROM_TERMS
    return float(np.vdot(values, values) if short else np.einsum("i,i->", values, values))


def variance(values: Samples) -> float:
    """Of the population. A third of the time of `values.var()` for a round's samples."""
    return sum_of_squares(values - values.sum() / len(values)) / len(values)


def quantile(values: Samples, share: float) -> float:
    """The nearest value at or below that rank. `values` must not be empty or hold NaN."""
    rank = int(share * (len(values) - 1))
    return float(np.partition(values, rank)[rank])


def frames(values: Samples, length: int) -> Samples:
    """Whole frames side by side, shaped (frames, length). The remainder is left out."""
    return values[: len(values) // length * length].reshape(-1, length)


def overlapping_frames(values: Samples, length: int, step: int) -> Samples:
    """A view of a frame every `step` values. It is made in a tenth of the time of `sliding_window_view`."""
    values = np.ascontiguousarray(values)
    count, size = (len(values) - length) // step + 1, values.itemsize
    return np.ndarray((count, length), values.dtype, values, strides=(step * size, size))


def frame_sums(framed: Samples) -> Samples:
    """Quicker than `sum(axis=1)`, which starts afresh for each short row. See `sum_of_squares` on BLAS."""
    short = framed.size < _SHARED_FROM_TERMS
    return np.asarray(framed.dot(_ones(framed.shape[1])) if short else np.einsum("ij->i", framed))


_ones = lru_cache(maxsize=16)(np.ones)


def runs(mask: NDArray[np.bool_]) -> tuple[Indices, Indices]:
    """The start and stop of each run of true values."""
    padded = np.zeros(len(mask) + 2, dtype=bool)
    padded[1:-1] = mask
    (edges,) = (padded[1:] != padded[:-1]).nonzero()
    return edges[::2], edges[1::2]


def moving_sums(terms: Samples, window: int) -> Samples:
    """Of each whole window, by additions alone: the width doubles, or doubles plus one, bit by bit."""
    sums, width = terms, 1
    for bit in f"{window:b}"[1:]:
        sums, width = sums[:-width] + sums[width:], 2 * width
        if bit == "1":
            sums, width = sums[:-1] + terms[width:], width + 1
    return sums


def smoothed(values: Samples, length: int) -> Samples:
    """The centred moving mean. The first and last values stand in for those beyond the ends."""
    before = length // 2
    padded = np.concatenate((values[:1].repeat(before), values, values[-1:].repeat(length - 1 - before)))
    return moving_sums(padded, length) / length


def despiked(values: Samples) -> Samples:
    """The centred moving median of five."""
    return np.sort(sliding_window_view(np.pad(values, 2, mode="edge"), 5), axis=1)[:, 2]


def bridged(values: Samples) -> Samples:
    """The values with each gap crossed by a straight line. At least one must be present."""
    missing = np.isnan(values)
    if not missing.any():
        return values
    return np.interp(np.arange(len(values)), np.flatnonzero(~missing), values[~missing])
