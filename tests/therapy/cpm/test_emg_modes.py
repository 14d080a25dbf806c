import pickle

import numpy as np
import pytest

from app.wire.cpm_link import Reset
from app.wire.cpm_plan import Band, ProportionalEffort, TargetEffort, TriggerEffort
from tests.support.cpm_rig import FAST, Rig, tone

TARGET = TargetEffort(channel="VL", rest_level=0.02, max_level=0.42)
PROPORTIONAL = ProportionalEffort(channel="VL", rest_level=0.02, bands=[Band(lower=0.1, upper=0.5)])


def trigger(**actions):
    return TriggerEffort(channel="VL", onset_level=0.05, threshold_1=0.2, threshold_2=0.6, **actions)


def at_rest(device=FAST, angle_deg=0):
    return Rig(device, angle_deg, signals=lambda time_s: {})


def contract(rig, level, channel="VL"):
    rig.signals = lambda time_s: {channel: tone(time_s, level)}


def move(rig, level, travel_deg, channel="Knee"):
    """One second of a bell-shaped burst that the knee follows, then rest."""
    began_s, knee_deg = rig.now_s, rig.machine.angle_deg

    def signals(time_s):
        bell = np.sin(np.pi * np.clip(time_s - began_s, 0, 1))
        base = {"Knee": knee_deg, "Shank": 10 - knee_deg}[channel]
        return {"VL": tone(time_s, 0.01 + level * bell), channel: base + travel_deg * bell}

    rig.signals = signals
    rig.wait(1.4)
    rig.signals = lambda time_s: {}


@pytest.mark.parametrize(("level", "flexion_deg"), [(0.12, 20), (0.22, 30), (0.42, 50), (2.0, 50)])
def test_effort_sets_the_flexion_of_a_cycle_within_the_range(level, flexion_deg):
    rig = at_rest(angle_deg=10)
    rig.start(10, 50, 1800, effort=TARGET, flexion_pause_s=0, extension_pause_s=0)
    rig.until(lambda: rig.status.run.phase == "waiting")
    assert rig.stands_still(1)
    contract(rig, level)
    rig.wait(0.5)
    contract(rig, 0.01)
    rig.until(lambda: rig.status.run.cycles == 1)
    assert rig.most_deg == pytest.approx(flexion_deg, abs=0.2)
    assert rig.stands_still(1)


@pytest.mark.parametrize(
    ("thresholding", "level", "share"),
    [("soft", 0.09, 0), ("soft", 0.2, 0.25), ("soft", 0.7, 1), ("hard", 0.09, 0), ("hard", 0.2, 0.4)],
)
def test_speed_follows_effort_between_the_thresholds(thresholding, level, share):
    rig = at_rest()
    rig.start(0, 90, 600, effort=PROPORTIONAL.model_copy(update={"thresholding": thresholding}))
    contract(rig, level)
    rig.wait(1.5)
    before_deg = rig.machine.angle_deg
    rig.wait(2)
    assert rig.machine.angle_deg - before_deg == pytest.approx(20 * share, abs=0.25)
    contract(rig, 0.01)
    rig.wait(0.8)
    assert rig.stands_still(1)


def test_letting_go_stops_the_motor_in_half_a_window():
    rig = at_rest()
    rig.start(effort=PROPORTIONAL)
    contract(rig, 2)
    rig.until(lambda: rig.machine.angle_deg > 1)
    contract(rig, 0.01)
    assert rig.until(lambda: rig.machine.drive.speed_deg_per_min == 0) < 0.15


def twitch(rig):
    """Bursts so short that none moves the leg by a degree."""
    rig.signals = lambda time_s: {"VL": tone(time_s, np.where(time_s % 0.6 < 0.1, 0.5, 0.01))}


