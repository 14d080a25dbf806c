"""Finds repetitions, from the knee angle where it moves and from the EMG otherwise.

Both become a slow curve on which a repetition is a hill. Every limit is a share of the recording's own
swing or level, so pace, unit and strength do not matter.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from app.emg.activity import activity
from app.emg.angle import Flexion
from app.emg.inputs import FRAME_S, Samples, Source
from app.emg.series import bridged, despiked, quantile

LEAST_RANGE_DEG = 10.0
SWING_SHARE = 0.3
MOVING_SHARE = 0.1  # of a repetition's own swing: beyond it the knee is under way, within it the knee is held

LEAST_PEAK_SHARE = 0.15
RELAXED_SHARE = 0.25
LEAST_ACTIVE_S = 0.15
TWITCH_PEAK_SHARE, TWITCH_AREA_SHARE = 0.3, 0.1


@dataclass(frozen=True)
class Movement:
    """Sample numbers. `risen` is where it first gets halfway to its top; `held` counts samples at the top."""

    start: int
    risen: int
    stop: int
    held: int


def find_movements(
    channels: Sequence[Samples], flexion: Flexion | None, source: Source
) -> tuple[list[Movement], Literal["angle", "emg"]]:
    length = source.samples_in(FRAME_S)
    effort = activity(channels, source)
    if flexion and (found := _from_angle(flexion.deg, effort)):
        return [_in_samples(movement, length) for movement in found], "angle"
    found = _from_activity(effort, length / source.sample_rate_hz) if effort is not None else []
    return [_in_samples(movement, length) for movement in found], "emg"


def _in_samples(movement: Movement, length: int) -> Movement:
    return Movement(
        movement.start * length, movement.risen * length, movement.stop * length, movement.held * length
    )


def _from_activity(effort: Samples, frame_s: float) -> list[Movement]:
    """Two hills are one contraction unless the muscle relaxes between them."""
    values = [0.0, *np.maximum(effort, 0.0).tolist(), 0.0]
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
    found = _hills(effort, tops, held_share=0.5, highest_base_share=RELAXED_SHARE)
    return _without_twitches([hill for hill in found if hill.held * frame_s >= LEAST_ACTIVE_S], effort)


def _without_twitches(hills: list[Movement], effort: Samples) -> list[Movement]:
    """A hill that is both low and brief beside the strong ones is a shift of the leg, not a repetition."""
    shapes = [effort[hill.start : hill.stop] for hill in hills]
    strong = [float(shape.sum()) for shape in shapes if shape.max() >= TWITCH_PEAK_SHARE]
    least_area = TWITCH_AREA_SHARE * quantile(np.array(strong or [0.0]), 0.5)
    return [
        hill
        for hill, shape in zip(hills, shapes, strict=True)
        if shape.max() >= TWITCH_PEAK_SHARE or shape.sum() >= least_area
    ]


def _from_angle(flexion: Samples, effort: Samples | None) -> list[Movement]:
    """A repetition leaves the resting position by a fair share of the range. Its return may be cut off."""
    if np.count_nonzero(~np.isnan(flexion)) < 4:
        return []
    flexion = despiked(bridged(flexion))
    if np.ptp(flexion) < LEAST_RANGE_DEG:
        return []
    curve = flexion if _rests_straight(flexion, effort) else -flexion
    swing = SWING_SHARE * float(np.ptp(curve))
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
    return _hills(curve, tops, held_share=1 - MOVING_SHARE)


def _rests_straight(flexion: Samples, effort: Samples | None) -> bool:
    """True for squats and heel slides: they begin and end straight, and the muscles are not busier there."""
    straight = flexion < (flexion.min() + flexion.max()) / 2
    if not (straight[0] and straight[-1]):
        return False
    return effort is None or bool(effort[straight].mean() <= effort[~straight].mean())


def _hills(
    curve: Samples, tops: list[int], held_share: float, highest_base_share: float | None = None
) -> list[Movement]:
    """Each top's extent, in frames, between the lowest points that part it from its neighbours.

    A contraction may be under way at the first sample, so its base is capped at a share of its top.
    """
    limits = [0, *(left + int(curve[left:right].argmin()) for left, right in pairwise(tops)), len(curve)]
    hills = []
    for top, left, right in zip(tops, limits, limits[1:], strict=False):
        before, after = curve[left : top + 1], curve[top:right]
        base = before.min()
        if highest_base_share is not None:
            base = min(base, highest_base_share * curve[top])
        height = curve[top] - base
        up = left + int(np.argmax(before >= base + height / 2))
        down = right - int(np.argmax(after[::-1] >= base + height / 2))
        resting = np.flatnonzero(curve[left:up] <= base + MOVING_SHARE * height)
        start = left + int(resting[-1]) + 1 if len(resting) else left
        returned = np.flatnonzero(curve[down:right] <= max(base, after.min()) + MOVING_SHARE * height)
        stop = down + int(returned[0]) if len(returned) else right
        held = int(np.count_nonzero(curve[start:stop] >= base + held_share * height))
        hills.append(Movement(start, up, stop, held))
    return hills
