import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from app.live.cpm import machine
from tests.support.cpm_station import PRESCRIBED, SHORT_RUN, CpmStation
from tests.support.server import ok, refusal
from tests.support.waiting import wait_for


def test_a_run_ends_by_itself_and_is_stored_with_its_trace_samples_and_log(site):
    with CpmStation(site) as cpm:
        run_id = cpm.start(site.client(token=site.token("therapist", "Ward tablet")), **SHORT_RUN)
        run, path = cpm.ended(run_id), f"/cpm-runs/{run_id}"
        wait_for(lambda: not site.server.clinic.stations[cpm.id].recorders)

    assert (run["status"], run["cycles"], run["started_by"]) == ("completed", 2, "Ward tablet")
    assert (run["reached_min_deg"], run["reached_max_deg"]) == pytest.approx((0, 12), abs=1)
    assert run["prescription"] == PRESCRIBED
    assert run["elapsed_s"] > 48 / 15  # the way there and back, twice, at 15° a second

    trace = ok(site.api.get(f"{path}/trace"))
    assert np.all(np.diff(trace["time_s"]) > 0)
    assert np.count_nonzero(np.diff(np.array(trace["angle_deg"]) > 6)) == 4
    assert np.median(trace["vl_rms"][-5:]) == pytest.approx(0.006, rel=0.3)  # the simulated rest

    heading, *rows = site.api.get(f"{path}/signal.csv").text.splitlines()
    samples = np.array([row.split(",") for row in rows], dtype=float)
    assert heading == "time_s,VL,VM,angle"
    assert len(samples) / 1000 == pytest.approx(run["elapsed_s"], rel=0.5)
    assert samples[len(samples) // 2 :, 3].max() == pytest.approx(12, abs=0.5)

    log = [
        (entry["kind"], entry["actor"], entry["outcome"])
        for entry in ok(site.api.get(f"{path}/log"))["items"]
    ]
    assert log == [("run_ended", "station", None), ("start", "Ward tablet", "done")]
    assert ok(site.api.get("/cpm-runs", params={"patient_id": cpm.patient["id"]}))["items"] == [run]


def test_a_prescription_keeps_its_history_and_belongs_to_one_side(site):
    path = f"/patients/{site.patient()['id']}/cpm-limits"
    for max_deg in (45, 60, 60):
        ok(site.api.put(f"{path}/left", json=PRESCRIBED | {"max_deg": max_deg}))
    assert ok(site.api.get(f"{path}/left"))["max_deg"] == 60
    refusal(site.api.get(f"{path}/right"), 404)
    assert "1° above" in refusal(site.api.put(f"{path}/left", json=PRESCRIBED | {"max_deg": 0}), 422)
    ok(site.api.delete(f"{path}/left"))
    refusal(site.api.get(f"{path}/left"), 404)
    history = [(each["max_deg"], each["withdrawn"]) for each in ok(site.api.get(path))["items"]]
    assert history == [(60, True), (60, False), (45, False)]


@pytest.mark.parametrize(("narrowed", "reason"), [({"max_deg": 60}, "changed"), (None, "withdrawn")])
def test_a_run_is_stopped_when_its_prescription_no_longer_covers_it(cpm, narrowed, reason):
    run_id, api = cpm.start_moving(), cpm.site.api
    ok(api.put(cpm.limits_path, json=PRESCRIBED | narrowed) if narrowed else api.delete(cpm.limits_path))
    run = cpm.ended(run_id)
    assert (run["status"], cpm.motor.started) == ("stopped", False)
    assert f"prescription was {reason}" in run["end_reason"]


def test_after_a_stop_a_release_and_a_home_stay_within_that_legs_prescription(cpm):
    cpm.start_moving(beyond_deg=10, speed_deg_per_min=900)
    ok(cpm.post("stop"))
    ok(cpm.site.api.put(cpm.limits_path, json=PRESCRIBED | {"min_deg": 5}))
    assert "leave the prescription" in refusal(cpm.post("release", angle_deg=0), 409)
    assert ok(cpm.post("release"))["state"] == "releasing"
    wait_for(lambda: (cpm.motor.drive.target_deg, cpm.motor.drive.speed_deg_per_min) == (5, 45))
    ok(cpm.post("stop"))
    ok(cpm.post("home"))
    assert cpm.wait(state="idle")["angle_deg"] == pytest.approx(5, abs=0.6)
    ok(cpm.post("home", empty=True))
    assert cpm.wait(state="idle", leg=None)["angle_deg"] == pytest.approx(0, abs=0.6)


def test_a_release_is_stopped_when_its_prescription_is_withdrawn(cpm):
    ok(cpm.post("release", **cpm.leg, angle_deg=90))
    ok(cpm.site.api.delete(cpm.limits_path))
    wait_for(lambda: not cpm.motor.started)
    assert (cpm.log()[-1]["kind"], cpm.log()[-1]["detail"]) == ("stop", "The prescription was withdrawn.")


def test_a_fresh_machine_takes_a_start_straight_after_a_home_with_no_body(cpm, monkeypatch):
    monkeypatch.setattr(machine, "MOMENT_S", 10)
    view = ok(cpm.post("home"))
    assert (view["state"], view["homed"]) == ("idle", True)
    assert ok(cpm.try_start())["state"] == "running"


def test_a_start_just_after_the_bridge_connects_awaits_the_machines_first_report(plain_site, monkeypatch):
    monkeypatch.setattr(machine, "MOMENT_S", 30)
    with CpmStation(plain_site) as cpm, ThreadPoolExecutor(1) as program:
        cpm.simulation.unplug()
        cpm.wait(state="offline")
        start = program.submit(cpm.try_start)
        cpm.wait(in_use=True)
        cpm.simulation.plug()
        assert ok(start.result())["run"]


def test_the_clinics_viewers_see_whose_leg_moves_and_then_that_it_stands(cpm):
    cpm.start_moving()
    socket = cpm.site.socket("/clinic/live")
    views = (m["cpm"] for m in map(json.loads, socket) if m["type"] == "cpm" and m["station_id"] == cpm.id)
    first = next(views)
    assert (first["in_use"], first["leg"]["patient"]["id"]) == (True, cpm.patient["id"])
    ok(cpm.post("stop"))
    assert next(view for view in views if not view["in_use"])["stop_confirmed"]
