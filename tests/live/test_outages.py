"""A session through the loss of its server or its station. tests/faults does the same with real processes."""

from contextlib import ExitStack
from datetime import datetime

import numpy as np
import pytest
from sqlalchemy import text

from app.emg.live import RoundMeter
from app.errors import Unavailable
from app.live.recorder import Recorder
from app.live.restoring import restored
from app.live.scoring import QUICK_SAMPLES
from app.storage import owners, sessions
from tests.support.direct_sums import assert_equals_direct_sums, stored_signal
from tests.support.server import ok, refusal
from tests.support.viewer import Viewer
from tests.support.waiting import wait_for


def effort(station, samples):
    payload = station.patient.perform([("hold", samples)])
    station.send(payload)
    return payload


def settled(site, session_id):
    return wait_for(lambda: not (session := site.ended(session_id))["awaits_station"] and session)


def test_a_session_goes_on_after_a_restart_with_its_pause_its_scores_and_every_sample(own_site, database_url):
    site = own_site(database_url)
    program, station = site.program(rounds=3), site.scripted_station()
    session = site.start_session(station.id, program_id=program["id"])
    sent = effort(station, 2500)
    station.settle()
    ok(site.api.post(f"/sessions/{session['id']}/pause"))
    station.disconnect()
    site.stop()
    sent += effort(station, 500)
    site.start()
    live = Viewer(site.socket(f"/stations/{station.id}/live")).session()
    assert (live["status"], len(live["rounds"])) == ("paused", 1)
    station.connect()
    station.settle()
    ok(site.api.post(f"/sessions/{session['id']}/resume"))
    sent += effort(station, 7000)
    session, signal = site.ended(session["id"]), stored_signal(site, session["id"])
    assert [each["start_s"] for each in session["result"]["rounds"]] == [0, 6, 8]
    assert np.array_equal(signal["VM"], station.layout.values(sent)[:, 1])
    assert_equals_direct_sums(session["result"], signal)


def test_a_station_that_stays_away_leaves_a_partial_result_which_its_return_fills_in(own_site, database_url):
    site = own_site(database_url, station_timeout_s=4)
    program, station = site.program(rounds=1, round_seconds=3.5), site.scripted_station()
    session = site.start_session(station.id, program_id=program["id"])
    sent = effort(station, 1500)
    station.settle()
    station.disconnect()
    sent += effort(station, 2000)
    partial = site.ended(session["id"])
    assert (partial["status"], partial["awaits_station"], partial["result"]["samples"]) == (
        "interrupted",
        True,
        1500,
    )
    assert "sent nothing for 4 s" in partial["end_reason"]
    site.stop()
    site.start()
    station.connect()
    filled, signal = settled(site, session["id"]), stored_signal(site, session["id"])
    assert (filled["status"], filled["ended_at"]) == ("interrupted", partial["ended_at"])
    assert np.array_equal(signal["VL"], station.layout.values(sent)[:, 0])
    assert_equals_direct_sums(filled["result"], signal)


def test_a_stop_with_the_station_away_keeps_what_it_recorded_until_then(site):
    station = site.scripted_station()
    session = site.start_session(station.id)
    station.disconnect()
    site.wait_online(station.id, online=False)
    sent = effort(station, 39_000)
    stopped = ok(site.api.post(f"/sessions/{session['id']}/stop"))
    assert (stopped["status"], stopped["result"], stopped["awaits_station"]) == ("stopped", None, True)
    station.connect()
    samples = settled(site, session["id"])["result"]["samples"]
    lasted = datetime.fromisoformat(stopped["ended_at"]) - datetime.fromisoformat(stopped["started_at"])
    assert samples == pytest.approx(lasted.total_seconds() * 1000, abs=1000)
    assert np.array_equal(stored_signal(site, session["id"])["VL"], station.layout.values(sent)[:samples, 0])


def test_another_device_interrupts_the_session_and_is_not_mixed_into_it(site):
    station = site.scripted_station()
    session = site.start_session(station.id)
    effort(station, 1500)
    station.settle()
    station.disconnect()
    station.stream_id = "another"
    station.connect()
    effort(station, 5000)
    session = site.ended(session["id"])
    assert (session["status"], session["result"]["samples"]) == ("interrupted", 1500)
    assert "device" in session["end_reason"]


def test_samples_that_found_no_room_are_asked_for_again(site, monkeypatch):
    monkeypatch.setattr("app.live.recorder.MAX_UNSAVED_BYTES", 10_000)
    program, station = site.program(rounds=3), site.scripted_station()
    session = site.start_session(station.id, program_id=program["id"])
    sent = effort(station, 6000)
    assert site.ended(session["id"])["result"]["missing_samples"] == 0
    assert np.array_equal(stored_signal(site, session["id"])["VL"], station.layout.values(sent)[:, 0])
    assert sum(message["type"] == "resume" for message in station.heard) > 1


