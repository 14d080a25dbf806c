"""The error of onsets beside NeuroKit2 and BioSPPy, and onsets in real recordings against the knee angle.

Each trial is 3 s of white noise at 1 kHz with one burst of band-limited noise, 0.5 to 1 s long, that starts
at a random time: at once, or with a linear rise. The signal-to-noise ratio is the burst's power over the
noise's. Vastus runs its whole analysis and is not told where to look. Each peer runs its default pipeline,
and also a detector that is given the rest period. Of all that a peer reports, the onset nearest to the truth
counts. An error beyond 250 ms, or no onset, is a miss, and counts as infinite in the median.

In the real recordings the knee starts to move when it has left its resting angle by 2 degrees.
"""

import warnings
from functools import partial

import neurokit2
import numpy as np
from biosppy.signals import emg as biosppy

from app.emg.analysis import analyze
from app.emg.inputs import Processing
from tests.benchmarks.figures import Figure
from tests.emg.recorded import EXTENSIONS, biometrics, knee_starts_s
from tests.emg.signals import analysed, burst_in_noise

TRIALS = 60
MISS_MS = 250


def by_vastus(samples):
    return [1000 * each.vl_onset_s for each in analysed(samples, -samples).repetitions[:1] if each.vl_onset_s]


def by_neurokit(samples, knows_rest=False):
    """The steps of `emg_process`, without its table of signals."""
    amplitude = neurokit2.emg_amplitude(neurokit2.emg_clean(samples, sampling_rate=1000))
    threshold = amplitude[:700].mean() + 3 * amplitude[:700].std() if knows_rest else "default"
    _, found = neurokit2.emg_activation(emg_amplitude=amplitude, sampling_rate=1000, threshold=threshold)
    return found["EMG_Onsets"]


def by_biosppy(samples):
    return biosppy.emg(samples, sampling_rate=1000, show=False)["onsets"]


def by_biosppy_solnik(samples):
    found = biosppy.solnik_onset_detector(samples, [0, 500], 1000, threshold=8, active_state_duration=25)
    return found["onsets"]


PEERS = {
    "NeuroKit2": by_neurokit,
    "NeuroKit2 at rest + 3 SD": partial(by_neurokit, knows_rest=True),
    "BioSPPy": by_biosppy,
    "BioSPPy Solnik": by_biosppy_solnik,
}


def measure():
    for snr_db, rise_s in ((3, 0), (6, 0), (10, 0), (20, 0), (20, 0.1)):
        trials = [burst_in_noise(snr_db, seed, rise_s=rise_s) for seed in range(TRIALS)]
        ours = _errors_ms(by_vastus, trials)
        peers = {name: _errors_ms(detector, trials) for name, detector in PEERS.items()}
        aimed = snr_db == 10
        best = np.median(ours) < min(np.median(errors) for errors in peers.values())
        yield Figure(
            f"Median onset error at {snr_db} dB" + (f", rising over {rise_s} s" if rise_s else ""),
            _described(ours),
            "; ".join(f"{name} {_described(errors)}" for name, errors in peers.items()),
            "Less than each peer" + (", and 10 ms or less" if aimed else ""),
            best and (not aimed or np.median(ours) <= 10),
        )
    yield _against_the_angle()


def _errors_ms(detector, trials):
    with warnings.catch_warnings(action="ignore"):
        errors = [
            np.abs(np.array(detector(samples), float) - start).min(initial=np.inf)
            for samples, start in trials
        ]
    return np.where(np.array(errors) > MISS_MS, np.inf, errors)


def _described(errors_ms):
    median = f"{np.median(errors_ms):.0f} ms" if np.isfinite(np.median(errors_ms)) else "none"
    return f"{median} ({np.isinf(errors_ms).mean():.0%} missed)"


def _against_the_angle():
    leads_ms = []
    for name in EXTENSIONS:
        signal = biometrics(name)
        repetitions = analyze(signal, [], Processing()).repetitions
        for each, start_s in zip(repetitions, knee_starts_s(signal, repetitions), strict=True):
            onsets_s = [at for at in (each.vl_onset_s, each.vm_onset_s) if at is not None]
            leads_ms.append(1000 * (start_s - min(onsets_s, default=np.inf)))
    low, median, high = np.quantile(leads_ms, (0.25, 0.5, 0.75), method="nearest")
    plausible = sum(0 <= lead <= 600 for lead in leads_ms)
    return Figure(
        f"Lead of the first onset over the knee, {len(leads_ms)} real extensions",
        f"median {median:.0f} ms (quartiles {low:.0f} and {high:.0f}); {plausible} within 0 to 600 ms",
        "The goniometer",
        "The muscle comes first",
        median > 0,
    )
