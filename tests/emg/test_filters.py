import subprocess
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import signal

from app.emg.filters import StreamFilter, filtered
from app.emg.inputs import Processing, Source
from app.errors import VastusError
from tests.emg.signals import analysed, emg_noise, faults, sine

SOURCE = Source(1000, "mV")
BANDPASS = Processing("bandpass")
EVERY_FILTER = [BANDPASS, Processing("none", 50), Processing("bandpass", 60)]


@pytest.mark.parametrize("rate_hz", [250, 500, 1000, 1925.926, 4000, 6000])
def test_the_band_pass_is_a_butterworth_that_has_always_seen_the_first_value(rate_hz):
    samples = 2.5 + emg_noise(3000, rate_hz)
    sections = signal.butter(4, (20, min(450, 0.45 * rate_hz)), "bandpass", fs=rate_hz, output="sos")
    wanted, _ = signal.sosfilt(sections, samples, zi=signal.sosfilt_zi(sections) * samples[0])
    assert_allclose(filtered(samples, Source(rate_hz), BANDPASS), wanted, atol=1e-9)


@pytest.mark.parametrize("processing", [BANDPASS, Processing(notch_hz=50)])
def test_a_rate_too_low_for_a_filter_is_refused_with_the_reason(processing):
    with pytest.raises(VastusError, match="20 Hz"):
        analysed(np.ones(200), np.ones(200), source=Source(20), processing=processing)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_the_notch_takes_out_hum_and_keeps_the_rest(mains_hz):
    wanted = 2.5 + sine(1, 200, 4)
    output = filtered(wanted + sine(1, mains_hz, 4), SOURCE, Processing(notch_hz=mains_hz))
    assert_allclose(output[2000:], wanted[2000:], atol=0.01)


def test_an_offset_fakes_balance_until_it_is_filtered():
    vl, vm = 2.5 + sine(0.2, 80, 16), 2.5 + sine(0.1, 80, 16)
    assert faults(analysed(vl, vm).warnings) == {("dc_offset", "VL"), ("dc_offset", "VM")}
    result = analysed(vl, vm, processing=BANDPASS)
    assert result.filter == "bandpass"
    assert not result.warnings
    assert result.rounds[1].delta_rms_mean == pytest.approx(0.0707, abs=1e-4)


def test_the_start_of_the_filter_does_not_look_like_effort():
    samples = 2.5 + sine(0.01, 80, 8)
    assert analysed(samples, samples, processing=BANDPASS).rounds[0].vl_rms_max == pytest.approx(
        0.0071, abs=5e-5
    )


@pytest.mark.parametrize(("processing", "rms"), [(Processing(), 1), (BANDPASS, 0)])
def test_one_missing_sample_does_not_spoil_the_rest(processing, rms):
    samples = np.ones(4000)
    samples[500] = np.nan
    result = analysed(samples, samples, round_s=2, processing=processing)
    assert result.missing_samples == 1
    assert [each.vl_rms_max for each in result.rounds] == pytest.approx([rms, rms])


def with_gaps():
    samples = 2.5 + emg_noise(3000).reshape(-1, 2)
    samples[:30, 0] = samples[700:760] = samples[999, 1] = np.nan
    return samples


@pytest.mark.parametrize("processing", EVERY_FILTER)
@pytest.mark.parametrize("size", [1, 7, 50, 1000])
def test_any_chunking_gives_the_same_output(processing, size):
    samples = with_gaps()
    whole = np.column_stack([filtered(channel, SOURCE, processing) for channel in samples.T])
    chunks = np.split(samples, range(size, len(samples), size))
    exact, quick = StreamFilter(SOURCE, processing, 2), StreamFilter(SOURCE, processing, 2)
    assert_array_equal(np.isnan(whole), np.isnan(samples))
    assert_array_equal(np.concatenate([exact.push(chunk) for chunk in chunks]), whole)
    assert_allclose(np.concatenate([quick.push_packet(chunk) for chunk in chunks]), whole, atol=1e-10)


def test_an_envelope_is_never_filtered_and_the_result_says_so():
    level = 1 + sine(0.5, 0.25, 8, 50)
    result = analysed(
        level, level / 2, source=Source(50, envelope=True), processing=Processing("bandpass", 50)
    )
    assert (result.filter, result.notch_hz) == ("none", None)


def test_an_analysis_with_no_filter_does_not_import_scipy():
    script = """
import sys, numpy
from app.emg import analysis, curves, inputs, live
vl, vm = numpy.random.default_rng(0).standard_normal((2, 8000)) * numpy.repeat([1, 9, 9, 1], 2000)
result = analysis.analyze(
    inputs.Signal(inputs.Source(1000), vl, vm), inputs.even_rounds(1000, 1, 8), inputs.Processing()
)
print(len(result.repetitions), "scipy" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["1", "False"]
