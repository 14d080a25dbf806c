"""The moment a muscle turns on.

A threshold on the Teager-Kaiser energy (Solnik 2008) finds the burst. Smoothing blurs its edge, so the
onset is then placed where a step in variance is most likely.
"""

import numpy as np

from app.emg.inputs import Samples, Source
from app.emg.series import bridged, runs, smoothed

LEAST_RATE_HZ = 200
SMOOTHING_S = 0.05
REST_S = 0.2
THRESHOLD = 2.5  # times the energy at rest
PAUSE_S = 0.1  # a shorter dip is part of the burst
BEFORE_S, AFTER_S = 0.2, 0.06


def onset(samples: Samples, risen: int, source: Source) -> int | None:
    """The first sample of the burst that is under way at about `risen`, or None if no rest precedes it."""
    rest_length, length = source.samples_in(REST_S), source.samples_in(SMOOTHING_S)
    missing = np.isnan(samples)
    if source.envelope or source.sample_rate_hz < LEAST_RATE_HZ or min(risen, len(samples)) < rest_length:
        return None
    if 2 * np.count_nonzero(missing) > len(samples):
        return None
    values = bridged(samples)
    values = values - smoothed(values, length)
    energy = smoothed(_teager_kaiser(values, source.samples_in(0.001)), length)
    if missing.any():
        energy = bridged(np.where(missing, np.nan, energy))

    quiet = np.convolve(energy[:risen:length], np.ones(round(REST_S / SMOOTHING_S)), "valid")
    quietest = int(quiet.argmin()) * length
    threshold = max(THRESHOLD * quiet.min() * SMOOTHING_S / REST_S, 1e-6 * energy.max())
    starts, stops = runs(energy[quietest:] > threshold)
    if not len(starts):
        return None
    # Join the runs into bursts, and take the one that holds the most energy.
    firsts = starts[np.append(True, starts[1:] - stops[:-1] >= source.samples_in(PAUSE_S))] + quietest
    crossing = int(firsts[np.add.reduceat(np.maximum(energy - threshold, 0.0), firsts).argmax()])

    first = max(0, crossing - source.samples_in(BEFORE_S))
    around = slice(first, crossing + source.samples_in(AFTER_S))
    if missing[max(0, crossing - length) : crossing + length].any():
        return None
    return first + _likeliest_step(values[around])


def _teager_kaiser(values: Samples, lag: int) -> Samples:
    """x[i]^2 - x[i-lag] x[i+lag], after a mean over 2 lags, which drops the noise above the EMG's band."""
    values = smoothed(values, 2 * lag)
    energy = np.square(values)
    energy[lag:-lag] -= values[: -2 * lag] * values[2 * lag :]
    return energy


def _likeliest_step(values: Samples) -> int:
    """Where Gaussian noise most likely steps up in variance."""
    squares = np.square(values)
    squares += 1e-6 * squares.mean()
    before = np.arange(1, len(values))
    after = before[::-1]
    early, late = np.cumsum(squares)[:-1] / before, np.cumsum(squares[::-1])[-2::-1] / after
    cost = before * np.log(early) + after * np.log(late)
    return int(np.where(late > early, cost, np.inf).argmin()) + 1
