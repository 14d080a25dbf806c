"""Finds repetitions, from the knee angle where it moves and from the EMG otherwise.

Both become a slow curve on which a repetition is a hill. Every limit is a share of the recording's own
swing or level, so pace, unit and strength do not matter.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from app.emg.inputs import Samples, Source
from app.emg.series import average, bridged, frames, quantile, smoothed

FRAME_S = 0.05
LEAST_SWING_DEG = 10.0
SWING_SHARE = 0.3
MOVING_SHARE = 0.1  # of a repetition's own swing: beyond it the knee is under way, within it the knee is held

SMOOTHING_S = 0.35
CONTRACTION_TO_REST = 1.8
LEAST_PEAK_SHARE = 0.15
RELAXED_SHARE = 0.25
ACTIVE_SHARE = 0.1
LEAST_ACTIVE_S = 0.15
_SLAB_FRAMES = 4096


@dataclass(frozen=True)
class Movement:
    """Sample numbers. `risen` is where it first gets halfway to its top; `held` counts samples at the top."""

    start: int
    risen: int
    stop: int
    held: int


def find_movements(
    channels: Sequence[Samples], flexion_deg: Samples | None, source: Source
) -> tuple[list[Movement], Literal["angle", "emg"]]:
    length = source.samples_in(FRAME_S)
    frame_s = length / source.sample_rate_hz
    activity = _activity(channels, length, frame_s, source.envelope)
    if flexion_deg is not None and (found := _from_angle(_frame_levels(flexion_deg, length)[0], activity)):
        return [_in_samples(movement, length) for movement in found], "angle"
    found = _from_activity(activity, frame_s) if activity is not None else []
    return [_in_samples(movement, length) for movement in found], "emg"


def _in_samples(movement: Movement, length: int) -> Movement:
    return Movement(
        movement.start * length, movement.risen * length, movement.stop * length, movement.held * length
    )


def _frame_levels(samples: Samples, length: int) -> tuple[Samples, Samples]:
    """The mean and the variance of each frame, over the samples present."""
    framed = frames(samples, length)
    means, variances = np.empty((2, len(framed)))
    for first in range(0, len(framed), _SLAB_FRAMES):
        slab = slice(first, first + _SLAB_FRAMES)
        missing = np.isnan(framed[slab])
        counts = length - missing.sum(axis=1)
        means[slab] = np.where(missing, 0.0, framed[slab]).sum(axis=1) / counts
        centred = np.where(missing, 0.0, framed[slab] - means[slab, None])
        variances[slab] = np.einsum("ij,ij->i", centred, centred) / (counts - 1)
        variances[slab][2 * counts < length] = np.nan
    return means, variances


def _despiked(curve: Samples, length: int) -> Samples:
    """The moving median."""
    windows = sliding_window_view(np.pad(curve, length // 2, mode="edge"), length)
    return np.sort(windows, axis=1)[:, length // 2]


def _activity(channels: Sequence[Samples], length: int, frame_s: float, envelope: bool) -> Samples | None:
    """Per frame, from 0 at rest to about 1 in a strong contraction. None if no channel ever contracts."""
    curves = []
    for samples in channels:
        means, variances = _frame_levels(samples, length)
        # The variance within a frame leaves out offset and drift, but it takes a few samples.
        level = (
            np.abs(means) if envelope else np.sqrt(variances) if length > 3 else _rectified(samples, length)
        )
        if np.count_nonzero(np.isfinite(level)) < 4:
            continue
        level = smoothed(_despiked(bridged(level), 5), round(SMOOTHING_S / frame_s) | 1)
        rest = quantile(level, 0.05)
        top = quantile(level, max(0.98, 1 - 0.3 / frame_s / len(level)))
        top = quantile(level[level >= rest + LEAST_PEAK_SHARE / 2 * (top - rest)], 0.9)
        if top > CONTRACTION_TO_REST * rest:
            curves.append((level - rest) / (top - rest))
    return np.mean(curves, axis=0) if curves else None


def _rectified(samples: Samples, length: int) -> Samples:
    return _frame_levels(np.abs(samples - (average(samples) or 0.0)), length)[0]


def _from_activity(activity: Samples, frame_s: float) -> list[Movement]:
    """Two hills are one contraction unless the muscle relaxes between them."""
    values = [0.0, *np.maximum(activity, 0.0).tolist(), 0.0]
    tops: list[int] = []
    top = low = 0
    rising = True
    for index, value in enumerate(values):
        if rising:
            if value > values[top]:
                top = index
            elif values[top] >= LEAST_PEAK_SHARE and value <= RELAXED_SHARE * values[top]:
                tops.append(top - 1)
                rising, low = False, index
        elif value < values[low]:
            low = index
        elif value >= LEAST_PEAK_SHARE and RELAXED_SHARE * value >= values[low]:
            rising, top = True, index
    found = _hills(activity, tops, ACTIVE_SHARE, held_share=0.5, floor=0.0)
    return [hill for hill in found if hill.held * frame_s >= LEAST_ACTIVE_S]


def _from_angle(flexion: Samples, activity: Samples | None) -> list[Movement]:
    """A repetition leaves the resting position by a fair share of the range. Its return may be cut off."""
    if np.count_nonzero(~np.isnan(flexion)) < 4:
        return []
    flexion = _despiked(bridged(flexion), 5)
    curve = flexion if _rests_straight(flexion, activity) else -flexion
    swing = max(LEAST_SWING_DEG, SWING_SHARE * float(np.ptp(curve)))
    values = curve.tolist()
    tops: list[int] = []
    extreme, rising = 0, False
    for index, value in enumerate(values):
        ahead = value - values[extreme] if rising else values[extreme] - value
        if ahead > 0:
            extreme = index
        elif -ahead >= swing:
            if rising:
                tops.append(extreme)
            extreme, rising = index, not rising
    if rising:
        tops.append(extreme)
    return _hills(curve, tops, MOVING_SHARE, held_share=1 - MOVING_SHARE)


def _rests_straight(flexion: Samples, activity: Samples | None) -> bool:
    """True for squats and heel slides: they begin and end straight, and the muscles are not busier there."""
    straight = flexion < (flexion.min() + flexion.max()) / 2
    if not (straight[0] and straight[-1]):
        return False
    return activity is None or bool(activity[straight].mean() <= activity[~straight].mean())


def _hills(
    curve: Samples, tops: list[int], foot_share: float, held_share: float, floor: float | None = None
) -> list[Movement]:
    """Each top's extent, in frames, between the lowest points that part it from its neighbours."""
    limits = [0, *(left + int(curve[left:right].argmin()) for left, right in pairwise(tops)), len(curve)]
    hills = []
    for top, left, right in zip(tops, limits, limits[1:], strict=False):
        before, after = curve[left : top + 1], curve[top:right]
        base = before.min() if floor is None else floor
        height = curve[top] - base
        up = left + int(np.argmax(before >= base + height / 2))
        down = right - int(np.argmax(after[::-1] >= base + height / 2))
        resting = np.flatnonzero(curve[left:up] <= base + foot_share * height)
        start = left + int(resting[-1]) + 1 if len(resting) else left
        returned = np.flatnonzero(curve[down:right] <= max(base, after.min()) + foot_share * height)
        stop = down + int(returned[0]) if len(returned) else right
        held = int(np.count_nonzero(curve[start:stop] >= base + held_share * height))
        hills.append(Movement(start, up, stop, held))
    return hills
