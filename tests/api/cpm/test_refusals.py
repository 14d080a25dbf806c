import json

import pytest

from tests.support.cpm_station import PRESCRIBED, SLOW_RUN, CpmStation
from tests.support.server import ok, refusal
from tests.support.waiting import wait_for


@pytest.fixture(scope="module")
def still(plain_site):
    """One station for all that must not move it."""
    with CpmStation(plain_site) as station:
        yield station


def assert_refused_and_logged(cpm, reason):
    entry = cpm.log()[-1]
    assert (entry["kind"], entry["outcome"]) == ("start", "refused")
    assert reason in entry["detail"]
    assert (cpm.motor.started, cpm.motor.limits, cpm.motor.angle_deg) == (False, None, 0)
    assert ok(cpm.site.api.get("/cpm-runs", params={"station_id": cpm.id}))["items"] == []


@pytest.mark.parametrize(
    ("fields", "status", "reason"),
    [
        ({"side": "right"}, 422, "no CPM prescription for the right knee"),
        ({"flexion_deg": 90.5}, 422, "above the prescription's limit of 90°"),
        ({"extension_deg": -1}, 422, "below the prescription's limit of 0°"),
        ({"speed_deg_per_min": 1201}, 422, "above the prescription's limit of 1200°/min"),
        ({"extension_deg": 50, "flexion_deg": 40}, 422, "more than its extension"),
        ({"flexion_deg": True}, 422, "flexion_deg"),
        ({"max_flexion": 30}, 422, "max_flexion"),
        ({"duration_s": 8 * 3600 + 1}, 422, "duration_s"),
        ({"patient_id": "nobody"}, 404, "no patient"),
        ({"mode": "emg_target"}, 409, "Calibrate first"),
        ({"angle_source": "imu"}, 409, "thigh_pitch"),
    ],
)
def test_a_start_that_cannot_be_is_refused_with_the_reason_and_nothing_moves(still, fields, status, reason):
    assert reason in refusal(still.try_start(**fields), status)
    assert_refused_and_logged(still, reason)


@pytest.mark.parametrize("value", [float("nan"), float("inf"), "NaN", None])
def test_a_start_with_nan_is_refused_and_nothing_moves(still, value):
    body = json.dumps(still.leg | SLOW_RUN | {"flexion_deg": value})
    answer = still.site.api.post(
        f"{still.path}/start", content=body, headers={"Content-Type": "application/json"}
    )
    assert "flexion_deg" in refusal(answer, 422)
    assert_refused_and_logged(still, "flexion_deg")


def test_a_prescription_wider_than_the_machine_allows_what_lies_within_both(cpm):
    ok(cpm.site.api.put(cpm.limits_path, json=PRESCRIBED | {"max_deg": 135, "max_speed_deg_per_min": 2000}))
    assert "machine's limit of 120°" in refusal(cpm.try_start(flexion_deg=121), 422)
    assert "machine's limit of 1800°/min" in refusal(cpm.try_start(speed_deg_per_min=1801), 422)
    assert_refused_and_logged(cpm, "machine's limit")
    cpm.start_moving(beyond_deg=3, speed_deg_per_min=600)
    ok(cpm.post("stop"))
    assert "machine's range" in refusal(cpm.post("release", angle_deg=125), 409)
    assert ok(cpm.post("release"))["state"] == "releasing"


def test_a_move_must_name_its_leg_once_the_last_one_may_have_left(cpm):
    cpm.start_moving(beyond_deg=3, speed_deg_per_min=600)
    ok(cpm.post("stop"))
    ok(
        cpm.post(
            "calibration", patient_id=cpm.site.patient()["id"], side="left", mode="emg_target", channel="VL"
        )
    )
    for command in ("home", "release"):
        assert "Name the patient and side" in refusal(cpm.post(command), 409)
    ok(cpm.post("release", **cpm.leg))
    ok(cpm.post("stop"))
    ok(cpm.post("home", empty=True))
    ok(cpm.post("stop"))
    assert "Name the patient and side" in refusal(cpm.post("release"), 409)


def test_an_integration_token_can_neither_move_a_machine_nor_prescribe(still):
    hospital = still.site.client("integration")
    answers = [still.try_start(hospital), hospital.put(still.limits_path, json=PRESCRIBED)]
    answers += [still.post(command, hospital) for command in ("home", "release", "reset", "calibration")]
    assert [answer.status_code for answer in answers] == [403] * 6
    assert not still.motor.started


def test_a_start_on_an_offline_station_is_refused_and_not_kept_for_later(plain_site, still):
    station_id, _ = plain_site.new_station()
    path = f"/stations/{station_id}/cpm"
    assert "offline" in refusal(plain_site.api.post(f"{path}/start", json=still.leg | SLOW_RUN), 409)
    view = ok(plain_site.api.get(path))
    assert (view["state"], view["angle_deg"], view["fault"], view["in_use"]) == ("offline", None, None, False)
    assert ok(plain_site.api.post(f"{path}/stop"))["stop_confirmed"] is False


def test_a_machine_takes_one_run_at_a_time(cpm):
    run_id = cpm.start()
    assert "in use" in refusal(cpm.try_start(), 409)
    assert "in use" in refusal(cpm.post("home"), 409)
    assert cpm.view()["run"]["id"] == run_id


def test_a_fault_latches_and_refuses_a_start_until_its_cause_is_gone_and_a_person_resets(cpm):
    run_id = cpm.start_moving()
    cpm.motor.body.defects.add("stop_switch")
    view = cpm.wait(state="fault", fault="stop_switch", stop_confirmed=True)
    assert "stop switch was pressed" in view["fault_cause"]
    assert "release the switch" in view["fault_remedy"]
    assert "has a fault" in refusal(cpm.try_start(), 409)
    assert "not been released" in refusal(cpm.post("reset"), 409)

    cpm.motor.body.defects.clear()
    wait_for(lambda: cpm.post("reset").is_success)
    assert (cpm.view()["state"], cpm.motor.started) == ("idle", False)
    run = cpm.ended(run_id)
    assert (run["status"], run["fault"]) == ("fault", "stop_switch")
    log = [(entry["kind"], entry["outcome"], entry["fault"]) for entry in cpm.log()]
    assert {("fault", None, "stop_switch"), ("reset", "refused", "stop_switch")} < set(log)
    assert log[-1] == ("reset", "done", "stop_switch")
