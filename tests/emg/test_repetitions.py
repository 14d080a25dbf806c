import numpy as np
import pytest
from scipy.signal import resample_poly

from app.emg.analysis import analyze
from app.emg.inputs import Processing, Signal, Source
from tests.emg import recorded
from tests.emg.signals import analysed, emg_noise, envelope_of, lifts, muscles, seconds, session

GONIOMETERS = {
    "as recorded": lambda deg: deg,
    "of the other sign": lambda deg: -deg,
    "zeroed while hanging": lambda deg: deg - deg[0],
    "giving the inner angle": lambda deg: 180 - np.abs(deg),
    "noisy": lambda deg: deg + np.random.default_rng(0).normal(0, 3, len(deg)),
    "dropping to zero": lambda deg: np.where(np.arange(len(deg)) % 4000 > 3940, 0, deg),
    "with gaps": lambda deg: np.where(np.arange(len(deg)) % 1000 > 800, np.nan, deg),
    "on a short arc": lambda deg: deg / 5,
}


def repetitions(vl, vm, angle_deg=None, rate_hz=1000, envelope=False):
    result = analyze(Signal(Source(rate_hz, envelope=envelope), vl, vm, angle_deg), [], Processing())
    return len(result.repetitions), result.repetitions_from


@pytest.mark.parametrize("name", recorded.EXTENSIONS)
def test_real_extensions_are_counted_exactly_from_any_goniometer(name):
    signal, count = recorded.biometrics(name), recorded.expected(f"{name}.txt")["repetitions"]
    found = {
        kind: repetitions(signal.vl, signal.vm, read(signal.angle_deg)) for kind, read in GONIOMETERS.items()
    }
    assert found == dict.fromkeys(GONIOMETERS, (count, "angle"))


@pytest.mark.parametrize("name", recorded.EXTENSIONS)
def test_real_extensions_are_counted_exactly_from_the_emg_alone(name):
    signal, count = recorded.biometrics(name), recorded.expected(f"{name}.txt")["repetitions"]
    vl, vm, silent = signal.vl, signal.vm, 0.002 * emg_noise(len(signal))
    fading = np.linspace(1, 0.3, len(signal))
    found = {
        "as recorded": repetitions(vl, vm),
        "first muscle only": repetitions(vl, silent),
        "second muscle only": repetitions(silent, vm),
        "in counts": repetitions(2048 + 5000 * vl, 2048 + 5000 * vm),
        "at 100 Hz": repetitions(vl[::10], vm[::10], rate_hz=100),
        "at 2 kHz": repetitions(resample_poly(vl, 2, 1), resample_poly(vm, 2, 1), rate_hz=2000),
        "twice as fast": repetitions(vl, vm, rate_hz=2000),
        "half as fast": repetitions(vl, vm, rate_hz=500),
        "tiring": repetitions(vl * fading, vm * fading),
        "as envelopes": repetitions(envelope_of(vl), envelope_of(vm), rate_hz=100, envelope=True),
        "with a stuck goniometer": repetitions(vl, vm, np.full(len(signal), 80.0)),
    }
    assert found == dict.fromkeys(found, (count, "emg"))


def test_each_stride_of_walking_counts_once():
    walking, with_angle = recorded.walking(), recorded.biometrics("5Nmar")
    assert repetitions(walking.vl, walking.vm) == (8, "emg")
    assert repetitions(with_angle.vl, with_angle.vm, with_angle.angle_deg) == (5, "angle")
    assert repetitions(with_angle.vl, with_angle.vm) == (5, "emg")


@pytest.mark.parametrize("rate_hz", [20, 50, 100, 250, 1000, 4000])
@pytest.mark.parametrize("length_s", [0.5, 2, 40])
def test_rest_holds_no_repetition(rate_hz, length_s):
    for seed in range(3):
        vl, vm = muscles(np.zeros(round(rate_hz * length_s)), rate_hz, seed)
        assert repetitions(vl, vm, 88 + emg_noise(len(vl)), rate_hz) == (0, "emg")
        assert repetitions((vl / 0.015).round(), (vm / 0.015).round(), rate_hz=rate_hz) == (0, "emg")


@pytest.mark.parametrize(
    ("spans_s", "count"),
    [([(-1, 3)], 1), ([(5, 9)], 1), ([(-1, 2), (3.5, 5), (6.5, 9)], 3), ([(-1, 9)], 0)],
    ids=["from the first sample", "to the last", "both and one between", "throughout"],
)
def test_activity_at_an_edge_invents_nothing(spans_s, count):
    assert repetitions(*muscles(lifts(seconds(8), spans_s))) == (count, "emg")


def test_a_dip_within_a_hold_does_not_split_it_and_a_twitch_does_not_count():
    effort = lifts(seconds(16), [(1, 6), (3, 4), (7, 7.7), (9, 14)], 0.3, heights=[1, -0.6, 0.25, 1])
    assert repetitions(*muscles(effort)) == (2, "emg")


def test_one_lift_in_minutes_of_rest_is_found():
    assert repetitions(*muscles(lifts(seconds(300), [(100, 103)]))) == (1, "emg")


def test_squats_are_counted_from_standing():
    bent = lifts(seconds(13), [(1, 4), (5, 8), (9, 12)], 1.2)
    assert repetitions(*muscles(bent), 3 + 80 * bent) == (3, "angle")


def test_a_passive_knee_is_counted_with_silent_muscles():
    time_s = seconds(400, 100)
    angle_deg = 10 + 60 * np.abs((time_s / 50 + 1) % 2 - 1)
    assert repetitions(*muscles(0 * time_s, 100), angle_deg, 100) == (4, "angle")


@pytest.mark.parametrize("sign", [1, -1])
def test_each_repetition_has_its_times_peaks_hold_and_range(sign):
    vl, vm, angle_deg = session(rounds=3, heights=[1, 0.5, 0.8])
    found = analysed(vl, vm, sign * angle_deg).repetitions
    # The knee takes 1 s along half a cosine, so it is a tenth of the way after acos(0.8) / pi = 0.205 s.
    assert [each.start_s for each in found] == pytest.approx([1.205, 9.205, 17.205], abs=0.05)
    assert [each.end_s for each in found] == pytest.approx([5.795, 13.795, 21.795], abs=0.05)
    assert [each.hold_s for each in found] == pytest.approx([5 - 2 * 0.795] * 3, abs=0.05)
    assert [each.vl_rms_max for each in found] == pytest.approx([0.3, 0.15, 0.24], rel=0.15)
    assert [each.vm_rms_max for each in found] == pytest.approx([0.2, 0.1, 0.16], rel=0.15)
    wanted = {"min_deg": 5, "max_deg": 90, "range_deg": 85, "extension_lag_deg": 5}
    assert [vars(each.range_of_motion) for each in found] == [wanted] * 3


def test_a_goniometer_s_noise_and_glitches_do_not_widen_the_range():
    vl, vm, angle_deg = session(rounds=1)
    angle_deg += np.random.default_rng(0).normal(0, 2, 8000)
    angle_deg[::333], angle_deg[3000:3060], angle_deg[7000:7500] = 250, -40, 9999
    motion = analysed(vl, vm, angle_deg).range_of_motion
    assert (motion.min_deg, motion.max_deg) == pytest.approx((5, 90), abs=1.5)


def test_a_knee_that_overstretches_has_no_lag():
    vl, vm, angle_deg = session(rounds=1)
    motion = analysed(vl, vm, angle_deg - 10).rounds[0].range_of_motion
    assert (motion.min_deg, motion.extension_lag_deg) == (-5, 0)
