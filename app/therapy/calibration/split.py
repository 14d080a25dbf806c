"""Finds rest and effort in a recording that nobody has marked."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.therapy.calibration.take import Take, Unusable

REST_S = 1.0
SEARCH_STEPS = 50  # per stretch of rest


def quietest_stretch(take: Take) -> slice:
    """The second with the lowest peak level.

    It is one unbroken stretch because the quietest samples, picked one by one, would understate the rest.
    """
    step = max(1, round(REST_S * take.rate_hz / SEARCH_STEPS))
    steps = max(2, round(REST_S * take.rate_hz / step))
    levels = np.nan_to_num(take.levels[::step], nan=np.inf)
    if len(levels) < 2 * steps:
        raise Unusable(f"Rest and effort cannot be told apart in less than {2 * REST_S:g} s of signal.")
    first = int(sliding_window_view(levels, steps).max(axis=1).argmin())
    return slice(first * step, (first + steps) * step)


def strongest_part(take: Take) -> Take:
    """The samples whose level lies in the upper half of the recording's range, peaks aside."""
    low, high = np.percentile(take.known_levels("recording"), [5, 95])
    return take[take.levels >= (low + high) / 2]
