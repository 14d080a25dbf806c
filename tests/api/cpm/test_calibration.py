"""Guided calibration, with a simulated patient who follows the cues."""

from dataclasses import replace

import pytest

from app.simulator.patient import GENTLE_SHARE, REST_RMS_MV, Patient, Traits
from tests.support.cpm_station import CpmStation
from tests.support.server import ok, refusal
from tests.support.waiting import wait_for

STRENGTH_MV = 0.3


class Instructable(Patient):
    def __init__(self):
        super().__init__(Traits(seed=1, strength_mv=STRENGTH_MV, fatigue=0, variability=0))

    def works_at(self, strength_mv):
        self._traits = replace(self._traits, strength_mv=strength_mv)


@pytest.fixture
def patient():
    return Instructable()


@pytest.fixture
def cpm(plain_site, patient):
    with CpmStation(plain_site, patient, speed=3) as station:
        yield station


def begin(cpm, mode, **fields):
    return cpm.post("calibration", **cpm.leg | {"mode": mode, "channel": "VL", "take_s": 3} | fields)


def record(cpm, name):
    def ended():
        (step,) = (step for step in cpm.view()["calibration"]["steps"] if step["step"] == name)
        return step["state"] != "recording" and step

    ok(cpm.post(f"calibration/steps/{name}"))
    return wait_for(ended, 60)


def test_a_target_calibration_is_stored_for_one_side_and_then_effort_moves_the_leg(cpm):
    ok(begin(cpm, "emg_target"))
    assert "rest has not been recorded" in refusal(cpm.post("calibration/steps/effort"), 409)
    record(cpm, "rest"), record(cpm, "effort")
    saved = ok(cpm.post("calibration/save"))
    assert REST_RMS_MV < saved["effort"]["rest_level"] < 2 * REST_RMS_MV
    assert saved["effort"]["max_level"] == pytest.approx(STRENGTH_MV, rel=0.2)
    assert ok(cpm.site.api.get(f"/patients/{cpm.patient['id']}/cpm-calibrations"))["items"] == [saved]
    assert cpm.view()["calibration"] is None

    refusal(cpm.try_start(mode="emg_proportional", calibration_id=saved["id"]), 404)
    run_id = cpm.start_moving(beyond_deg=5, mode="emg_target", speed_deg_per_min=900)
    ok(cpm.post("stop"))
    assert cpm.ended(run_id)["calibration_id"] == saved["id"]


def test_the_methods_are_compared_and_one_that_would_move_a_resting_leg_is_not_stored(cpm):
    ok(begin(cpm, "emg_proportional", driving_side="right"))
    record(cpm, "rest"), record(cpm, "effort")
    comparison = ok(cpm.site.api.get(f"{cpm.path}/calibration/methods"))
    assert len(comparison["candidates"]) == 2 * (10 + 3)
    assert "would move a resting leg" in refusal(cpm.post("calibration/save", method="lmu"), 422)

    saved = ok(cpm.post("calibration/save"))
    assert (saved["method"], saved["side"], saved["driving_side"]) == ("sd3", "left", "right")
    assert saved["effort"]["bands"][0]["lower"] == pytest.approx(3 * REST_RMS_MV, rel=0.15)
    cpm.start_moving(beyond_deg=2, mode="emg_proportional", speed_deg_per_min=900)


def test_small_and_large_movements_are_counted_and_then_give_the_actions_chosen_at_the_start(cpm):
    ok(begin(cpm, "emg_trigger", movements=2))
    record(cpm, "rest")
    levels = [record(cpm, name)["level"] for name in ("small", "large")]
    effort = ok(cpm.post("calibration/save"))["effort"]
    assert [effort["threshold_1"], effort["threshold_2"]] == pytest.approx(levels)
    assert levels[1] / levels[0] == pytest.approx(1 / GENTLE_SHARE, rel=0.2)

    order = {"mode": "emg_trigger", "angle_source": "goniometer", "flexion_deg": 5, "speed_deg_per_min": 900}
    started = ok(cpm.try_start(**order, trigger={"action_1": "output_1"}))["run"]["plan"]["effort"]
    assert (started["action_1"], started["threshold_2"]) == ("output_1", effort["threshold_2"])
    for command in ("Command 2: flex", "Command 1: output_1"):
        wait_for(lambda command=command: any(command in (each["detail"] or "") for each in cpm.log()), 60)
    wait_for(lambda: cpm.motor.angle_deg == pytest.approx(5, abs=0.3))


def test_a_step_that_fails_says_why_and_can_be_done_again(cpm, patient):
    assert "not EMG" in refusal(begin(cpm, "emg_target", channel="angle"), 422)
    ok(begin(cpm, "emg_target"))
    record(cpm, "rest")
    patient.works_at(0.001)
    assert "less than 1.5 times the resting level" in record(cpm, "effort")["problem"]
    refusal(cpm.post("calibration/save"), 409)
    patient.works_at(0.1)
    assert record(cpm, "effort")["state"] == "recorded"


def test_nothing_starts_while_a_step_is_recorded_and_a_pulled_cable_ends_it(cpm):
    ok(begin(cpm, "emg_target", take_s=30))
    ok(cpm.post("calibration/steps/rest"))
    assert "calibration is being recorded" in refusal(cpm.try_start(), 409)
    refusal(cpm.site.api.post("/sessions", json=cpm.leg | {"station_id": cpm.id}), 409)
    cpm.simulation.unplug()
    assert "interrupted" in wait_for(lambda: cpm.view()["calibration"]["steps"][0]["problem"])
