"""The published measures: round maxima, Delta and its sum."""

import json
from dataclasses import asdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from app.emg.analysis import analyze
from app.emg.curves import curves
from app.emg.inputs import Processing, RoundSpan, Signal, Source, Target, even_rounds, sample_at
from app.emg.result import ANALYSIS_VERSION
from app.errors import VastusError
from tests.emg import recorded
from tests.emg.signals import analysed, direct_rms, emg_noise, faults, session, sine


@pytest.mark.parametrize("file", ["walk_vl_vm.csv", *(f"{name}.txt" for name in recorded.EXTENSIONS)])
def test_real_recordings_give_the_expected_values(file):
    if file.endswith("csv"):
        result = analyze(recorded.walking(), even_rounds(1000, 3, 2), Processing())
    else:
        result = analyze(
            recorded.biometrics(file.removesuffix(".txt")), even_rounds(1000, 5, 8), Processing()
        )
    expected = recorded.expected(file)
    assert result.delta_rms_sum == pytest.approx(expected["delta_rms_sum"], rel=1e-9)
    for measured, wanted in zip(result.rounds, expected["rounds"], strict=True):
        assert {key: getattr(measured, key) for key in wanted} == pytest.approx(wanted, rel=1e-9)


def test_rounds_with_room_between_them_equal_the_direct_sums():
    vl, vm, _ = session(rounds=2)
    vl[3000:3200] = vm[9000:9800] = np.nan
    signal, spans = Signal(Source(1000), vl, vm), [RoundSpan(1, 500, 7000), RoundSpan(2, 8500, 15_000)]
    vl_rms, vm_rms = direct_rms(vl, 1000), direct_rms(vm, 1000)
    delta, counted = np.abs(vl_rms - vm_rms), np.zeros(len(vl))

    result = analyze(signal, spans, Processing())
    for span, each in zip(spans, result.rounds, strict=True):
        part = slice(span.start, span.stop)
        counted[part] = np.nan_to_num(delta[part])
        wanted = [*(np.nanmax(curve[part]) for curve in (vl_rms, vm_rms, delta)), np.nanmean(delta[part])]
        measured = [each.vl_rms_max, each.vm_rms_max, each.delta_rms_max, each.delta_rms_mean]
        assert measured == pytest.approx(wanted, rel=1e-12)
    assert result.delta_rms_sum == pytest.approx(counted.sum(), rel=1e-12)
    assert [each.missing_samples for each in result.rounds] == [200, 800]

    drawn = curves(signal, spans, Processing())
    assert_allclose([drawn.vl_rms, drawn.vm_rms, drawn.delta], [vl_rms, vm_rms, delta], atol=1e-14)
    assert np.isnan(drawn.delta_sum[:999]).all()
    assert_allclose(drawn.delta_sum[999:], counted.cumsum()[999:], rtol=1e-9)


def test_effort_carries_into_the_next_round_as_published_and_is_pointed_out():
    level = np.repeat([1.0, 0.2], 8000) * np.resize([1, -1], 16_000)
    result = analysed(level, level / 2)
    assert result.rounds[1].vl_rms_max == pytest.approx(0.9995, abs=5e-5)
    carried = [
        (each.channel, each.rounds, each.quality) for each in result.warnings if each.code == "carry_over"
    ]
    assert carried == [("VL", [2], False), ("VM", [2], False)]


def test_lost_packets_neither_shorten_time_nor_lower_the_rms():
    vl, vm = sine(0.2, 100, 40), sine(0.1, 100, 40)
    for samples in (vl, vm):
        samples.reshape(-1, 20)[9::10] = np.nan
    result = analysed(vl, vm)
    assert result.missing_samples == 4000
    assert [each.end_s for each in result.rounds] == [8, 16, 24, 32, 40]
    assert [each.vl_rms_max for each in result.rounds] == pytest.approx([0.2 / 2**0.5] * 5)
    assert faults(result.warnings) == {("missing_samples", "VL"), ("missing_samples", "VM")}
    assert result.trusted_rounds == 5