@pytest.mark.parametrize("defect", ["stall", "stuck_angle", "wrong_direction"])
def test_a_defect_is_found_across_the_rests_between_short_efforts(defect):
    rig = at_rest(angle_deg=30)
    rig.machine.homed = True
    rig.start(0, 60, 150, effort=PROPORTIONAL)
    twitch(rig)
    rig.until(lambda: rig.machine.angle_deg > 37)
    rig.machine.body.defects.add(defect)
    rig.until(lambda: rig.status.fault, 20)
    assert rig.status.fault in ("stall", defect)
    assert 35 < rig.machine.angle_deg < 42


def test_an_effort_that_never_steadies_turns_at_the_end_of_the_range_on_a_slow_line():
    rig = at_rest()
    rig.start(0, 5, 600, effort=PROPORTIONAL, flexion_pause_s=0, extension_pause_s=0)
    rig.down.delay_s = rig.up.delay_s = 0.1
    rig.signals = lambda time_s: {"VL": tone(time_s, 0.15 + 0.7 * np.abs(time_s % 1 - 0.5))}
    assert rig.until(lambda: rig.status.run.cycles == 2, 20) < 8


def test_the_healthy_leg_can_drive_the_machine():
    rig = at_rest()
    rig.start(effort=PROPORTIONAL.model_copy(update={"channel": "Other VL"}))
    contract(rig, 0.5, "VL")
    assert rig.stands_still(2)
    contract(rig, 0.5, "Other VL")
    assert not rig.stands_still(0.24)


def test_a_level_that_is_high_from_the_start_moves_nothing_until_rest_was_seen():
    rig = at_rest()
    contract(rig, 0.3)
    rig.start(effort=PROPORTIONAL)
    assert rig.stands_still(2)
    assert rig.status.run.phase == "awaiting_rest"
    contract(rig, 0.01)
    rig.wait(0.4)
    contract(rig, 0.3)
    assert not rig.stands_still(0.24)


@pytest.mark.parametrize(
    "effort", [TARGET, trigger(action_1="cycle", action_2="cycle")], ids=["target", "trigger"]
)
def test_a_run_holds_no_more_after_many_cycles_than_after_a_few(effort):
    rig = at_rest()
    pauses = {"flexion_pause_s": 0, "extension_pause_s": 0}
    rig.start(0, 5, 1800, effort=effort, angle_source="goniometer", **pauses)
    sizes = []
    for _ in range(20):
        move(rig, 1, 10)
        rig.wait(2)
        sizes.append(len(pickle.dumps((rig.supervisor._controller, rig.supervisor._journal.unlogged()))))
    assert rig.status.run.cycles >= 19
    assert sizes[-1] <= sizes[2] + 16


def test_an_offset_is_not_effort():
    rig = Rig(signals=lambda time_s: {"VL": 2.5 + 0.1 * time_s + tone(time_s, 0.01)})
    rig.start(effort=PROPORTIONAL)
    assert rig.stands_still(2)
    assert rig.status.run.effort_level == pytest.approx(0.01, rel=0.01)


BAD_EMG = {
    "is flat": lambda time_s: {"VL": 0.0},
    "is clipping": lambda time_s: {"VL": np.clip(tone(time_s, 20), -5, 5)},
    "mains hum": lambda time_s: {"VL": tone(time_s, 1, hz=50.2)},
    "missing samples": lambda time_s: {"VL": np.nan},
    "has stopped": lambda time_s: None,
}


@pytest.mark.parametrize("problem", BAD_EMG)
def test_bad_emg_is_a_fault_in_an_emg_mode(problem):
    rig = at_rest()
    rig.start(effort=PROPORTIONAL)
    rig.wait(1)
    rig.signals = BAD_EMG[problem]
    assert rig.until(lambda: rig.status.fault) < 0.8
    assert rig.status.fault == "bad_emg"
    assert problem in rig.status.fault_detail
    assert rig.most_deg < 0.6


