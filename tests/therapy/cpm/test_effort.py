import numpy as np
import pytest
from scipy import signal

from app.errors import VastusError
from app.therapy.cpm.effort import EffortMeter, effort_levels
from app.wire.stream import Channel, Layout
from tests.support.cpm_rig import tone

NOISE = 2.5 + np.random.default_rng(2).normal(0, 0.1, (2000, 1))


def layout(rate_hz=1000, kind="raw", notch_hz=None):
    channel = Channel(name="VL", role="vl", kind=kind, rails=(0, 5))
    return Layout(sample_rate_hz=rate_hz, encoding="float32", channels=[channel], notch_hz=notch_hz)


@pytest.mark.parametrize(("rate_hz", "notch_hz"), [(250, None), (1000, 50), (1925.926, 60)])
def test_the_level_is_the_rms_behind_scipys_filters(rate_hz, notch_hz):
    filtered = signal.sosfilt(
        signal.butter(4, 20, "highpass", fs=rate_hz, output="sos"), NOISE[:, 0] - NOISE[0]
    )
    if notch_hz:
        filtered = signal.lfilter(*signal.iirnotch(notch_hz, 30, fs=rate_hz), filtered)
    size = round(rate_hz / 5)
    expected = [np.sqrt(np.mean(filtered[end - size : end] ** 2)) for end in range(size, 2001)]

    levels = effort_levels(layout(rate_hz, notch_hz=notch_hz), "VL", NOISE)
    assert np.isnan(levels[: size - 1]).all()
    assert levels[size - 1 :] == pytest.approx(expected, rel=2e-3 if notch_hz else 1e-9)


@pytest.mark.parametrize("size", [1, 7, 50, 1000])
def test_any_chunking_gives_the_same_levels(size):
    values = NOISE.copy()
    values[500], values[900:1100] = np.inf, np.nan
    meter = EffortMeter(layout(), "VL")
    levels = np.concatenate([meter.push(values[at : at + size]) for at in range(0, 2000, size)])
    np.testing.assert_allclose(levels, effort_levels(layout(), "VL", values), rtol=1e-12)
    assert np.isnan(levels[1100])
    assert levels[[600, -1]] == pytest.approx(0.1, rel=0.2)


def test_an_envelope_is_not_filtered_and_may_rest_on_its_lower_rail():
    meter = EffortMeter(layout(20, "envelope"), "VL")
    assert meter.push(np.full((10, 1), 1.5))[-1] == 1.5
    meter.push(np.array([[0], [0], [0.01], [0]]))
    assert meter.problem(0.1) is None


def test_hum_too_weak_to_move_the_machine_is_no_problem():
    meter = EffortMeter(layout(), "VL")
    meter.push(2.5 + tone(np.arange(1000)[:, None] / 1000, 0.05, hz=60))
    assert meter.problem(harmless_level=0.1) is None
    assert "hum" in meter.problem(harmless_level=0.04)


def test_raw_emg_too_slow_to_steer_by_is_refused():
    with pytest.raises(VastusError, match="200 Hz or more"):
        EffortMeter(layout(20), "VL")
