import pytest

from app.wire.cpm_link import Home, Release
from tests.support.cpm_rig import FAST, Rig, limits


def turning_points(rig):
    """The true angle at each pause, until the run is over."""
    points = []
    while rig.status.run:
        rig.until(lambda: not rig.status.run or rig.status.run.phase == "pausing")
        points.append(rig.machine.angle_deg)
        rig.until(lambda: not rig.status.run or rig.status.run.phase != "pausing")
    return points


def test_a_cycle_takes_its_travel_and_pauses():
    rig = Rig()
    rig.start(0, 10, 150, cycles=2, flexion_pause_s=3, extension_pause_s=1)
    seconds = rig.until(lambda: rig.status.state == "idle")

    strokes_s, pauses_s = 4 * 10 / 2.5, 3 + 1 + 3
    assert strokes_s + pauses_s < seconds < strokes_s + pauses_s + 2
    assert (rig.least_deg, rig.most_deg) == pytest.approx((0, 10), abs=0.01)
    (ended,) = rig.logged("run_ended")
    assert (ended.end, ended.run.cycles) == ("completed", 2)
    assert (ended.run.reached_min_deg, ended.run.reached_max_deg) == pytest.approx((0, 10), abs=0.05)
    assert rig.stands_still()


def test_a_start_moves_within_a_second_without_a_separate_home():
    rig = Rig()
    rig.send(rig.starting())
    assert rig.until(lambda: rig.machine.angle_deg > 0.1) < 1


def test_warm_up_widens_the_range_in_even_steps():
    rig = Rig(FAST)
    rig.start(0, 40, 1800, cycles=4, warm_up_cycles=2, flexion_pause_s=0.2, extension_pause_s=0.2)
    assert turning_points(rig) == pytest.approx([20, 0, 30, 0, 40, 0, 40, 0], abs=0.01)


def test_a_run_ends_when_its_time_is_up():
    rig = Rig()
    rig.start(duration_s=5)
    rig.wait(2)
    assert rig.status.run.time_left_s == pytest.approx(3, abs=0.3)
    assert rig.until(lambda: rig.status.state == "idle") == pytest.approx(3, abs=0.3)
    assert rig.logged("run_ended")[0].end == "completed"
    assert rig.stands_still()


@pytest.mark.parametrize("angle_deg", [0, 45, 110])
def test_a_start_homes_only_as_far_as_the_run_allows(angle_deg):
    rig = Rig(FAST, angle_deg)
    rig.start(20, 60, 1200, prescription=limits(10, 90, 1200), cycles=1)
    rig.until(lambda: rig.status.state == "idle")
    assert (rig.least_deg, rig.most_deg) == pytest.approx((min(angle_deg, 20), max(angle_deg, 60)), abs=0.01)


def test_limits_between_the_steps_of_the_line_are_rounded_inward():
    rig = Rig(FAST, 5)
    rig.start(0.004, 10.006, 600.09, cycles=1)
    assert rig.status.limits == limits(0.01, 10, 600)


def test_home_stops_at_the_edge_of_a_prescription_that_excludes_zero():
    rig = Rig(angle_deg=20)
    assert rig.do(Home, prescription=limits(15, 90)).result == "done"
    rig.until(lambda: rig.status.state == "idle")
    assert rig.least_deg == pytest.approx(15, abs=0.01)
    assert rig.status.homed


def test_home_without_a_prescription_moves_only_an_empty_machine():
    rig = Rig(angle_deg=5)
    assert "no prescription" in rig.do(Home).reason
    assert rig.stands_still()
    assert rig.do(Home, empty=True).result == "done"
    rig.until(lambda: rig.status.state == "idle")
    assert rig.machine.angle_deg == pytest.approx(0, abs=0.01)


def test_home_at_zero_needs_no_prescription():
    rig = Rig()
    assert rig.do(Home).result == "done"
    rig.until(lambda: rig.status.state == "idle")
    assert rig.status.homed
    assert rig.most_deg - rig.least_deg < 0.04  # one count of the sensor


@pytest.mark.parametrize("homed", [False, True])
def test_a_release_goes_slowly_to_its_angle_and_no_further(homed):
    rig = Rig(angle_deg=36)
    rig.machine.homed = homed
    assert rig.do(Release, prescription=limits(0, 90), angle_deg=30).result == "done"
    assert rig.status.state == "releasing"
    assert rig.until(lambda: rig.status.state == "idle") == pytest.approx(6 / 45 * 60, abs=0.6)
    assert rig.least_deg == pytest.approx(30, abs=0.01)


def test_a_release_outside_the_prescription_is_refused():
    rig = Rig(angle_deg=36)
    assert "leave the prescription" in rig.do(Release, prescription=limits(10, 90), angle_deg=0).reason
    assert rig.stands_still()


@pytest.mark.parametrize("speed", [5, 45, 160, 1800, 6000])
def test_a_sound_machine_trips_no_guard_at_any_speed(speed):
    rig = Rig(limits(-10, 120, 6000), angle_deg=-10)
    rig.machine.homed = True
    flexion = min(-8.5 + speed / 30, 120)
    rig.start(
        -10, flexion, speed, prescription=limits(-10, 120, speed), flexion_pause_s=0, extension_pause_s=0
    )
    rig.wait(12)
    assert rig.status.state == "running"
    assert rig.most_deg > -9.5
