import pytest

from app.bridge.drivers.driver import Rows
from app.bridge.drivers.hidden_loss import HiddenLoss


def missing_after(arrivals, modulus):
    """`arrivals` holds a time and a count of samples, at a declared 1 kHz. The counter shows no loss."""
    loss, counter, passed = HiddenLoss(1000, 1, modulus), 0, []
    for time_s, count in arrivals:
        passed += loss.push([Rows(counter, bytes(count))], time_s)
        counter += count
    passed += loss.push([], arrivals[-1][0] + 1)
    assert sum(len(rows.payload) for rows in passed) == counter
    return passed[-1].counter + len(passed[-1].payload) - counter


def steady(from_s, seconds, rate_hz=1000):
    return [(from_s + 10 * n / rate_hz, 10) for n in range(1, round(seconds * rate_hz / 10) + 1)]


@pytest.mark.parametrize("modulus", [1, 16, 256])
@pytest.mark.parametrize("rate_hz", [1000, 1001.2, 900])
def test_bursts_of_500_samples_lose_nothing_even_at_another_rate(modulus, rate_hz):
    assert missing_after([(500 * n / rate_hz, 500) for n in range(100)], modulus) == 0


@pytest.mark.parametrize("modulus", [1, 16, 256])
def test_samples_that_come_late_are_not_a_gap(modulus):
    assert missing_after([*steady(0, 1), (3.0, 700), (3.1, 1400), *steady(3.1, 2)], modulus) == 0


@pytest.mark.parametrize(("modulus", "lost"), [(256, 256), (256, 768), (16, 480), (1, 2000)])
def test_whole_turns_of_the_counter_that_never_come_are_a_gap(modulus, lost):
    assert missing_after([*steady(0, 1), *steady(1 + lost / 1000, 2)], modulus) == lost


def test_a_counter_that_hides_nothing_is_believed():
    assert missing_after([*steady(0, 1), *steady(5, 2)], None) == 0
