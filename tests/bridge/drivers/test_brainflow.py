import sys

import numpy as np
import pytest

from app.bridge.addresses import DeviceProblem
from app.bridge.profile import WrongProfile
from app.errors import VastusError
from tests.support.waiting import wait_for


def test_the_synthetic_board_is_read_without_loss_and_can_be_opened_again(read):
    reading = read("none", profile="brainflow-synthetic")
    values = reading.samples(100)
    assert reading.counters == list(range(len(values)))
    assert (reading.layout.sample_rate_hz, reading.layout.channels[0].unit) == (250, "uV")
    # Its first two channels are sines of 5 and 10 Hz.
    spectrum = np.abs(np.fft.rfft(values[:100] - values[:100].mean(axis=0), axis=0))
    assert (2.5 * spectrum.argmax(axis=0)).tolist() == [5, 10]
    reading.driver.close()
    reading.driver.open()
    reading.until(lambda: len(reading.starts) == 2)


def test_package_numbers_show_samples_that_were_lost(read):
    reading = read("none", profile="brainflow-synthetic")
    before = len(reading.samples(5))
    lost = wait_for(lambda: reading.driver._board.get_board_data().shape[1])
    reading.samples(before + 1)
    assert reading.counters[before] == before + lost


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"brainflow": {"board": "cyten"}}, "brainflow.board.*Try cyton"),
        (
            {"brainflow": {"board": 0}, "columns": "VL" + 7 * ",skip" + ",VM"},
            r"channels\[2\].input.*has 8 EMG",
        ),
    ],
)
def test_a_profile_that_does_not_fit_the_board_is_refused(read, options, words):
    with pytest.raises(WrongProfile, match=words):
        read("none", driver="brainflow", **options)


def test_a_board_that_is_not_there_is_a_problem_to_retry(read, tmp_path):
    with pytest.raises(DeviceProblem, match="BrainFlow Cyton failed"):
        read(str(tmp_path / "ttyUSB0"), profile="openbci-cyton")


def test_without_the_extra_it_says_what_to_install(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "brainflow", None)
    with pytest.raises(VastusError, match="pip install brainflow"):
        read("none", driver="brainflow")