def test_a_stop_holds_though_its_server_goes_before_the_result_is_stored(own_site, monkeypatch):
    site = own_site()
    station = site.scripted_station()
    session = site.start_session(station.id)
    sent = effort(station, 1500)
    station.settle()
    with monkeypatch.context() as patch:
        patch.setattr("app.live.finishing.is_due", lambda _: False)
        patch.setattr("app.api.session_control.RESULT_WAIT_S", 0)
        assert ok(site.api.post(f"/sessions/{session['id']}/stop"))["status"] == "running"
        effort(station, 1000)
        station.settle()
        heard = len(station.heard)
        wait_for(lambda: any(message["type"] == "stored" for message in station.heard[heard:]))
        assert station.stored_until == 1501
        station.disconnect()
        site.stop()
    site.start()
    session = site.ended(session["id"], timeout_s=50)
    assert (session["status"], session["awaits_station"]) == ("stopped", False)
    assert np.array_equal(stored_signal(site, session["id"])["VL"], station.layout.values(sent)[:, 0])


def test_a_session_that_is_taken_up_during_its_count_in_asks_for_no_lift_yet(site):
    session = site.start_session(site.scripted_station().id, count_in_s=30)
    with site.database.transaction() as db:
        live = restored(db, sessions.get(db, session["id"]))
    assert (live.position, live.phase.cue) == (-30_000, "ready")


def test_a_removed_station_is_awaited_no_longer_and_stays_off_the_overview(site):
    station = site.scripted_station()
    session = site.start_session(station.id)
    station.send(bytes(station.layout.row_bytes))
    station.settle()
    station.disconnect()
    site.wait_online(station.id, online=False)
    assert ok(site.api.post(f"/sessions/{session['id']}/stop"))["awaits_station"]
    with site.database.transaction() as db:  # so that another server would adopt it, and end the wait in time
        assert station.id in owners.with_unfinished_sessions(db)
    silent = site.socket("/bridge", station.token)
    silent.send('{"type": "hello"}')
    silent.recv(timeout=30)
    removed = site.server.clinic.stations[station.id]
    ok(site.api.delete(f"/stations/{station.id}"))
    session = ok(site.api.get(f"/sessions/{session['id']}"))
    assert (session["awaits_station"], session["result"]["samples"]) == (False, 1)
    wait_for(lambda: not removed.link)
    assert (station.id, "station") not in site.server.clinic.overview.latest


def test_a_session_whose_analysis_kills_the_worker_ends_with_its_signal(site, monkeypatch):
    async def die(*_):
        raise Unavailable("A worker process ended early.")

    station = site.scripted_station()
    session = site.start_session(station.id)
    sent = effort(station, 1500)
    station.settle()
    with monkeypatch.context() as patch:
        patch.setattr(site.server.clinic.quick, "run", die)
        patch.setattr("app.live.finishing.MAX_FAILURES", 1)
        ok(site.api.post(f"/sessions/{session['id']}/stop"))
        session = site.ended(session["id"])
    assert (session["status"], session["result"]) == ("stopped", None)
    assert "could not be analysed" in session["end_reason"]
    assert np.array_equal(stored_signal(site, session["id"])["VL"], station.layout.values(sent)[:, 0])


def test_long_rounds_and_jumps_are_scored_off_the_event_loop_as_the_result_scores_them(site, monkeypatch):
    on_the_loop, advance = [0], RoundMeter._advance
    monkeypatch.setattr(
        RoundMeter, "_advance", lambda meter, emg: on_the_loop.append(len(emg)) or advance(meter, emg)
    )
    program, station = site.program(rounds=3, round_seconds=40), site.scripted_station()
    viewer = Viewer(site.socket(f"/stations/{station.id}/live"))
    session = site.start_session(station.id, program_id=program["id"])
    effort(station, 45_000)
    station.lose(70_000)
    effort(station, 5000)
    live = viewer.session(lambda live: len(live["rounds"]) == 3)["rounds"]
    stored = site.ended(session["id"])["result"]["rounds"]
    assert live == [{key: each[key] for key in live[0]} for each in stored]
    assert [each["missing_samples"] for each in live] == [0, 35_000, 35_000]
    assert max(on_the_loop) <= QUICK_SAMPLES


def test_a_recording_takes_no_rows_of_another_layout_under_its_stream_id(site):
    bridge = site.scripted_station()
    station = site.server.clinic.stations[bridge.id]
    recorder = Recorder("of a CPM run", bridge.stream_id, bridge.layout, bridge.next_sample, 10**6)
    station.recorders.append(recorder)
    bridge.disconnect()
    bridge.layout = bridge.layout.model_copy(update={"channels": bridge.layout.channels[:2]})
    bridge.connect()
    bridge.wake()
    assert recorder.seal() == []


def test_a_start_whose_commit_is_slow_and_unanswered_goes_on(site, monkeypatch):
    if site.database.is_sqlite:
        pytest.skip("SQLite is in this process, so no answer of its own is lost")
    database, station, commit = site.database, site.scripted_station(), ExitStack()
    run = database.run

    async def lose_the_answer(work, **options):
        if work.__name__ != "insert":
            return await run(work, **options)
        work(commit.enter_context(database.transaction()))
        raise Unavailable("The connection was lost.")

    def is_waited_for():
        with database.transaction() as db:
            return db.scalar(text("SELECT count(*) FROM pg_locks WHERE NOT granted"))

    monkeypatch.setattr(database, "run", lose_the_answer)
    body = {"station_id": station.id, "patient_id": site.patient()["id"], "side": "left"}
    with commit:
        refusal(site.api.post("/sessions", json=body), 503)
        wait_for(is_waited_for)
    live = wait_for(lambda: ok(site.api.get(f"/stations/{station.id}"))["session"])
    assert ok(site.api.post(f"/sessions/{live['id']}/stop"))["status"] == "stopped"