def test_a_fractional_rate_does_not_drift():
    spans = even_rounds(1925.926, 1000, 8)
    assert {span.stop - span.start for span in spans} == {15_407, 15_408}
    assert spans[-1].stop == 15_407_408
    assert Processing().window(Source(1925.926)) == 1926


def test_a_limit_that_falls_on_a_sample_includes_it():
    assert sample_at(3 * 0.7, 1000) == even_rounds(1000, 3, 0.7)[-1].stop == 2100


def test_a_short_recording_gives_the_rounds_that_it_reached():
    vl, vm, _ = session(rounds=2)
    result = analysed(vl[:12_000], vm[:12_000], rounds=5)
    assert [(each.end_s, each.complete, each.trusted) for each in result.rounds] == [
        (8, True, True),
        (12, False, False),
    ]
    assert [(each.code, each.rounds) for each in result.warnings] == [("short_recording", [2])]


def test_a_long_recording_gives_the_rounds_of_the_program_and_all_repetitions():
    result = analysed(*session(rounds=3), rounds=2)
    assert (len(result.rounds), len(result.repetitions), result.samples) == (2, 3, 24_000)
    assert [each.code for each in result.warnings] == ["unused_samples"]


def test_the_result_names_its_version_and_settings():
    result = analysed(*session(rounds=1), processing=Processing("bandpass", 60, window_samples=250))
    settings = (result.analysis_version, result.filter, result.notch_hz, result.window_samples, result.unit)
    assert settings == (ANALYSIS_VERSION, "bandpass", 60, 250, "mV")


def test_two_dead_channels_give_nulls_and_a_warning():
    result = analysed(np.zeros(8000), np.zeros(8000))
    assert (result.rounds[0].vl_rms_max, result.rounds[0].vm_vl_ratio, result.balance_percent) == (
        0,
        None,
        None,
    )
    assert faults(result.warnings) == {("flat", "VL"), ("flat", "VM")}


STRETCHES = st.lists(
    st.tuples(
        st.sampled_from([0, 1e-300, 1e-160, 1e-6, 1, 30, 1e149, 1e200, np.inf, np.nan]),
        st.booleans(),
        st.sampled_from([1, 3, 40, 700]),
    ),
    max_size=6,
)


@given(
    STRETCHES,
    st.sampled_from([1, 20, 100, 250.5, 1000]),
    st.booleans(),
    st.sampled_from([None, 1, 5000]),
    st.sampled_from([None, Target(1, 1)]),
)
def test_any_signal_gives_valid_json(stretches, rate_hz, envelope, window, target):
    parts = [level * (emg_noise(count) if noisy else np.ones(count)) for level, noisy, count in stretches]
    vl = np.concatenate([[], *parts])
    processing = Processing("bandpass" if rate_hz > 200 and window else "none", window_samples=window)
    source = Source(rate_hz, envelope=envelope)
    result = analysed(
        vl, vl[::-1], vl, source=source, rounds=3, round_s=1, processing=processing, target=target
    )
    assert json.loads(json.dumps(asdict(result), allow_nan=False))["samples"] == len(vl)


@pytest.mark.parametrize(
    ("attempt", "remedy"),
    [
        (lambda: Source(0), "above 0"),
        (lambda: Source(np.nan), "above 0"),
        (lambda: Signal(Source(1000), np.ones(2), np.ones(3)), "recorded together"),
        (lambda: Processing("lowpass"), "none or bandpass"),
        (lambda: Processing(notch_hz=55), "50 or 60"),
        (lambda: Processing(window_samples=0), "Choose 1 to"),
        (lambda: even_rounds(1000, 0, 8), "Choose 1 to"),
        (lambda: even_rounds(1000, 5, 0.0001), "at least one sample"),
        (lambda: Target(0, 1), "above zero"),
        (
            lambda: analyze(
                Signal(Source(1), np.ones(9), np.ones(9)),
                [RoundSpan(1, 0, 5), RoundSpan(2, 4, 9)],
                Processing(),
            ),
            "in order",
        ),
    ],
)
def test_impossible_settings_are_refused_with_a_remedy(attempt, remedy):
    with pytest.raises(VastusError, match=remedy):
        attempt()
