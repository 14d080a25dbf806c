from concurrent.futures import ThreadPoolExecutor
from uuid import uuid4

import numpy as np
import pytest

from app.wire.stream import Channel, Layout
from tests.support.direct_sums import assert_equals_direct_sums, direct_rms, stored_signal
from tests.support.server import ok, refusal
from tests.support.waiting import wait_for


@pytest.fixture(scope="module")
def short(site):
    return site.program(rounds=3, round_seconds=2)["id"]


@pytest.fixture(scope="module")
def finished(site, short):
    return site.finished_session(program_id=short, side="right", load_kg=2, pain_before=3)


def seconds(station, count):
    """Sends that many seconds of effort, and waits until the server has them."""
    station.send(station.patient.perform([("hold", round(count * 1000))]))
    station.settle()


def test_the_default_session_is_the_published_one_and_its_result_is_that_of_the_stored_signal(site):
    station = site.scripted_station(first_sample=2**32 - 20_000)
    session = site.start_session(station.id)
    assert (session["status"], session["result"]) == ("running", None)
    payload = station.patient.perform([("lift", 1500), ("hold", 3000), ("lower", 1500), ("rest", 2000)] * 6)
    station.send(payload, rows_per_block=333)
    session = site.ended(session["id"])
    signal = stored_signal(site, session["id"])
    assert session["status"] == "completed"
    assert [(each["start_s"], each["end_s"]) for each in session["result"]["rounds"]] == [
        (s, s + 8) for s in range(0, 40, 8)
    ]
    assert list(signal) == ["time_s", "VL", "VM", "angle"]
    assert np.array_equal(signal["time_s"], np.arange(1, 40_001) / 1000)
    assert np.array_equal(np.column_stack(list(signal.values())[1:]), station.layout.values(payload)[:40_000])
    assert_equals_direct_sums(session["result"], signal)


def test_lost_packets_are_gaps_and_do_not_shorten_time(site, short):
    station = site.scripted_station()
    session = site.start_session(station.id, program_id=short)
    for _ in range(30):
        station.lose(20)
        station.send(station.patient.perform([("hold", 180)]))
    result, signal = site.ended(session["id"])["result"], stored_signal(site, session["id"])
    assert (result["samples"], result["missing_samples"]) == (6000, 600)
    assert np.array_equal(np.isnan(signal["VL"]), np.arange(6000) % 200 < 20)
    assert "missing_samples" in {warning["code"] for warning in result["warnings"]}
    assert_equals_direct_sums(result, signal)


def test_sixteen_channels_are_kept_with_the_muscles_first_and_names_as_text(site, short):
    others = [Channel(name=name) for name in ("=SUM(A1)", 'a,"b"', *map(str, range(12)))]
    channels = [
        Channel(name="medial", role="vm", unit="V"),
        *others,
        Channel(name="lateral", role="vl", unit="V"),
    ]
    station = site.scripted_station(layout=Layout(sample_rate_hz=500, encoding="float64", channels=channels))
    session, values = (
        site.start_session(station.id, program_id=short),
        np.random.default_rng(1).normal(size=(3000, 16)),
    )
    station.send(values.tobytes())
    result, signal = site.ended(session["id"])["result"], stored_signal(site, session["id"])
    assert list(signal)[:5] == ["time_s", "VL", "VM", "'=SUM(A1)", 'a,"b"']
    assert np.array_equal(np.column_stack(list(signal.values())[1:]), values[:, [15, 0, *range(1, 15)]])
    assert (result["unit"], result["window_samples"]) == ("V", 500)


def test_a_station_takes_one_session_at_a_time_and_others_go_on_beside_it(site, short):
    first, second, patient = site.scripted_station(), site.scripted_station(), site.patient()
    body = {"patient_id": patient["id"], "station_id": first.id, "side": "left", "program_id": short}
    first.wake()
    with ThreadPoolExecutor(4) as threads:
        answers = list(threads.map(lambda _: site.api.post("/sessions", json=body), range(4)))
    assert sorted(answer.status_code for answer in answers) == [201, 409, 409, 409]
    assert "busy" in refusal(site.api.post("/sessions", json=body), 409)
    assert site.finished_session(station=second, program_id=short)["status"] == "completed"
    (running,) = ok(site.api.get("/sessions", params={"patient_id": patient["id"]}))["items"]
    assert running["status"] == "running"


