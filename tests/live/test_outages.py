"""A session through the loss of its server or its station. tests/faults does the same with real processes."""

from datetime import datetime

import numpy as np
import pytest

from tests.support.direct_sums import assert_equals_direct_sums, stored_signal
from tests.support.server import ok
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
