import numpy as np
import pytest

from app.bridge.checkup import Checkup
from app.bridge.drivers.driver import Rows
from app.simulator.patient import Patient


def checked(true_rate_hz=1000, delay_s=lambda frame: 0, is_lost=lambda frame: False):
    patient = Patient()
    checkup = Checkup(patient.layout)
    for frame in range(400):
        rows = Rows(10 * frame, patient.rows(10))
        if not is_lost(frame):
            checkup.take(rows, 10 * (frame + 1) / true_rate_hz + delay_s(frame))
    return checkup


def test_a_sound_device_at_rest_has_no_warning_and_its_resting_level():
    checkup = checked()
    assert (checkup.warnings(), checkup.lost) == ([], 0)
    assert [level.rms for level in checkup.levels()] == pytest.approx([0.006, 0.006, 0], abs=0.001)


@pytest.mark.parametrize(("true_rate_hz", "warnings"), [(1001.2, 0), (900, 1)])
def test_the_true_rate_is_measured_and_a_large_difference_is_a_warning(true_rate_hz, warnings):
    delays_s = np.maximum(np.random.default_rng(1).normal(0, 0.003, 400), 0)
    checkup = checked(true_rate_hz, delays_s.__getitem__)
    assert checkup.measured_rate_hz() == pytest.approx(true_rate_hz, abs=0.5)
    assert sum("900 samples a second" in warning for warning in checkup.warnings()) == warnings


def test_bursts_do_not_change_the_measured_rate():
    assert checked(delay_s=lambda frame: (49 - frame % 50) / 100).measured_rate_hz() == pytest.approx(1000)


def test_loss_is_counted_and_lowers_neither_rate_nor_level():
    checkup = checked(is_lost=lambda frame: frame % 10 == 5)
    assert (checkup.lost, checkup.received) == (400, 3600)
    assert checkup.measured_rate_hz() == pytest.approx(1000)
    assert checkup.levels()[0].rms == pytest.approx(checked().levels()[0].rms, rel=0.05)
    assert any("missing" in warning for warning in checkup.warnings())
