"""Finds the delay between two recordings of one movement, and lays them over each other.

Two systems on the same electrodes share their waveform, which fixes the delay to a part of a sample. On
electrodes of their own they share only the envelope. The delay is where both together correlate best.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d
from scipy.signal import correlate

from app.emg.inputs import ENVELOPE_S, Samples

Pair = tuple[Samples, Samples]
LEAST_OVERLAP = 0.5  # of the shorter recording
SHARED_WAVEFORM_R = 0.5
SINC_REACH = 16


def delay_samples(pairs: Sequence[Pair], rate_hz: float) -> float | None:
    """How much later things happen in B than in A. None if either recording is flat throughout."""
    count_a, count_b = map(len, pairs[0])
    lags = np.arange(1 - count_a, count_b)
    overlaps = np.minimum(count_a, count_b - lags) - np.maximum(0, -lags)
    usable = overlaps >= LEAST_OVERLAP * min(count_a, count_b)
    lags, shares = lags[usable], overlaps[usable] / min(count_a, count_b)
    window = max(1, round(ENVELOPE_S * rate_hz))
    waveform, envelope = np.zeros(lags.size), np.zeros(lags.size)
    for pair in pairs:
        a, b = map(centred, pair)
        waveform += np.abs(correlations(a, b, lags)) / len(pairs)
        envelope += correlations(envelope_of(a, window), envelope_of(b, window), lags) / len(pairs)
    if not waveform.any():
        return None

    # One repetition looks much like the next, so of two like peaks the one with more overlap wins.
    rough = int(np.argmax((waveform + envelope) * shares**0.25))
    near = slice(max(rough - window, 0), rough + window + 1)
    is_shared = waveform[near].max() > SHARED_WAVEFORM_R
    best = near.start + int(np.argmax((waveform if is_shared else envelope)[near]))
    if not is_shared or not 0 < best < lags.size - 1 or waveform[best] > 1 - 1e-9:
        return float(lags[best])
    before, peak, after = waveform[best - 1 : best + 2]
    bend = before - 2 * peak + after
    fraction = float(np.clip((before - after) / (2 * bend), -0.5, 0.5)) if bend < 0 else 0.0
    return float(lags[best]) + (fraction if abs(fraction) > 0.02 else 0.0)


def centred(values: Samples) -> Samples:
    return np.nan_to_num(values - np.nanmean(values))


def envelope_of(values: Samples, window: int) -> Samples:
    return centred(uniform_filter1d(np.abs(values), window))


def correlations(a: Samples, b: Samples, lags: NDArray[np.int_]) -> Samples:
    """Pearson's r of a[i] and b[i + lag] over their overlap, for each lag. 0 where either is flat."""
    first, stop = (-lags).clip(min=0), (b.size - lags).clip(max=a.size)
    count = stop - first

    def sums(values: Samples, shift: NDArray[np.int_] | int) -> Samples:
        running = np.concatenate(([0.0], np.cumsum(values)))
        return np.asarray(running[stop + shift] - running[first + shift], np.float64)

    sum_a, sum_b = sums(a, 0), sums(b, lags)
    covariance = correlate(b, a, method="fft")[lags + a.size - 1] - sum_a * sum_b / count
    spread = (sums(a * a, 0) - sum_a**2 / count) * (sums(b * b, lags) - sum_b**2 / count)
    is_live = spread > 1e-12 * (a @ a) * (b @ b)
    return np.where(is_live, covariance / np.sqrt(np.where(is_live, spread, 1)), 0.0)


def aligned(a: Samples, b: Samples, delay: float) -> Pair:
    """B on the samples of A, missing where B has none."""
    whole = round(delay)
    if fraction := delay - whole:
        offsets = np.arange(-SINC_REACH, SINC_REACH + 1) + fraction
        taps = np.sinc(offsets) * np.cos(np.pi * offsets / (2 * SINC_REACH + 2)) ** 2
        b = np.convolve(np.pad(b, SINC_REACH, constant_values=np.nan), taps / taps.sum(), "valid")
    moved = np.full(a.size, np.nan)
    first, stop = max(0, -whole), min(a.size, b.size - whole)
    if first < stop:
        moved[first:stop] = b[first + whole : stop + whole]
    return a, moved
