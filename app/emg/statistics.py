"""Descriptive statistics of EMG samples."""

import numpy as np

from app.emg.inputs import Samples
from app.emg.result import Statistics, known
from app.emg.series import sum_of_squares

_FIRST_LOOK = 1024  # values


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
    """If a value repeats among every 2nth, each one as common repeats among every nth. Only those are counted."""
    step = len(ascending) // _FIRST_LOOK + 1
    while step > 2 and not len(_repeated(ascending[::step])):
        step //= 2
    if not len(candidates := _repeated(ascending[:: max(1, step // 2)])):
        return None
    counts = ascending.searchsorted(candidates, "right") - ascending.searchsorted(candidates)
    return float(candidates[counts.argmax()])


def _repeated(ascending: Samples) -> Samples:
    return ascending[1:].compress(ascending[1:] == ascending[:-1])
