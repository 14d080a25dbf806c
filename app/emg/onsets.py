"""The moment a muscle turns on.

A threshold on the Teager-Kaiser energy (Solnik 2008) finds the burst. Smoothing blurs its edge, so the
onset is then placed where a rise in variance, sudden or gradual, is most likely to have begun.
"""

from functools import lru_cache

import numpy as np

from app.emg.inputs import Samples, Source
from app.emg.series import bridged, moving_sums, quantile, runs, smoothed

LEAST_RATE_HZ = 200
SMOOTHING_S = 0.05
REST_S = 0.2
THRESHOLD = 2.5  # times the energy at rest
PAUSE_S = 0.1  # a shorter dip is part of the burst
BEFORE_S, AFTER_S, RISING_S = 0.2, 0.06, 0.15
RISES_S = (0.025, 0.05, 0.1, 0.2)
GRADUAL_EVIDENCE = 4.0  # in twice the log-likelihood: the price of the ramp's extra freedom

_running_sum = np.add.accumulate


def onset(samples: Samples, risen: int, source: Source) -> int | None:
    """The first sample of the burst that is under way at about `risen`, or None if no rest precedes it."""
    rest_length, length = source.samples_in(REST_S), source.samples_in(SMOOTHING_S)
    missing = np.isnan(samples)
    if source.envelope or source.sample_rate_hz < LEAST_RATE_HZ or min(risen, len(samples)) < rest_length:
        return None
    if 2 * (gaps := np.count_nonzero(missing)) > len(samples):
        return None
    values = _without_baseline(bridged(samples) if gaps else samples, length)
    energy = smoothed(_teager_kaiser(values, source.samples_in(0.001)), length)
    if gaps:
        energy = bridged(np.where(missing, np.nan, energy))
    crossing = _crossing(energy, risen, source)
    if crossing is None or (gaps and missing[max(0, crossing - length) : crossing + length].any()):
        return None
    first = max(0, crossing - source.samples_in(BEFORE_S))
    squares = np.square(values[first : crossing + source.samples_in(RISING_S)])
    squares += 1e-6 * _mean(squares)
    step = _likeliest_step(squares[: crossing - first + source.samples_in(AFTER_S)])
    return first + _foot(squares, step, source)


def _crossing(energy: Samples, risen: int, source: Source) -> int | None:
    """Where the energy rises from rest into its main burst, if it has one."""
    step, width = source.samples_in(SMOOTHING_S), round(REST_S / SMOOTHING_S)
    lasting = np.correlate(energy[::step], [1 / width] * width)
    quietest = int(lasting[: max(1, risen // step - width + 1)].argmin())
    first, pause = quietest * step, source.samples_in(PAUSE_S)
    least = max(lasting.item(quietest), 1e-6 * energy.item(energy.argmax()))
    rough = _main_burst(energy[first:], THRESHOLD * least, pause)
    if rough is None:
        return None
    # The quietest stretch is quieter than rest usually is, so rest is measured again from all that precedes.
    rest = max(least, quantile(energy[: first + rough + 1], 0.5))
    if lasting[quietest:].max() <= THRESHOLD * rest:
        return None
    burst = _main_burst(energy[first:], THRESHOLD * rest, pause)
    return None if burst is None else first + burst


def _main_burst(energy: Samples, threshold: float, pause: int) -> int | None:
    """Joins the runs above the threshold into bursts, and gives the start of the one that holds the most."""
    starts, stops = (edges.tolist() for edges in runs(energy > threshold))
    firsts: list[int] = starts[:1]
    firsts += [start for start, stop in zip(starts[1:], stops, strict=False) if start - stop >= pause]
    if len(firsts) < 2:
        return next(iter(firsts), None)
    return firsts[np.add.reduceat(np.maximum(energy - threshold, 0.0), firsts).argmax()]


def _without_baseline(values: Samples, length: int) -> Samples:
    """Less the mean of the samples before: a centred mean would let a burst leak ahead of its start."""
    lead = length // 2 * 2
    earlier = np.empty(lead + len(values))
    earlier[:lead], earlier[lead:] = _mean(values[:length]), values
    return values - moving_sums(earlier, length)[: len(values)] / length


def _mean(values: Samples) -> float:
    """A third of the time of `values.mean()` for so few."""
    return float(np.add.reduce(values)) / len(values)


def _teager_kaiser(values: Samples, lag: int) -> Samples:
    """x[i]^2 - x[i-lag] x[i+lag], after a mean over 2 lags, which drops the noise above the EMG's band."""
    values = smoothed(values, 2 * lag)
    energy = np.square(values)
    energy[lag:-lag] -= values[: -2 * lag] * values[2 * lag :]
    return energy


def _likeliest_step(squares: Samples) -> int:
    """Where Gaussian noise most likely steps up in variance."""
    before = np.arange(1.0, len(squares))
    after = before[::-1]
    early, late = _running_sum(squares)[:-1] / before, _running_sum(squares[::-1])[-2::-1] / after
    cost = before * np.log(early) + after * np.log(late)
    return int(np.where(late > early, cost, np.inf).argmin()) + 1


def _foot(squares: Samples, step: int, source: Source) -> int:
    """A step fitted to a gradual start lies partway up it. This is the foot of a ramp that fits better."""
    power = squares / _mean(squares[: max(1, step // 2, step - source.samples_in(SMOOTHING_S))])
    fits = _ramp_fits(power, step, (1, *map(source.samples_in, RISES_S)))
    best = fits.max(axis=1)
    best[0] += GRADUAL_EVIDENCE
    ramp = int(best.argmax())
    return int(fits[ramp].argmax()) if ramp else step


def _ramp_fits(power: Samples, step: int, rises: tuple[int, ...]) -> Samples:
    """Twice the log-likelihood of a linear rise in amplitude, against rest, shaped (rises, starts to `step`).

    `power` is in units of the resting variance.
    """
    count, longest = len(power), max(rises)
    shapes, shape_means = _ramps(max(count, longest), rises)
    tails = _running_sum(power[::-1])[::-1]
    heights = [
        max(0.0, tails.item(about) / (count - about) - 1) / shape_means.item(ramp, count - about - 1)
        for ramp, about in enumerate(max(0, step - rise // 5) for rise in rises)
    ]
    variances = 1 + shapes[:, :longest] * np.array(heights)[:, None]
    inverses, logs = 1 / variances, np.log(variances)
    # A ramp is a step to its full height, less what its rise falls short of that.
    lengths = np.arange(count, count - step - 1, -1)
    fits = (1 - inverses[:, -1:]) * tails[: step + 1] - logs[:, -1:] * lengths
    fits += (logs[:, -1:] - logs).cumsum(axis=1).take(lengths - 1, axis=1, mode="clip")
    padded = np.concatenate((power, np.zeros(longest)))
    for fit, shortfall, rise in zip(fits, inverses - inverses[:, -1:], rises, strict=True):
        fit -= np.correlate(padded[: step + rise], shortfall[:rise], "valid")
    return np.asarray(fits)


@lru_cache(maxsize=8)
def _ramps(count: int, rises: tuple[int, ...]) -> tuple[Samples, Samples]:
    """The power of each rise from 0 to 1, and its mean up to each sample. Both are shaped (rises, count)."""
    elapsed = np.arange(1, count + 1)
    shapes = np.square(np.minimum(1.0, elapsed / np.array(rises)[:, None]))
    return shapes, shapes.cumsum(axis=1) / elapsed