def test_a_start_that_cannot_work_names_the_cause_and_stores_nothing(site):
    patient, archived = site.patient(), site.patient()
    ok(site.api.patch(f"/patients/{archived['id']}", json={"version": 1, "archived": True}))
    one_muscle = site.scripted_station(
        layout=Layout(sample_rate_hz=1000, encoding="int16", channels=[Channel(name="A0", role="vl")])
    )
    body = {"patient_id": patient["id"], "station_id": site.new_station()[0], "side": "left"}
    for change, status, cause in [
        ({"station_id": one_muscle.id}, 409, "no VM channel"),
        ({}, 409, "offline"),
        ({"station_id": "none"}, 404, "no station"),
        ({"patient_id": "none"}, 404, "no patient"),
        ({"program_id": "none"}, 404, "no program"),
        ({"patient_id": archived["id"]}, 409, "archived"),
        ({"side": "up"}, 422, "side"),
    ]:
        assert cause in refusal(site.api.post("/sessions", json=body | change), status)
    assert ok(site.api.get("/sessions", params={"patient_id": patient["id"]}))["items"] == []


def test_a_start_sent_again_with_its_key_is_the_same_session(site):
    patient, key = site.patient(), {"Idempotency-Key": str(uuid4())}
    body = {"patient_id": patient["id"], "station_id": site.scripted_station().id, "side": "left"}
    assert len({ok(site.api.post("/sessions", json=body, headers=key))["id"] for _ in range(2)}) == 1


def test_a_stop_answers_with_the_result_so_far_and_frees_the_station(site, short):
    station = site.simulated_station(speed=4)
    session = site.start_session(station.id)
    wait_for(lambda: len(stored_signal(site, session["id"])["VL"]) > 2000)
    stopped = ok(site.api.post(f"/sessions/{session['id']}/stop"))
    assert (stopped["status"], stopped["result"]["rounds"][-1]["complete"]) == ("stopped", False)
    stopped = wait_for(lambda: not (now := site.ended(session["id"]))["awaits_station"] and now)
    assert len(stored_signal(site, session["id"])["VL"]) == stopped["result"]["samples"]
    assert ok(site.api.post(f"/sessions/{session['id']}/stop")) == stopped
    assert "not under way" in refusal(site.api.post(f"/sessions/{session['id']}/pause"), 409)
    counting_in = site.start_session(station.id, count_in_s=60)
    assert ok(site.api.post(f"/sessions/{counting_in['id']}/stop"))["result"] is None


def test_a_paused_or_redone_round_stays_in_the_signal_but_not_in_the_result(site, short):
    station = site.scripted_station()
    session = site.start_session(station.id, program_id=short, count_in_s=1)
    path = f"/sessions/{session['id']}"
    seconds(station, 1 + 2.5)
    assert ok(site.api.post(f"{path}/pause"))["status"] == "paused"
    seconds(station, 1.5)
    assert ok(site.api.post(f"{path}/resume"))["status"] == "running"
    seconds(station, 3 + 2.5)
    assert ok(site.api.post(f"{path}/markers", json={"text": "Cough"}))["at_s"] == 9.5
    assert "Only round 2 or 3" in refusal(site.api.post(f"{path}/redo", json={"round": 1}), 409)
    ok(site.api.post(f"{path}/redo", json={"round": 2}))
    seconds(station, 3 + 4)
    session = site.ended(session["id"])
    assert [(each["start_s"], each["end_s"]) for each in session["result"]["rounds"]] == [
        (0, 2),
        (12.5, 14.5),
        (14.5, 16.5),
    ]
    assert [marker["text"] for marker in session["markers"]] == ["Cough"]
    assert_equals_direct_sums(session["result"], stored_signal(site, session["id"]))


def test_a_reference_contraction_serves_its_visit_and_side_only(site):
    patient = site.patient()["id"]
    halved = site.program(target={"kind": "percent_of_reference", "value": 50})["id"]
    reference = site.finished_session(
        patient, program_id=site.program(rounds=1, round_seconds=6, purpose="reference")["id"]
    )
    best = reference["result"]["rounds"][0]["vl_rms_max"]
    result = site.finished_session(patient, program_id=halved)["result"]
    assert result["target"]["vl"] == pytest.approx(best / 2)
    assert result["rounds"][0]["vl"]["percent_of_reference"] == pytest.approx(
        100 * result["rounds"][0]["vl_rms_max"] / best
    )
    other_side = {
        "patient_id": patient,
        "station_id": site.scripted_station().id,
        "side": "right",
        "program_id": halved,
    }
    assert "reference contraction first" in refusal(site.api.post("/sessions", json=other_side), 409)


