"""How hard the muscles work, frame by frame, as a share of the recording's own strong contractions."""

import math
from collections.abc import Sequence

import numpy as np

from app.emg.inputs import FRAME_S, Samples, Source
from app.emg.series import average, bridged, despiked, frame_sums, frames, present, quantile, smoothed

SMOOTHING_S = 0.35
CONTRACTION_TO_REST = 1.8
# The level of n samples of plain noise wanders too: its highs reach about exp(CHANCE / sqrt(n)) of its lows.
CHANCE = 5.5
ACTIVE_SHARE = 0.075
_SLAB_FRAMES = 4096
_SAMPLES_FOR_STEP = 4096


def activity(channels: Sequence[Samples], source: Source) -> Samples | None:
    """Per frame, from 0 at rest to about 1 in a strong contraction. None if no channel ever contracts."""
    length = source.samples_in(FRAME_S)
    frame_s = length / source.sample_rate_hz
    by_chance = 1.0 if source.envelope else math.exp(CHANCE / source.samples_in(SMOOTHING_S) ** 0.5)
    curves = []
    for samples in channels:
        level = _levels(samples, length, source.envelope)
        if np.count_nonzero(np.isfinite(level)) < 4:
            continue
        level = smoothed(despiked(bridged(level)), round(SMOOTHING_S / frame_s) | 1)
        rest = quantile(level, 0.05)
        top = quantile(level, max(0.98, 1 - 0.3 / frame_s / len(level)))
        top = quantile(level[level >= rest + ACTIVE_SHARE * (top - rest)], 0.9)
        # A converter that flickers between two counts is at rest, however its level compares with zero.
        if top > max(CONTRACTION_TO_REST, by_chance) * max(rest, 0.6 * _least_step(samples)):
            curves.append((level - rest) / (top - rest))
    return np.mean(curves, axis=0) if curves else None


def looks_like_envelope(samples: Samples, rate_hz: float) -> bool:
    """Whether a sensor or a program has already rectified and smoothed this channel.

    An envelope stays above zero, moves slowly, and rises well above its resting level. Raw EMG that rides on
    an offset may pass the first two, but its mean stays where it is.
    """
    values = present(samples)
    length = max(1, round(FRAME_S * rate_hz))
    if len(values) < 20 * length:
        return False
    with np.errstate(all="ignore"):
        # A low-pass filter can ring a little below zero.
        if values.min() < -0.1 * values.max():
            return False
        means = frames(values, length).mean(axis=1)
        lag = max(1, round(0.005 * rate_hz))
        slow = np.square(values[lag:] - values[:-lag]).mean() < 0.25 * means.var()
        return bool(slow and quantile(means, 0.98) > CONTRACTION_TO_REST * quantile(means, 0.05))


def _levels(samples: Samples, length: int, envelope: bool) -> Samples:
    if envelope:
        return np.abs(_moments(samples, length)[0])
    # The variance within a frame leaves out offset and drift, but it takes a few samples.
    if length > 3:
        return np.sqrt(_moments(samples, length)[1])
    return _moments(np.abs(samples - (average(samples) or 0.0)), length)[0]


def _moments(samples: Samples, length: int) -> tuple[Samples, Samples]:
    """The mean and the variance of each frame, over the samples present."""
    framed = frames(samples, length)
    means, variances = np.empty((2, len(framed)))
    for first in range(0, len(framed), _SLAB_FRAMES):
        slab = slice(first, first + _SLAB_FRAMES)
        means[slab] = frame_sums(framed[slab]) / length
        if not np.isnan(means[slab]).any():
            centred = framed[slab] - means[slab, None]
            variances[slab] = np.einsum("ij,ij->i", centred, centred) / (length - 1)
            continue
        missing = np.isnan(framed[slab])
        counts = length - missing.sum(axis=1)
        means[slab] = np.where(missing, 0.0, framed[slab]).sum(axis=1) / counts
        centred = np.where(missing, 0.0, framed[slab] - means[slab, None])
        variances[slab] = np.einsum("ij,ij->i", centred, centred) / (counts - 1)
        variances[slab][2 * counts < length] = np.nan
    return means, variances


def _least_step(samples: Samples) -> float:
    """The least difference between two values: one count of the converter, or 0 if all are alike."""
    steps = np.diff(np.sort(present(samples[:: len(samples) // _SAMPLES_FOR_STEP + 1])))
    return float(steps[steps > 0].min()) if steps.any() else 0.0
