"""Finds where a channel is stuck: flat, or clipped at a limit."""

from collections.abc import Iterator

import numpy as np

from app.emg.inputs import Rails, Samples, Source
from app.emg.result import WarningCode
from app.emg.series import runs

FLAT_S = 0.2
FLAT_ENVELOPE_S = 1.5  # a coarse converter can hold one value for a while behind a resting sensor
CLIPPED_S = 0.005
STUCK_S = 0.02


def stuck(values: Samples, source: Source, rails: Rails | None) -> Iterator[WarningCode]:
    """Flat and clipped stretches. A value held at a limit is clipping; zero or any other value is flat."""
    low, high = float(values.min()), float(values.max())
    limits = [high] if source.envelope else [low, high]  # an envelope rests on its lower rail
    clipping = False
    if rails:
        margin = 0.001 * abs(rails[1] - rails[0])
        bottom, top = -np.inf if source.envelope else min(rails) + margin, max(rails) - margin
        if low <= bottom or high >= top:
            railed = np.count_nonzero((values <= bottom) | (values >= top))
            clipping = bool(railed >= max(3, source.samples_in(CLIPPED_S)))
        if clipping:
            limits = [limit for limit in limits if not bottom < limit < top]
    if low < high and not clipping:
        # An amplifier can saturate short of the converter's rails.
        clipping = any(_piles_up(values, limit, low + high - limit, source) for limit in limits if limit)

    repeats = values[1:] == values[:-1]
    flat = max(10, source.samples_in(FLAT_ENVELOPE_S if source.envelope else FLAT_S))
    if np.count_nonzero(repeats) >= flat - 1:
        starts, stops = runs(repeats)
        held = values[starts[stops - starts >= flat - 1]]
        if any(not (clipping and value and value in limits) for value in set(held.tolist())):
            yield "flat"
    if clipping:
        yield "clipping"


def _piles_up(values: Samples, limit: float, opposite: float, source: Source) -> bool:
    """Whether samples gather at the extreme `limit` as a free signal's do not."""
    at_limit = values == limit
    count = np.count_nonzero(at_limit)
    if count < max(8, source.samples_in(CLIPPED_S)):
        return False
    starts, stops = runs(at_limit)
    longest = (stops - starts).max()
    depth = (limit - values[~at_limit]) / (limit - opposite)
    # A test tone and the last bits of a quiet converter also repeat their extremes, among few levels.
    if longest >= max(8, source.samples_in(FLAT_S if source.envelope else STUCK_S)):
        return len(np.unique(depth)) >= 8 or bool(depth.min() > 0.9 and depth.min() < 1)
    near = depth[depth < 0.15]
    return bool(
        longest > 1 and 2 * count > np.count_nonzero(near < 0.05) and len(np.unique(near.round(3))) >= 8
    )
