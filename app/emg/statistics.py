"""Descriptive statistics of EMG samples."""

import numpy as np

from app.emg.inputs import Samples
from app.emg.result import Statistics, known
from app.emg.series import sum_of_squares


def statistics(samples: Samples) -> Statistics | None:
    """Of the samples present. The mode is the least of the commonest values, and None if none repeats."""
    values = np.sort(samples)
    count = int(values.searchsorted(np.nan))  # missing samples sort last
    if not count:
        return None
    values = values[:count]
    low, high = float(values[0]), float(values[-1])
    median = float(values[(count - 1) // 2] + values[count // 2]) / 2
    mode = _mode(values)
    zero = int(values.searchsorted(0.0))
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
    """`lasts` marks where a value goes on for some length, which grows until it would mark nothing."""
    lasts, step = ascending[1:] == ascending[:-1], 1
    while step:
        longer = lasts[step:] & lasts[:-step]
        lasts, step = (longer, 2 * step) if np.count_nonzero(longer) else (lasts, step // 2)
    return float(ascending[lasts.argmax()]) if np.count_nonzero(lasts) else None
