"""Where a rise in the variance of Gaussian noise, sudden or gradual, is most likely to have begun.

Each row of an array is one edge: rest, and then the beginning of a burst.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.emg.inputs import Samples, Source
from app.emg.series import Indices

AFTER_S = 0.06  # how far beyond the threshold's crossing a step is looked for
BLURRED_S = 0.05  # what lies this close before a step may already be rising
RISES_S = (0.025, 0.05, 0.1, 0.2)
GRADUAL_EVIDENCE = 4.0  # in twice the log-likelihood: the price of the ramp's extra freedom


def rise_starts(squares: Samples, crossing: int, source: Source) -> list[int]:
    """For each row of squared samples, which crossed the threshold at `crossing`."""
    squares = squares + 1e-6 * squares.mean(axis=1, keepdims=True)
    steps = _likeliest_steps(squares[:, : crossing + source.samples_in(AFTER_S)])
    return list(map(int, _feet(squares, steps, source)))


def _likeliest_steps(squares: Samples) -> Indices:
    before = np.arange(1.0, squares.shape[1])
    after = before[::-1]
    early, late = squares.cumsum(axis=1)[:, :-1] / before, _tails(squares)[:, 1:] / after
    cost = before * np.log(early) + after * np.log(late)
    return np.asarray(np.where(late > early, cost, np.inf).argmin(axis=1) + 1)


def _feet(squares: Samples, steps: Indices, source: Source) -> Indices:
    """A step fitted to a gradual start lies partway up it. These are the feet of ramps that fit better."""
    rows = np.arange(len(squares))
    resting = np.maximum(1, np.maximum(steps // 2, steps - source.samples_in(BLURRED_S)))
    rest = squares.cumsum(axis=1)[rows, resting - 1] / resting
    fits = ramp_fits(squares / rest[:, None], steps, (1, *map(source.samples_in, RISES_S)))
    best = fits.max(axis=2)
    best[:, 0] += GRADUAL_EVIDENCE
    ramps = best.argmax(axis=1)
    return np.where(ramps, fits[rows, ramps].argmax(axis=1), steps)


def ramp_fits(power: Samples, steps: Indices, rises: tuple[int, ...]) -> Samples:
    """Twice the log-likelihood of a linear rise in amplitude, against rest, shaped (rows, rises, starts).

    `power` is in units of the resting variance. No ramp starts after its row's step.
    """
    count, longest, starts = power.shape[1], max(rises), np.arange(steps.max() + 1)
    shapes, shape_means = _ramps(max(count, longest), rises)
    tails = _tails(power)
    abouts = np.maximum(0, steps[:, None] - np.array(rises) // 5)
    excess = np.maximum(0.0, np.take_along_axis(tails, abouts, axis=1) / (count - abouts) - 1)
    heights = excess / shape_means[range(len(rises)), count - abouts - 1]
    variances = 1 + shapes[:, :longest] * heights[..., None]
    inverses, logs = 1 / variances, np.log(variances)

    # A ramp is a step to its full height, less what its rise falls short of that.
    lengths = count - starts
    fits = (1 - inverses[..., -1:]) * tails[:, None, : len(starts)] - logs[..., -1:] * lengths
    fits += (logs[..., -1:] - logs).cumsum(axis=2).take(lengths - 1, axis=2, mode="clip")
    padded = np.concatenate((power, np.zeros((len(power), longest))), axis=1)
    windows = sliding_window_view(padded, longest, axis=1)[:, : len(starts)]
    shortfalls = inverses - inverses[..., -1:]
    for ramp, rise in enumerate(rises):
        fits[:, ramp] -= np.vecdot(windows[..., :rise], shortfalls[:, ramp, None, :rise])
    return np.where(starts <= steps[:, None, None], fits, -np.inf)


def _tails(values: Samples) -> Samples:
    """The sum from each value to the end of its row."""
    return values[:, ::-1].cumsum(axis=1)[:, ::-1]


@lru_cache(maxsize=8)
def _ramps(count: int, rises: tuple[int, ...]) -> tuple[Samples, Samples]:
    """The power of each rise from 0 to 1, and its mean up to each sample. Both are shaped (rises, count)."""
    elapsed = np.arange(1, count + 1)
    shapes = np.square(np.minimum(1.0, elapsed / np.array(rises)[:, None]))
    return shapes, shapes.cumsum(axis=1) / elapsed
