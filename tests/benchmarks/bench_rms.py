"""The 1 s sliding RMS of two channels of noise, beside bottleneck's `move_mean` and pandas' `rolling`.

Each contestant squares, averages and takes the root, and is given the memory layout that suits it. The
contestants take turns and the best time of each counts. Exactness is the worst relative error against the
direct sum, in noise of 1e-5 after a spike of 5000.
"""

import bottleneck
import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from app.cli.processor import tune_memory
from app.emg.rms import sliding_rms
from tests.benchmarks.figures import Figure, best_seconds

WINDOW = 1000


def by_vastus(channels):
    return [sliding_rms(samples, WINDOW) for samples in channels]


def by_bottleneck(channels):
    return [np.sqrt(bottleneck.move_mean(samples * samples, WINDOW)) for samples in channels]


def by_pandas(channels):
    return [np.sqrt(pd.Series(samples * samples).rolling(WINDOW).mean().to_numpy()) for samples in channels]


def measure():
    tune_memory()  # as every `vastus` process does; or glibc may hand each call fresh pages
    for count, repeats in ((40_000, 200), (3_600_000, 9)):
        yield from _speed(np.random.default_rng(0).standard_normal((2, count)), repeats)
    ours, *peers = (_error_after_a_spike(each) for each in (by_vastus, by_bottleneck, by_pandas))
    yield Figure(
        "Sliding RMS, worst relative error after a spike",
        f"{ours:.0e}",
        f"bottleneck {peers[0]:.0e}, pandas {peers[1]:.0e}",
        "1e-09 or less",
        ours <= 1e-9,
    )


def _speed(channels, repeats):
    ours, fastest, usual = best_seconds(
        lambda: by_vastus(channels),
        lambda: by_bottleneck(channels),
        lambda: by_pandas(channels),
        repeats=repeats,
    )
    yield Figure(
        f"Sliding RMS of 2 x {channels.shape[1]:,} samples",
        f"{1e3 * ours:.3g} ms ({ours / fastest:.2f} x bottleneck, {ours / usual:.2f} x pandas)",
        f"bottleneck {1e3 * fastest:.3g} ms, pandas {1e3 * usual:.3g} ms",
        "Faster than pandas, within 1.5 x bottleneck",
        ours < usual and ours <= 1.5 * fastest,
    )


def _error_after_a_spike(contestant):
    samples = 1e-5 * np.random.default_rng(0).standard_normal(6000)
    samples[1500:1550] = 5000
    direct = np.sqrt(np.square(sliding_window_view(samples, WINDOW)).mean(axis=1))
    with np.errstate(invalid="ignore"):
        return float(np.abs(contestant([samples])[0][WINDOW - 1 :] / direct - 1).max())
