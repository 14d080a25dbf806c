"""The moment a muscle turns on.

A threshold on the Teager-Kaiser energy (Solnik 2008) finds the burst. Smoothing blurs its edge, so the
onset is then placed where a rise in variance, sudden or gradual, is most likely to have begun.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from app.emg.inputs import Samples, Source
from app.emg.rises import rise_starts
from app.emg.series import bridged, moving_sums, quantile, runs, smoothed

LEAST_RATE_HZ = 200
SMOOTHING_S = 0.05
REST_S = 0.2
THRESHOLD = 2.5  # times the energy at rest
PAUSE_S = 0.1  # a shorter dip is part of the burst
BEFORE_S, RISING_S = 0.2, 0.15
_EDGES_AT_ONCE = 16


class _Edge(NamedTuple):
    """The squared samples from `first` on. `crossing` counts from there."""

    first: int
    crossing: int
    squares: Samples


def onset(samples: Samples, risen: int, source: Source) -> int | None:
    """The first sample of the burst that is under way at about `risen`, or None if no rest precedes it."""
    return onsets([(samples, risen)], source)[0]


def onsets(bursts: Sequence[tuple[Samples, int]], source: Source) -> list[int | None]:
    """The `onset` of each. Edges of one shape are placed together, which is quicker."""
    alike: dict[tuple[int, int], list[tuple[int, _Edge]]] = defaultdict(list)
    for index, (samples, risen) in enumerate(bursts):
        if edge := _edge(samples, risen, source):
            alike[edge.crossing, len(edge.squares)].append((index, edge))
    found: dict[int, int] = {}
    for (crossing, _), edges in alike.items():
        for first in range(0, len(edges), _EDGES_AT_ONCE):
            some = edges[first : first + _EDGES_AT_ONCE]
            starts = rise_starts(np.array([edge.squares for _, edge in some]), crossing, source)
            found |= {index: edge.first + start for (index, edge), start in zip(some, starts, strict=True)}
    return [found.get(index) for index in range(len(bursts))]


def _edge(samples: Samples, risen: int, source: Source) -> _Edge | None:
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
    return _Edge(first, crossing - first, np.square(values[first : crossing + source.samples_in(RISING_S)]))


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
    earlier[:lead], earlier[lead:] = values[:length].sum() / len(values[:length]), values
    return values - moving_sums(earlier, length)[: len(values)] / length


def _teager_kaiser(values: Samples, lag: int) -> Samples:
    """x[i]^2 - x[i-lag] x[i+lag], after a mean over 2 lags, which drops the noise above the EMG's band."""
    values = smoothed(values, 2 * lag)
    energy = np.square(values)
    energy[lag:-lag] -= values[: -2 * lag] * values[2 * lag :]
    return energy
