"""The measures beyond the published ones, each against scipy or a closed form."""

from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

from app.emg.comparison import reference_from, symmetry
from app.emg.inputs import Processing, Reference, Source, Target
from app.emg.statistics import statistics
from app.emg.units import conversion, normal_unit
from app.errors import VastusError
from tests.emg import recorded
from tests.emg.signals import analysed, emg_noise, holds, lifts, muscles, seconds, session, sine

PUBLISHED_VARIABLE = [0.31, 0.37, 0.44, 0.29, 0.36]
PUBLISHED_CONSISTENT = [0.32, 0.27, 0.26, 0.28, 0.29]


@pytest.mark.parametrize("maxima", [PUBLISHED_VARIABLE, PUBLISHED_CONSISTENT])
def test_consistency_is_the_variation_of_the_round_maxima(maxima):
    vl = analysed(holds(maxima), holds([0.2] * 5)).vl
    assert (vl.peak_min, vl.peak_mean, vl.peak_max) == pytest.approx(
        (min(maxima), np.mean(maxima), max(maxima))
    )
    assert vl.peak_cv_percent == pytest.approx(100 * stats.variation(maxima, ddof=1))
    assert vl.peak_change_percent == pytest.approx(100 * (maxima[-1] / maxima[0] - 1))


@pytest.mark.parametrize(("vm", "ratio", "balance"), [(0.1, 1 / 3, -50), (0.9, 3, 50)])
def test_balance_is_negative_when_vm_is_lower(vm, ratio, balance):
    result = analysed(holds([0.3]), holds([vm]))
    for each in (result, result.rounds[0]):
        assert (each.vm_vl_ratio, each.balance_percent) == pytest.approx((ratio, balance))


def test_hold_time_is_the_time_with_both_muscles_above_the_target():
    # A 200 ms RMS reaches half of a step after 50 ms, and falls below it 150 ms after the end.
    result = analysed(holds([0.4, 0.4]), holds([0.2, 0.09], hold_s=3), target=Target(0.2, 0.1))
    assert [each.hold_s for each in result.rounds] == pytest.approx([3.1, 0], abs=0.005)
    assert (result.hold_basis, result.hold_s_mean) == ("target", pytest.approx(1.55, abs=0.005))


def test_with_no_target_hold_time_is_against_half_the_peak_and_rest_has_none():
    result = analysed(holds([0.4, 0.001]), holds([0.2, 0.001], hertz=[100, 125]))
    assert [each.hold_s for each in result.rounds] == [pytest.approx(5.1, abs=0.005), None]
    assert result.hold_basis == "half_peak"


@pytest.mark.parametrize(
    ("vl", "vm", "wanted_s", "parts"),
    [
        (0.4, 0.2, 5, (50, 25, 25)),
        (0.4, 0.2, 10.2, (25, 25, 25)),
        (0.4, 0.08, 5, (0, 0, 25 * 0.4 / 0.8)),
        (0.002, 0.001, 5, (0, 0, 0)),
    ],
    ids=["held", "held half as long", "VM below its target", "at rest"],
)
def test_the_score_is_the_sum_of_hold_steadiness_and_balance(vl, vm, wanted_s, parts):
    (first,) = analysed(holds([vl]), holds([vm], [125]), target=Target(0.2, 0.1, wanted_s)).rounds
    assert tuple(asdict(first.score_parts).values()) == pytest.approx(parts, abs=0.51)
    assert first.score == sum(asdict(first.score_parts).values())


def test_a_wavering_hold_earns_less_for_steadiness():
    effort = lifts(seconds(8), [(1, 7)], 0.2)
    steady, wavering = (
        analysed(*muscles(each), target=Target(0.06, 0.04)).rounds[0].score_parts.steadiness
        for each in (effort, effort * (1 + sine(0.6, 1, 8)))
    )
    assert wavering < 15 < 22 < steady


def test_statistics_equal_scipy_s():
    real = recorded.biometrics("5Nsen")
    vm = np.where(np.arange(len(real)) % 97, real.vm, np.nan)
    result = analysed(real.vl, vm)
    for measured, samples in ((result.vm.statistics, vm), (result.rounds[1].vm.statistics, vm[8000:])):
        values = samples[~np.isnan(samples)]
        wanted = {
            "minimum": values.min(),
            "maximum": values.max(),
            "mean": values.mean(),
            "median": np.median(values),
            "mode": stats.mode(values).mode,
            "sd": values.std(),
            "skewness": stats.skew(values),
            "mav": np.abs(values).mean(),
        }
        assert asdict(measured) == pytest.approx(wanted, rel=1e-9)


@given(st.lists(st.integers(-2, 2), min_size=6, max_size=200))
def test_the_mode_is_the_least_of_the_commonest_values(values):
    assert statistics(np.array([*values, np.nan, np.nan, np.nan])).mode == stats.mode(values).mode