def test_both_legs_in_one_visit_give_the_affected_as_a_percentage_of_the_other(site):
    patient, program = site.patient(affected_side="left")["id"], site.program(rounds=1, round_seconds=6)["id"]
    left, right = (site.finished_session(patient, side, program_id=program) for side in ("left", "right"))
    assert left["side_to_side"] is None
    assert right["side_to_side"]["affected_session_id"] == left["id"]
    expected = 100 * left["result"]["rounds"][0]["vm_rms_max"] / right["result"]["rounds"][0]["vm_rms_max"]
    assert right["side_to_side"]["symmetry"]["vm_percent"] == pytest.approx(expected)


def test_analysing_again_leaves_the_original(site, finished):
    path = f"/sessions/{finished['id']}"
    again = ok(site.api.post(f"{path}/analyses", json={"window_samples": 250}))
    assert again["result"]["window_samples"] == 250
    assert_equals_direct_sums(again["result"], stored_signal(site, finished["id"]))
    assert ok(site.api.get(f"{path}/analyses"))["items"] == [again]
    assert ok(site.api.get(path))["result"] == finished["result"]
    curves = ok(site.api.get(f"{path}/curves", params={"analysis_id": again["id"], "points": 2}))
    assert curves["delta_sum"]["max"][-1] == pytest.approx(again["result"]["delta_rms_sum"], rel=1e-9)


def test_curves_keep_every_peak_and_zoom_to_single_samples(site, finished):
    path, signal = f"/sessions/{finished['id']}/curves", stored_signal(site, finished["id"])
    whole = ok(site.api.get(path, params={"points": 60}))
    assert whole["vl"]["max"] == signal["VL"].reshape(60, 100).max(axis=1).tolist()
    assert whole["vl_rms"]["min"][:9] == [None] * 9
    close = ok(site.api.get(path, params={"start_s": 2, "end_s": 2.01}))
    assert close["time_s"] == signal["time_s"][1999:2011].tolist()
    assert close["vm"]["min"] == close["vm"]["max"] == signal["VM"][1999:2011].tolist()
    assert close["vm_rms"]["max"] == pytest.approx(direct_rms(signal["VM"], 1000)[1999:2011], rel=1e-9)
    assert ok(site.api.get(path, params={"start_s": 99}))["time_s"] == []


def test_a_session_can_be_annotated_excluded_and_moved(site, short):
    session, other = site.finished_session(program_id=short, pain_before=3), site.patient()
    path, notes = (
        f"/sessions/{session['id']}",
        {"pain_after": 0, "notes": "Two\nlines", "excluded_reason": "Loose lead"},
    )
    assert ok(site.api.patch(path, json=notes)).items() >= (notes | {"pain_before": 3}).items()
    assert "at_s" in refusal(site.api.post(f"{path}/markers", json={"text": "Late"}), 422)
    marker = ok(site.api.post(f"{path}/markers", json={"text": "Late", "at_s": 1}))
    ok(site.api.delete(f"{path}/markers/{marker['id']}"))
    moved = ok(site.api.post(f"{path}/move", json={"patient_id": other["id"], "side": "right"}))
    assert (moved["side"], moved["markers"], moved["result"]) == ("right", [], session["result"])
    assert ok(site.api.get("/sessions", params={"patient_id": session["patient_id"]}))["items"] == []
    assert [each["id"] for each in ok(site.api.get("/sessions", params={"mrn": other["mrn"]}))["items"]] == [
        session["id"]
    ]


def test_sessions_are_found_by_time(site, finished):
    def finds(**query):
        return finished["id"] in [each["id"] for each in ok(site.api.get("/sessions", params=query))["items"]]

    assert finds(started_from=finished["started_at"][:10], side="right", status="completed")
    assert finds(updated_since=finished["updated_at"])
    assert not finds(started_before=finished["started_at"])
    assert not finds(updated_since="2199-01-01T00:00:00+01:00")