def test_a_dead_sensor_refuses_an_emg_start_but_not_a_passive_one():
    rig = Rig(angle_deg=30, signals=BAD_EMG["is flat"])
    assert "is flat" in rig.ask(rig.starting(effort=TARGET)).reason
    assert rig.least_deg == rig.most_deg == 30
    rig.until(lambda: rig.status.stop_confirmed)
    assert rig.do(Reset).result == "done"
    rig.start()
    assert not rig.stands_still(1)


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"channel": "RF"}, "no channel 'RF'"), ({"channel": "Knee"}, "not EMG"), ({"unit": "V"}, "is in V")],
)
def test_a_channel_that_does_not_match_the_calibration_is_refused(change, reason):
    rig = at_rest()
    assert reason in rig.ask(rig.starting(effort=TARGET.model_copy(update=change))).reason
    assert rig.status.state == "idle"


@pytest.mark.parametrize(("source", "channel"), [("goniometer", "Knee"), ("imu", "Shank")])
def test_small_and_large_movements_give_their_own_moves(source, channel):
    rig = at_rest(angle_deg=30)
    rig.machine.homed = True
    rig.start(0, 60, 1800, effort=trigger(action_1="step_extend", action_2="cycle"), angle_source=source)
    assert rig.stands_still(1)
    move(rig, 0.5, 10, channel)
    rig.wait(1.5)
    assert rig.machine.angle_deg == pytest.approx(20, abs=0.05)
    move(rig, 1.4, 30, channel)
    rig.until(lambda: rig.status.run.cycles == 1)
    assert (rig.most_deg, rig.machine.angle_deg) == pytest.approx((60, 0), abs=0.01)
    assert [event.detail[:9] for event in rig.logged("trigger")] == ["Command 1", "Command 2"]


@pytest.mark.parametrize("source", ["machine", "goniometer", "imu"])
def test_a_burst_with_no_movement_gives_no_command(source):
    rig = at_rest()
    rig.start(effort=trigger(action_1="flex"), angle_source=source)
    rig.wait(1)
    move(rig, 1.4, 0)
    assert rig.stands_still(1)
    assert (rig.most_deg, rig.logged("trigger"), rig.status.state) == (0, [], "running")


def test_pushing_the_carriage_counts_as_a_movement_of_the_machines_own_sensor():
    rig = at_rest()
    rig.start(effort=trigger(action_1="output_1"))
    rig.wait(1)
    began_s = rig.now_s

    def push():
        rig.machine.body.angle_deg = 1.5 * float(np.sin(np.pi * min(rig.now_s - began_s, 1)))

    rig.after_step = push
    move(rig, 0.5, 0)
    assert rig.status.outputs == (True, False)


def test_a_command_during_a_move_is_not_kept_for_later():
    rig = at_rest()
    rig.start(0, 10, 150, effort=trigger(action_1="flex", action_2="extend"), angle_source="goniometer")
    rig.wait(1)
    move(rig, 0.5, 10)
    move(rig, 1.4, 30)
    rig.wait(6)
    assert rig.machine.angle_deg == pytest.approx(10)
    assert len(rig.logged("trigger")) == 1


def test_an_output_pulses_and_a_stop_ends_it():
    rig = at_rest()
    rig.start(effort=trigger(action_1="output_1", action_2="output_2", output_s=2), angle_source="goniometer")
    rig.wait(1)
    move(rig, 0.5, 10)
    assert rig.machine.drive.outputs == (True, False)
    assert 1.5 < rig.until(lambda: rig.machine.drive.outputs == (False, False)) <= 2
    move(rig, 1.4, 10)
    assert rig.status.outputs == (False, True)
    rig.stop()
    assert rig.machine.drive.outputs == (False, False)
    assert rig.most_deg == 0


@pytest.mark.parametrize(
    ("knee_deg", "fault"), [(np.nan, "stale_angle"), (400, "impossible_angle"), (96, "overshoot")]
)
def test_a_sensor_on_the_knee_guards_the_run_too(knee_deg, fault):
    rig = at_rest()
    rig.start(angle_source="goniometer")
    rig.wait(1)
    rig.signals = lambda time_s: {"Knee": knee_deg}
    assert rig.until(lambda: rig.status.fault) < 0.6
    assert rig.status.fault == fault
