import numpy as np
import pytest
from scipy.stats import norm

from app.emg.inputs import Processing, Source
from app.emg.onsets import onset, onsets
from app.emg.rises import ramp_fits
from tests.emg import recorded
from tests.emg.signals import analysed, burst_in_noise, envelope_of, lifts, muscles, seconds, session


@pytest.mark.parametrize(
    ("snr_db", "rate_hz", "processing"),
    [
        (10, 1000, Processing()),
        (20, 1000, Processing("bandpass")),
        (10, 500, Processing()),
        (10, 4000, Processing()),
    ],
)
def test_nine_in_ten_onsets_are_within_10_ms(snr_db, rate_hz, processing):
    errors_s = []
    for seed in range(20):
        samples, start = burst_in_noise(snr_db, seed, rate_hz)
        (found,) = analysed(samples, -samples, source=Source(rate_hz), processing=processing).repetitions
        errors_s.append(abs(found.vl_onset_s - start / rate_hz))
    assert np.quantile(errors_s, 0.9) <= 0.01


@pytest.mark.parametrize(("count", "step"), [(350, 200), (120, 40), (60, 59)])
def test_each_ramp_s_fit_is_the_gaussian_likelihood_summed_directly(count, step):
    rises = (1, 25, 200)
    power = np.random.default_rng(0).chisquare(1, count) * np.where(np.arange(count) < step, 1, 30)
    for rise, fits in zip(rises, ramp_fits(power[None], np.array([step]), rises)[0], strict=True):
        shape = np.minimum(1, np.arange(1, count + 1) / rise) ** 2
        about = max(0, step - rise // 5)
        variance = 1 + shape * max(0, power[about:].mean() - 1) / shape[: count - about].mean()
        ramps = [
            norm.logpdf(power[at:] ** 0.5, scale=variance[: count - at] ** 0.5) for at in range(step + 1)
        ]
        gains = [(ramp - norm.logpdf(power[at:] ** 0.5)).sum() for at, ramp in enumerate(ramps)]
        assert fits / 2 == pytest.approx(gains)


def test_many_onsets_at_once_are_those_found_one_by_one():
    bursts = []
    for seed in range(60):
        samples, start = burst_in_noise(20, seed, 1000)
        first, stop = start - (600, 600, 600, 190, 0)[seed % 5], start + (400, 400, 120)[seed % 3]
        bursts.append((samples[first:stop], start - first + 100))
    found = onsets(bursts, Source(1000))
    assert found == [onset(samples, risen, Source(1000)) for samples, risen in bursts]
    assert found[4::5] == [None] * 12
    assert found[::5] == pytest.approx([600] * 12, abs=15)


def test_a_gradual_start_is_traced_back_to_its_foot():
    errors_s = []
    for seed in range(20):
        samples, start = burst_in_noise(20, seed, rise_s=0.1)
        errors_s.append(abs(analysed(samples, -samples).repetitions[0].vl_onset_s - start / 1000))
    assert np.median(errors_s) <= 0.01


@pytest.mark.parametrize("delay_ms", [-12, 30])
def test_the_delay_is_positive_when_vm_starts_later(delay_ms):
    vl, _ = muscles(lifts(seconds(8), [(2, 5)], ramp_s=1e-4))
    _, vm = muscles(lifts(seconds(8), [(2 + delay_ms / 1000, 5)], ramp_s=1e-4))
    (first,) = analysed(vl + 2.5, vm).rounds
    assert first.vl.onset_s == pytest.approx(2, abs=0.003)
    assert first.vm_onset_delay_ms == pytest.approx(delay_ms, abs=3)


def test_there_is_no_onset_without_rest_before_it():
    (found,) = analysed(*muscles(lifts(seconds(8), [(-1, 3)]))).repetitions
    assert (found.vl_onset_s, found.vm_onset_delay_ms) == (None, None)


def test_there_is_no_onset_in_a_gap():
    vl, vm = muscles(lifts(seconds(8), [(2, 5)], ramp_s=1e-4))
    vl[1950:2050] = np.nan
    (found,) = analysed(vl, vm).repetitions
    assert (found.vl_onset_s, found.vm_onset_s) == (None, pytest.approx(2, abs=0.003))


def test_a_muscle_that_stays_silent_has_no_onset():
    vl, _, angle_deg = session()
    _, vm = muscles(np.zeros(len(vl)))
    assert [each.vm_onset_s for each in analysed(vl, vm, angle_deg).repetitions] == [None] * 5


def test_an_envelope_has_no_onset():
    vl, vm = (envelope_of(each, every=1) for each in session(rounds=1)[:2])
    assert analysed(vl, vm, source=Source(1000, envelope=True)).repetitions[0].vl_onset_s is None


@pytest.mark.parametrize("name", ["3Nsen", "5Asen", "5Nsen", "10Asen", "11Nsen"])
def test_in_real_extensions_a_muscle_starts_shortly_before_the_knee(name):
    signal = recorded.biometrics(name)
    found = analysed(signal.vl, signal.vm, signal.angle_deg).repetitions
    for each, knee_s in zip(found, recorded.knee_starts_s(signal, found), strict=True):
        assert 0 < knee_s - min(each.vl_onset_s, each.vm_onset_s) < 0.6
