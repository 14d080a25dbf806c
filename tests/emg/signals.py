"""Signals with known properties, made without the product's code."""

from functools import cache

import numpy as np
from scipy.signal import butter, sosfilt

from app.emg.analysis import analyze
from app.emg.inputs import Processing, Signal, Source, even_rounds


def seconds(length_s, rate_hz=1000):
    return np.arange(1, round(length_s * rate_hz) + 1) / rate_hz


def sine(amplitude, hertz, length_s, rate_hz=1000):
    return amplitude * np.sin(2 * np.pi * hertz * seconds(length_s, rate_hz))


def emg_noise(count, rate_hz=1000, seed=0, band_hz=(30, 160)):
    """Gaussian noise of unit RMS with about the spectrum of surface EMG. A low rate aliases it to white."""
    noise = np.random.default_rng(seed).standard_normal(count + 200)
    if rate_hz > 2 * band_hz[1]:
        noise = sosfilt(_band(rate_hz, band_hz), noise)
    return noise[200:] / noise.std()


@cache
def _band(rate_hz, band_hz):
    return butter(2, band_hz, "bandpass", fs=rate_hz, output="sos")


def lifts(time_s, spans_s, ramp_s=0.5, heights=None):
    """0 at rest, and a smooth hill of 1 (or its height) from each start to its stop."""
    curve = np.zeros(len(time_s))
    for (start, stop), height in zip(spans_s, heights or [1] * len(spans_s), strict=True):
        risen = np.clip(np.minimum(time_s - start, stop - time_s) / ramp_s, 0, 1)
        curve += height * (1 - np.cos(np.pi * risen)) / 2
    return curve


def muscles(effort, rate_hz=1000, seed=0, rest=0.006):
    """VL and VM in mV. Full effort is an RMS of 0.3 and 0.2."""
    return tuple(
        np.hypot(strength * effort, rest) * emg_noise(len(effort), rate_hz, (seed, muscle))
        for muscle, strength in enumerate((0.3, 0.2))
    )


def session(rounds=5, rate_hz=1000, seed=0, heights=None):
    """VL, VM and flexion of a patient who lifts from 1 s to 6 s of each 8 s round, from 90 to 5 degrees."""
    time_s = seconds(8 * rounds, rate_hz)
    spans_s = [(8 * index + 1, 8 * index + 6) for index in range(rounds)]
    vl, vm = muscles(lifts(time_s, spans_s, heights=heights), rate_hz, seed)
    return vl, vm, 90 - 85 * lifts(time_s, spans_s, ramp_s=1)


def analysed(vl, vm, angle_deg=None, *, source=None, rounds=None, round_s=8, processing=None, **options):
    """By default: 1 kHz, mV, no filter, and as many 8 s rounds as the signal reaches."""
    source = source or Source(1000, "mV")
    rounds = rounds or max(1, int(np.ceil(len(vl) / source.sample_rate_hz / round_s - 1e-3)))
    spans = even_rounds(source.sample_rate_hz, rounds, round_s)
    return analyze(Signal(source, vl, vm, angle_deg), spans, processing or Processing(), **options)


def faults(warnings):
    """The code and channel of each warning about the signal's quality."""
    return {(warning.code, warning.channel) for warning in warnings if warning.quality}


def direct_rms(samples, window):
    """The definition, window by window."""
    rms = np.full(len(samples), np.nan)
    for stop in range(window, len(samples) + 1):
        last = np.asarray(samples[stop - window : stop], dtype=np.float64)
        last = last[np.isfinite(last)]
        if 2 * len(last) >= window:
            rms[stop - 1] = np.sqrt(last @ last / len(last))
    return rms


def burst_in_noise(snr_db, seed, rate_hz=1000, rise_s=0.0):
    """3 s of white noise with one burst, and the number of samples before the burst."""
    random = np.random.default_rng((seed, 1))
    samples = random.standard_normal(3 * rate_hz)
    start, length = (round(rate_hz * random.uniform(*span_s)) for span_s in ((0.8, 1.5), (0.5, 1.0)))
    rising = np.minimum(1, np.arange(1, length + 1) / max(1, rise_s * rate_hz))
    samples[start : start + length] += 10 ** (snr_db / 20) * rising * emg_noise(length, rate_hz, seed)
    return samples, start


def envelope_of(samples, every=10):
    """What a sensor with its own rectifier and 5 Hz low-pass gives, from a signal at 1 kHz."""
    return sosfilt(butter(2, 5, fs=1000, output="sos"), np.abs(samples))[::every]


def holds(levels, hertz=None, hold_s=5):
    """Rounds of a tone whose RMS is the round's level from 1 s on, and 0.001 at rest."""
    holding = (seconds(8) > 1) & (seconds(8) <= 1 + hold_s)
    tones = zip(levels, hertz or [100] * len(levels), strict=True)
    return np.concatenate([np.where(holding, level, 0.001) * sine(2**0.5, each, 8) for level, each in tones])