@pytest.mark.parametrize("levels", [3, 100, 3000, 100_000, 10**8])
def test_the_mode_of_a_long_signal_of_any_resolution(levels):
    random = np.random.default_rng(levels)
    for count in random.integers(30_000, 70_000, 10):
        values = random.integers(0, levels, count).astype(float)
        assert statistics(values).mode == stats.mode(values).mode


def test_statistics_that_have_no_value_are_null():
    result = analysed(np.full(8000, 0.1), emg_noise(8000))
    assert (result.vl.statistics.sd, result.vl.statistics.skewness, result.vm.statistics.mode) == (
        0,
        None,
        None,
    )


@pytest.mark.parametrize("rate_hz", [800, 1000, 2000])
def test_frequencies_equal_those_of_welch_s_spectrum_of_the_active_part(rate_hz):
    active = emg_noise(6 * rate_hz, rate_hz)
    rest = 0.2 * emg_noise(6 * rate_hz, rate_hz, band_hz=(250, 350))
    hertz, power = signal.welch(active, rate_hz, nperseg=rate_hz // 4)
    hertz, power = (each[(hertz >= 20) & (hertz <= 450)] for each in (hertz, power))
    samples = np.concatenate((rest, active))
    vl = analysed(samples, -samples, source=Source(rate_hz), round_s=12).rounds[0].vl
    assert vl.mean_frequency_hz == pytest.approx(np.average(hertz, weights=power), abs=0.5)
    assert vl.median_frequency_hz == pytest.approx(
        np.interp(0.5, power.cumsum() / power.sum(), hertz + 2), abs=0.5
    )


def test_the_fatigue_slope_is_in_hertz_a_round_and_leaves_out_rest():
    result = analysed(holds([0.3, 0.3, 0.002, 0.3], [112, 104, 300, 88]), holds([0.2] * 4))
    assert [each.vl.median_frequency_hz for each in result.rounds] == pytest.approx(
        [112, 104, None, 88], abs=0.1
    )
    assert result.vl.median_frequency_slope_hz_per_round == pytest.approx(-8, abs=0.05)
    assert result.vl.mean_frequency_slope_hz_per_round == pytest.approx(-8, abs=0.05)


@pytest.mark.parametrize("source", [Source(799), Source(1000, envelope=True)])
def test_fatigue_needs_raw_emg_at_800_hz(source):
    assert analysed(*session(rounds=1), source=source).rounds[0].vl.median_frequency_hz is None


def test_a_reference_is_each_muscle_s_best_trusted_round():
    vm = holds([0.4, 0.3, 0.35])
    vm[18_000:20_000] = 5
    reference = reference_from(analysed(holds([0.5, 0.6, 0.9]), vm), session_id=7)
    assert reference == Reference(pytest.approx(0.6), pytest.approx(0.4), 7)
    assert asdict(reference.target(50, hold_s=3)) == pytest.approx({"vl": 0.3, "vm": 0.2, "hold_s": 3})
    assert reference_from(analysed(np.zeros(8000), np.zeros(8000))) is None


def test_amplitudes_are_given_in_percent_of_a_reference_only_if_there_is_one():
    vl, vm = holds([0.3, 0.15]), holds([0.1, 0.1])
    result = analysed(vl, vm, reference=Reference(0.6, 0.4))
    assert [each.vl.percent_of_reference for each in result.rounds] == pytest.approx([50, 25])
    assert (result.vl.percent_of_reference, result.vm.percent_of_reference) == pytest.approx((37.5, 25))
    assert analysed(vl, vm).vl.percent_of_reference is None


def test_symmetry_is_the_affected_leg_in_percent_of_the_other_whatever_the_voltage_unit():
    raised = lifts(seconds(8), [(1, 6)])
    other = analysed(holds([0.4]), holds([0.2]), 90 - 80 * raised)
    vl, vm = 1000 * holds([0.3], hold_s=2.45), 1000 * holds([0.1], hold_s=2.45)
    affected = analysed(vl, vm, 90 - 48 * raised, source=Source(1000, "µV"))
    wanted = {"vl_percent": 75, "vm_percent": 50, "range_percent": 60, "hold_percent": 50}
    assert asdict(symmetry(affected, other)) == pytest.approx(wanted, abs=0.1)


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"source": Source(1000, "counts")}, "different units"),
        ({"processing": Processing("bandpass")}, "different filters"),
    ],
)
def test_legs_that_were_measured_differently_are_not_compared(options, reason):
    with pytest.raises(VastusError, match=reason):
        symmetry(analysed(*session(rounds=1), **options), analysed(*session(rounds=1)))


def test_voltages_are_known_by_any_spelling():
    assert [normal_unit(each) for each in ("µV", "[uv]", "Volts", " ", "counts")] == [
        "uV",
        "uV",
        "V",
        None,
        "counts",
    ]
    assert [conversion(unit, "uV") for unit in ("V", "mV", "μV", "counts", None)] == [1e6, 1e3, 1, None, None]
