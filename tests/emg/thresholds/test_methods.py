import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.emg.thresholds.methods import ramps_by_method, thresholds
from app.emg.thresholds.response import Ramp, speed_share
from app.emg.thresholds.scores import score
from app.errors import VastusError

PUBLISHED = {
    **{"universal": 3.4110, "lmu": 0.2418, "smu": 2.4119, "gsmu": 0.8527, "slmu": 0.3420},
    **{"lsmu": 2.4604, "lvmu": 1.4381, "sd3": 3.3838, "sd5": 5.6396},
}


def published_trial():
    """199 samples with the trial's noise sigma and SD. The thesis does not print the samples."""
    half_step = 3.4110 / math.sqrt(2 * math.log(199)) * 0.6745 / math.sqrt(2)
    centre = math.sqrt(((5.6396 / 5) ** 2 * 199 - 198 * half_step**2) / 196)
    centres = [centre, -centre] * 49 + [0]
    return np.array([c + sign * half_step for c in centres for sign in (1, -1)] + [0])


@pytest.mark.parametrize(("rule", "published"), PUBLISHED.items())
def test_a_rule_gives_the_value_in_the_thesis(rule, published):
    assert thresholds(published_trial())[rule] == pytest.approx(published, abs=1.5e-4)


def test_the_histogram_rule_takes_the_centre_of_the_fullest_bin():
    assert thresholds(np.array([0, 20, 7.1, -7.2, 7.9, 3]))["histogram"] == pytest.approx(7.5)


def test_missing_samples_are_left_out():
    assert thresholds(np.insert(published_trial(), [0, 50], np.nan)) == thresholds(published_trial())


def test_a_constant_channel_has_no_noise():
    found = thresholds(np.full(10, 2.5))
    assert (found["universal"], found["sd3"], found["histogram"]) == (0, 0, 2.5)


def test_one_sample_is_refused():
    with pytest.raises(VastusError, match="at least 2 samples"):
        thresholds(np.array([1.0, np.nan]))


def test_hard_keeps_the_level_and_soft_subtracts_the_threshold():
    levels, ramps = np.array([0, 2, 4, 10, 50, np.nan, np.inf]), [Ramp(2, 10)]
    assert speed_share(levels, ramps, soft=False).tolist() == [0, 0, 0.4, 1, 1, 0, 0]
    assert speed_share(levels, ramps, soft=True).tolist() == [0, 0, 0.25, 1, 1, 0, 0]


def test_a_hybrid_blends_the_histogram_and_gsmu_responses():
    rest = published_trial()
    ramps = ramps_by_method(rest, rest * 10)
    shares = {method: speed_share(3.0, ramps[method], soft=True) for method in ramps}
    assert shares["histogram"] != pytest.approx(shares["gsmu"])
    assert shares["hybrid_70_30"] == pytest.approx(0.7 * shares["histogram"] + 0.3 * shares["gsmu"])
    assert shares["hybrid_30_70"] == pytest.approx(0.3 * shares["histogram"] + 0.7 * shares["gsmu"])


@given(st.lists(st.floats(0, 1e6), min_size=4, max_size=4), st.booleans())
def test_more_effort_never_gives_less_speed(numbers, soft):
    ramps, (less, more) = [Ramp(*numbers[:2])], sorted(numbers[2:])
    assert 0 <= speed_share(less, ramps, soft) <= speed_share(more, ramps, soft) <= 1


def test_scores_match_a_calculation_by_hand():
    scores = score(np.array([0, 0.5, 0, 0.5, 1, 1]), np.array([0.0, 0, 1, 1, 1, 1]), 50)
    assert (scores.mse, scores.rmse, scores.nmse, scores.mav) == (0.25, 0.5, 0.625, 0.5)
    assert scores.nrmse == pytest.approx(0.38763, abs=1e-5)
    assert scores.snr_db == pytest.approx(4.2597, abs=1e-4)
    assert scores.sd == pytest.approx(0.40825, abs=1e-5)
    assert scores.zero_crossings == 3


def test_the_spectrum_finds_a_wobble_in_the_speed():
    wobble = 0.5 + 0.2 * np.sin(2 * np.pi * 6.25 * np.arange(500) / 50)
    scores = score(wobble, wobble, 50)
    assert scores.welch_hz[np.argmax(scores.welch_power)] == 6.25
    assert (scores.nmse, scores.snr_db) == (1, None)
