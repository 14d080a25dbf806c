"""Descriptive statistics of EMG samples."""

import numpy as np

from app.emg.inputs import Samples
from app.emg.result import Statistics, known
from app.emg.series import present, runs, sum_of_squares


def statistics(samples: Samples) -> Statistics | None:
    """Of the samples present. The mode is the least of the commonest values, and None if none repeats."""
    values = np.sort(present(samples))
    count = len(values)
    if not count:
        return None
    low, high = float(values[0]), float(values[-1])
    median = float(values[(count - 1) // 2] + values[count // 2]) / 2
    mode = _mode(values)
    zero = int(np.searchsorted(values, 0.0))
    below, above = float(values[:zero].sum()), float(values[zero:].sum())
    mean, mav = (above + below) / count, (above - below) / count
    if low == high:
        return Statistics(low, high, low, median, mode, 0.0, None, abs(low))

    # In units of the range, so that no cube overflows or vanishes.
    values -= mean
    values /= high - low
    variance = sum_of_squares(values) / count
    skewness = np.einsum("i,i,i->", values, values, values) / count / variance**1.5
    return Statistics(low, high, mean, median, mode, variance**0.5 * (high - low), known(skewness), mav)


def _mode(ascending: Samples) -> float | None:
    repeats = ascending[1:] == ascending[:-1]
    if not repeats.any():
        return None
    starts, stops = runs(repeats)
    return float(ascending[starts[(stops - starts).argmax()]])
