import json

import numpy as np
import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from app.simulator.device import SimulatedDevice
from app.simulator.patient import Patient, Traits
from tests.support.direct_sums import direct_rms
from tests.support.server import ok, refusal
from tests.support.viewer import Viewer
from tests.support.waiting import wait_for

HELLO = json.dumps({"type": "hello", "protocol": 1})


def closing_of(socket):
    try:
        while True:
            socket.recv(timeout=30)
    except ConnectionClosed as closed:
        return closed.rcvd.code, closed.rcvd.reason


def test_a_viewer_gets_the_samples_and_their_levels(site):
    station = site.scripted_station()
    viewer = Viewer(site.socket(f"/stations/{station.id}/live"))
    assert viewer.receive() == {"type": "heartbeat", "protocol": 1, "storage_problem": None}
    assert viewer.station()["layout"]["sample_rate_hz"] == 1000
    payload = station.patient.perform([("lift", 1500), ("hold", 500)])
    station.send(payload, rows_per_block=20)
    last, values = viewer.frame(station.next_sample - 20), station.layout.values(payload)
    assert b"".join(frame.payload for frame in viewer.frames[1:]) == payload
    expected = [direct_rms(values[:, column], window)[-1] for window in (1000, 200) for column in (0, 1)]
    assert last[:5] == pytest.approx([*expected, values[-1, 2]], rel=1e-9)
    assert np.isnan(viewer.frames[1].vl_rms)


def test_rounds_are_scored_as_they_end_and_one_who_joins_late_is_told_all(site):
    station, program = site.scripted_station(), site.program(rounds=3, round_seconds=4)
    first = Viewer(site.socket(f"/stations/{station.id}/live"))
    station.wake()
    session = site.start_session(station.id, program_id=program["id"])
    assert first.session()["cue"]["cue"] == "lift"
    station.send(station.patient.perform([("hold", 2000), ("rest", 2000), ("hold", 1000)]))
    first.session(lambda live: live["rounds"] and live["cue"]["cue"] == "hold")
    late = Viewer(site.socket(f"/stations/{station.id}/live"))
    joined = late.session()
    assert (joined["cue"]["round"], joined["patient"]["id"]) == (2, session["patient_id"])
    assert late.frame(0).first_sample <= joined["first_sample"]
    station.send(station.patient.perform([("rest", 3000), ("hold", 2000), ("rest", 2000)]))
    live = late.session(lambda live: live["saved"])
    stored = ok(site.api.get(f"/sessions/{session['id']}"))["result"]["rounds"]
    assert live["rounds"] == [{name: each[name] for name in live["rounds"][0]} for each in stored]
    wait_for(lambda: [each["cue"] for each in station.heard if each["type"] == "cue"][-1] == "idle")


def test_the_overview_follows_a_station_from_its_token_to_its_removal(site):
    overview = Viewer(site.socket("/clinic/live"))
    station = site.scripted_station()
    overview.station(lambda each: each["id"] == station.id and each["online"])
    ok(site.api.patch(f"/stations/{station.id}", json={"name": "By the window"}))
    station.say(type="device", problem="The port is gone.")
    offline = overview.station(
        lambda each: each["id"] == station.id and each["problem"] == "The port is gone."
    )
    assert (offline["name"], offline["online"]) == ("By the window", False)
    ok(site.api.delete(f"/stations/{station.id}"))
    assert overview.until("station_removed")["station_id"] == station.id
    assert station.id not in [each["id"] for each in ok(site.api.get("/stations"))["items"]]
    assert wait_for(lambda: station.socket.close_code) == 4401


def test_the_signal_check_names_the_bad_electrode_and_the_session_keeps_it(site):
    class DeadVm(Patient):
        def rows(self, *arguments):
            numbers = self.layout.numbers(super().rows(*arguments)).copy()
            numbers[:, 1] = 0
            return numbers.tobytes()

    good, bad = (
        site.simulated_station(SimulatedDevice(kind(Traits(seed=1)), None, speed=3))
        for kind in (Patient, DeadVm)
    )
    assert ok(site.api.post(f"/stations/{good.id}/signal-check"))["electrodes"] == [
        {"channel": "VL", "good": True},
        {"channel": "VM", "good": True},
    ]
    check = ok(site.api.post(f"/stations/{bad.id}/signal-check"))
    assert [each["good"] for each in check["electrodes"]] == [True, False]
    assert site.start_session(bad.id)["signal_check"] == check
    live = Viewer(site.socket(f"/stations/{bad.id}/live")).station(lambda station: station["warnings"])
    assert (live["warnings"][0]["code"], live["warnings"][0]["channel"]) == ("flat", "VM")
    assert "offline" in refusal(site.api.post(f"/stations/{site.new_station()[0]}/signal-check"), 409)
    for station in (good, bad):
        station.simulation.stop()


def test_the_bridge_may_forget_only_what_is_committed(site):
    station = site.scripted_station()
    session = site.start_session(station.id)
    station.send(station.patient.perform([("hold", 3000)]))
    wait_for(lambda: station.stored_until == station.next_sample)
    assert len(site.api.get(f"/sessions/{session['id']}/signal.csv").text.splitlines()) == 1 + 3000


@pytest.mark.parametrize(
    ("messages", "cause"),
    [
        (["not JSON"], "not JSON"),
        ([json.dumps({"type": "hello", "protocol": 99})], "version 1"),
        ([HELLO, bytes(30)], "before any stream"),
        (
            [HELLO, json.dumps({"type": "stream", "stream_id": "a", "layout": {"sample_rate_hz": 0}})],
            "sample_rate_hz",
        ),
        ([HELLO, json.dumps({"type": "resumed"})], "not asked for"),
    ],
)
def test_a_bridge_that_breaks_the_protocol_is_told_how(site, messages, cause):
    socket = site.socket("/bridge", site.new_station()[1])
    for message in messages:
        socket.send(message)
    code, reason = closing_of(socket)
    assert code == 4400
    assert cause in reason


def test_a_second_bridge_takes_the_station_over(site):
    station = site.scripted_station()
    site.socket("/bridge", station.token).send(HELLO)
    assert wait_for(lambda: station.socket.close_code) == 4409


def test_an_unknown_station_or_token_is_refused_before_the_handshake(site):
    for path, token, status in [
        ("/stations/none/live", None, 404),
        ("/bridge", "wrong", 401),
        ("/bridge", None, 403),
    ]:
        with pytest.raises(InvalidStatus) as refused:
            site.socket(path, token)
        assert json.loads(refused.value.response.body)["status"] == status
