import numpy as np
import pytest

from app.emg.activity import looks_like_envelope
from app.emg.analysis import analyze
from app.emg.inputs import Processing, Signal, Source, even_rounds
from app.emg.quality import check_channel, check_signal, named_rounds
from tests.emg import recorded
from tests.emg.signals import analysed, emg_noise, envelope_of, faults, muscles, session, sine

SOURCE = Source(1000, "mV")
ROUND_2 = slice(8000, 16_000)


def dead(vm):
    vm[10_000:10_500] = 0


def railed(vm):
    vm[10_000:12_000] = 5


def saturating(vm):
    vm[ROUND_2] = vm[ROUND_2].clip(-0.35, 0.35)


def offset(vm):
    vm[ROUND_2] += 0.2


def humming_at_50(vm):
    vm[ROUND_2] += sine(0.3, 50.1, 8)


def humming_at_60(vm):
    vm[ROUND_2] += sine(0.3, 59.9, 8)


def swinging(vm):
    vm[12_000:13_000] += sine(0.8, 2, 1)


def knocked(vm):
    vm[14_500:14_540] += sine(4, 25, 0.04)


def cut(vm):
    vm[10_000:12_000] = np.nan


@pytest.mark.parametrize(("unit", "scale"), [("mV", 1), ("V", 1e-3), (None, 4000)])
@pytest.mark.parametrize(
    ("spoil", "code", "advice"),
    [
        (dead, "flat", "plugged in"),
        (railed, "clipping", "Press the VM electrode down"),
        (saturating, "clipping", "lower the gain"),
        (offset, "dc_offset", "Turn on the band-pass"),
        (humming_at_50, "mains_hum", "50 Hz notch"),
        (humming_at_60, "mains_hum", "60 Hz notch"),
        (swinging, "motion_artefact", "tape its lead"),
        (knocked, "motion_artefact", "tape its lead"),
        (cut, "missing_samples", "cable"),
    ],
)
def test_a_fault_is_named_with_its_muscle_round_and_remedy(spoil, code, advice, unit, scale):
    vl, vm, _ = session(rounds=3)
    spoil(vm)
    result = analysed(scale * vl, scale * vm, source=Source(1000, unit))
    (warning,) = [each for each in result.warnings if each.quality]
    assert (warning.code, warning.channel, warning.rounds) == (code, "VM", [2])
    assert advice in warning.message
    assert "in round 2" in warning.message
    assert [each.trusted for each in result.rounds] == [True, False, True]


def test_a_railed_round_is_kept_out_of_the_bests():
    vl, vm, _ = session(rounds=3)
    railed(vm)
    result = analysed(vl, vm, source=Source(1000, "mV", vm_rails=(-5, 5)))
    assert result.rounds[1].vm_rms_max == pytest.approx(5)
    assert (result.rounds[1].score, result.rounds[1].warning_codes) == (None, ["clipping"])
    assert result.vm.peak_max == pytest.approx(0.2, rel=0.15)


def test_railing_just_before_a_round_spoils_that_round_too():
    vl, vm, _ = session(rounds=3)
    vm[7000:8000] = 5
    assert [each.trusted for each in analysed(vl, vm).rounds] == [False, False, True]


def test_known_rails_reveal_a_few_clipped_peaks():
    vl, vm, _ = session(rounds=1)
    rail = np.sort(np.abs(vm))[-6]
    result = analysed(vl, vm.clip(-rail, rail), source=Source(1000, "mV", vm_rails=(-rail, rail)))
    assert faults(result.warnings) == {("clipping", "VM")}


def test_slight_hum_is_named_but_the_round_still_counts():
    vl, vm, _ = session(rounds=1)
    result = analysed(vl, vm + sine(0.12, 50, 8))
    assert (faults(result.warnings), result.trusted_rounds) == ({("mains_hum", "VM")}, 1)


@pytest.mark.parametrize(("notch_hz", "left"), [(50, set()), (60, {("mains_hum", "VM")})])
def test_only_the_right_notch_cures_hum(notch_hz, left):
    vl, vm, _ = session(rounds=1)
    assert (
        faults(analysed(vl, vm + sine(0.3, 50, 8), processing=Processing(notch_hz=notch_hz)).warnings) == left
    )


