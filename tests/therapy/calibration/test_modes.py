from itertools import count

import numpy as np
import pytest

from app.therapy.calibration.proportional import calibrate_proportional, compare_methods
from app.therapy.calibration.split import quietest_stretch, strongest_part
from app.therapy.calibration.take import Take, Unusable
from app.therapy.calibration.target import calibrate_target
from app.therapy.calibration.trigger import calibrate_trigger
from app.wire.cpm_plan import Effort
from app.wire.stream import Channel, Layout

LAYOUT = Layout(sample_rate_hz=1000, encoding="float64", channels=(Channel(name="VL", role="vl"),))
SOURCE = Effort(channel="VL", unit="mV")


def tone(*stretches, offset=0.0, knee_follows=True):
    """A 100 Hz sine whose RMS is each (level, seconds) in turn."""
    rms = np.concatenate([np.full(round(seconds * 1000), float(level)) for level, seconds in stretches])
    samples = offset + rms * np.sqrt(2) * np.sin(2 * np.pi * 0.1 * np.arange(len(rms)))
    return Take.of(LAYOUT, "VL", samples[:, None], 90 - 30.0 * (rms > 1) * knee_follows)


def movements(levels, **options):
    return tone((1, 1), *(part for level in levels for part in ((level, 2), (1, 1))), **options)


def compared(rest, effort, **options):
    return compare_methods(rest, effort, count().__next__, **options)


def test_the_target_runs_from_just_above_rest_to_the_held_maximum_whatever_the_offset():
    effort = calibrate_target(SOURCE, tone((1, 2), offset=500), tone((1, 1), (20, 3), offset=500))
    assert (effort.rest_level, effort.max_level) == pytest.approx((1.2, 20), rel=0.01)


@pytest.mark.parametrize(
    ("rest", "maximum", "reason"),
    [
        (tone((1, 2)), tone((1.5, 2)), "less than 1.5 times"),
        (tone((0, 2), offset=3), tone((9, 2)), "flat at rest"),
        (tone((np.nan, 2)), tone((9, 2)), "rest holds less than"),
        (tone((1, 2)), tone((9, 0.3)), "effort holds less than"),
    ],
)
def test_a_poor_recording_is_refused_with_the_reason(rest, maximum, reason):
    with pytest.raises(Unusable, match=reason):
        calibrate_target(SOURCE, rest, maximum)


def test_the_two_thresholds_are_the_mean_levels_of_fifteen_small_and_fifteen_large_movements():
    found = calibrate_trigger(SOURCE, tone((1, 2)), movements([8, 10, 12] * 5), movements([25, 30, 35] * 5))
    # The 200 ms window draws each 2 s burst out to 2.2 s, with ramps that average two thirds of its level.
    smear = (1.8 + 0.4 * 2 / 3) / 2.2
    thresholds = found.effort.threshold_1, found.effort.threshold_2
    assert thresholds == pytest.approx((10 * smear, 30 * smear), rel=0.02)


@pytest.mark.parametrize(
    ("small", "reason"),
    [
        (movements([10, 10]), "Only 2 of 3 small"),
        (movements([10] * 3, knee_follows=False), "Only 0 of 3 small"),
        (movements([29] * 3), "not clearly stronger"),
    ],
)
def test_too_few_still_or_alike_movements_are_refused(small, reason):
    with pytest.raises(Unusable, match=reason):
        calibrate_trigger(SOURCE, tone((1, 2)), small, movements([30] * 3), count=3)


def test_the_default_method_takes_its_lower_threshold_from_rest_and_its_upper_from_effort():
    comparison = compared(tone((1, 3)), tone((20, 3)))
    best = comparison.recommended
    (band,) = calibrate_proportional(SOURCE, comparison, best.method, best.thresholding).bands
    assert (band.lower, band.upper) == pytest.approx((3, 60), rel=0.01)
    assert (best.rest_speed, best.effort_speed) == pytest.approx((0, 1 / 3), abs=0.01)


def test_full_speed_can_be_set_to_the_recorded_effort():
    best = compared(tone((1, 3)), tone((20, 3)), full_speed_at="effort").recommended
    assert (best.rest_speed, best.effort_speed) == pytest.approx((0, 1), abs=0.01)


def test_no_method_that_moves_a_resting_leg_can_be_armed():
    comparison = compared(tone((1, 3)), tone((20, 3)))
    moving = [each for each in comparison.candidates if each.rest_speed > 0]
    assert {"lmu", "slmu", "gsmu", "hybrid_50_50"} <= {each.method for each in moving}
    for each in moving:
        with pytest.raises(Unusable, match="would move a resting leg"):
            calibrate_proportional(SOURCE, comparison, each.method, each.thresholding)


def test_nothing_is_recommended_when_the_effort_is_no_more_than_rest():
    assert compared(tone((1, 3)), tone((1, 3))).recommended is None


def test_rest_and_effort_are_found_in_an_unmarked_recording():
    take = tone((20, 2), (1, 1.5), (20, 2), (3, 2))
    rest = quietest_stretch(take)
    assert 2200 <= rest.start < rest.stop <= 3520
    assert np.median(strongest_part(take).levels) == pytest.approx(20, rel=0.01)