def test_one_sensor_on_both_channels_is_noticed():
    vl, _, _ = session(rounds=1)
    assert faults(analysed(vl, vl + 0.001 * emg_noise(8000)).warnings) == {("identical_channels", None)}


@pytest.mark.parametrize(
    ("source", "codes"),
    [
        (Source(500), {"low_sample_rate"}),
        (Source(1000, measured_rate_hz=1001.2), set()),
        (Source(1000, measured_rate_hz=900), {"rate_mismatch"}),
    ],
)
def test_a_low_or_wrong_rate_is_named(source, codes):
    result = analysed(*session(1, source.sample_rate_hz), source=source)
    assert {each.code for each in result.warnings} == codes


@pytest.mark.parametrize("unit", ["mV", None])
@pytest.mark.parametrize("round_s", [3, 8])
@pytest.mark.parametrize("name", ["3Asen", "3Nsen", "5Asen", "5Nsen", "10Asen", "11Nsen"])
def test_clean_recordings_raise_no_quality_warning(name, round_s, unit):
    signal = recorded.biometrics(name)
    assert not faults(analysed(signal.vl, signal.vm, source=Source(1000, unit), round_s=round_s).warnings)


@pytest.mark.parametrize("round_s", [2, 8])
def test_clean_walking_raises_no_quality_warning(round_s):
    assert not faults(analyze(recorded.walking(), even_rounds(1000, 4, round_s), Processing()).warnings)


def test_the_unusable_recording_raises_hum_and_clipping():
    result = analyze(recorded.humming(), even_rounds(1000, 5, 8), Processing())
    wanted = {(code, muscle) for code in ("mains_hum", "clipping") for muscle in ("VL", "VM")}
    assert faults(result.warnings) == faults(check_signal(recorded.humming())) == wanted
    assert not result.trusted_rounds


@pytest.mark.parametrize("rate_hz", [50, 250, 1000, 1925.926, 4000])
@pytest.mark.parametrize("count_mv", [1e-6, 0.005])
def test_clean_signals_pass_at_any_rate_and_resolution(rate_hz, count_mv):
    vl, vm = (np.round(each / count_mv) * count_mv for each in session(3, rate_hz, heights=[1, 0, 0.1])[:2])
    assert faults(analysed(vl, vm, source=Source(rate_hz)).warnings) <= {("low_sample_rate", None)}


def test_a_sensor_s_own_envelope_is_neither_an_offset_nor_too_slow():
    vl, vm = (envelope_of(each).round(4) for each in session()[:2])
    assert not analysed(vl, vm, source=Source(100, "mV", envelope=True)).warnings


@pytest.mark.parametrize("name", recorded.EXTENSIONS)
def test_an_envelope_is_told_from_raw_emg_with_or_without_an_offset(name):
    raw = recorded.biometrics(name).vm
    assert looks_like_envelope(envelope_of(raw), 100)
    assert looks_like_envelope(envelope_of(raw, every=1), 1000)
    assert not any(looks_like_envelope(each, 1000) for each in (raw, raw + 2.5, raw - raw.min(), raw[:9]))


def test_the_electrode_check_passes_a_resting_leg_with_traces_of_hum_and_offset():
    vl, vm = muscles(np.zeros(3000))
    assert check_signal(Signal(SOURCE, vl + sine(0.01, 50, 3), vm + 0.008)) == []


def test_the_electrode_check_names_the_bad_electrode():
    vl, vm = muscles(np.zeros(3000))
    found = check_signal(Signal(SOURCE, vl + sine(0.1, 50, 3), 0 * vm))
    assert faults(found) == {("mains_hum", "VL"), ("flat", "VM")}


def test_any_other_channel_is_checked_under_its_own_name():
    (warning,) = check_channel(np.zeros(2000), SOURCE, name="Biceps femoris")
    assert warning.message.startswith("Biceps femoris shows no signal.")


@pytest.mark.parametrize(
    ("numbers", "words"),
    [
        ([2], "round 2"),
        ([1, 2], "rounds 1 and 2"),
        ([1, 2, 3], "rounds 1 to 3"),
        ([1, 2, 4, 5, 6], "rounds 1, 2 and 4 to 6"),
        ([*range(1, 20, 2)], "10 rounds"),
    ],
)
def test_rounds_are_named_briefly(numbers, words):
    assert named_rounds(numbers) == words
