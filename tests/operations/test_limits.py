import json
import threading
from contextlib import ExitStack, suppress

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from app.api.allowance import Allowance
from app.errors import TooMany
from app.settings import Settings
from app.wire.bridge_link import MAX_MESSAGE_BYTES
from tests.support.server import RunningSite, ok, refusal
from tests.support.viewer import Viewer
from tests.support.waiting import wait_for


def granted(allowance, caller, attempts):
    for count in range(attempts):
        try:
            with allowance.request(caller):
                pass
        except TooMany:
            return count
    return attempts


def test_a_caller_gets_a_burst_of_ten_seconds_and_then_the_steady_rate():
    now_s = [0]
    allowance = Allowance(Settings(max_requests_per_s=4), lambda: now_s[0])
    assert (granted(allowance, "busy", 100), granted(allowance, "other", 1)) == (40, 1)
    now_s[0] = 2
    assert granted(allowance, "busy", 100) == 8
    now_s[0] = 3600
    assert granted(allowance, "busy", 100) == 40


def test_requests_that_are_still_open_count_however_long_they_take():
    now_s = [0]
    allowance = Allowance(Settings(max_requests_at_once=2), lambda: now_s[0])
    with allowance.request("slow"), allowance.request("slow"):
        now_s[0] = 3600
        with pytest.raises(TooMany, match="2 requests at once"), allowance.request("slow"):
            pass
    assert granted(allowance, "slow", 3) == 3


def test_a_token_past_its_rate_is_told_the_limit_and_can_still_stop(own_site):
    site = own_site(max_requests_per_s=1)
    (station_id, _), runaway = site.new_station(), site.client("therapist")
    refused = wait_for(lambda: (answer := runaway.get("/stations")).is_error and answer)
    assert "limit of 1 requests a second" in refusal(refused, 429)
    assert refused.headers["retry-after"]
    for path in (f"/stations/{station_id}/cpm/stop", "/sessions/unknown/stop") * 5:
        assert runaway.post(path).status_code != 429
    ok(site.api.get("/stations"))


def refused_socket(site, token):
    with pytest.raises(InvalidStatus) as refused:
        site.socket("/clinic/live", token)
    assert refused.value.response.status_code == 429
    return json.loads(refused.value.response.body)["detail"]


def test_viewers_are_limited_for_each_token_and_in_all_but_keep_no_bridge_out(own_site):
    site = own_site(max_websockets=4)
    first, second, third = (site.token("therapist") for _ in range(3))
    sockets = [site.socket("/clinic/live", first) for _ in range(2)]
    assert "token or sign-in has its limit of 2 websockets" in refused_socket(site, first)
    sockets += [site.socket("/clinic/live", second) for _ in range(2)]
    assert "server has its limit of 4 websockets" in refused_socket(site, third)
    site.scripted_station()

    for socket in sockets:
        socket.close()
    wait_for(lambda: "\nvastus_websockets 1.0\n" in site.api.get(f"{site.url}/metrics").text)
    site.socket("/clinic/live", first)


def flood_of_blocks(site, station):
    return lambda: station.send(bytes(station.layout.row_bytes * 200), rows_per_block=1)


def wild_sample_numbers(site, station):
    def leap():
        for first_sample in (2**52, 0, 2**31, 7):
            station.send_block(first_sample, b"\xff" * station.layout.row_bytes)

    return leap


def broken_messages_and_reconnects(site, station):
    def offend():
        for message in ("[" * 100_000, b"\1", bytes(MAX_MESSAGE_BYTES + 1)):
            with site.socket("/bridge", station.token) as socket, suppress(ConnectionClosed):
                socket.send(json.dumps({"type": "hello", "protocol": 1}))
                socket.send(message)

    return offend


def viewer_that_only_talks(site, station):
    socket = site.socket(f"/stations/{station.id}/live", max_queue=1)

    def babble():
        station.send(bytes(station.layout.row_bytes * 2000))
        for _ in range(100):
            socket.send("x" * 1000)

    return babble


@pytest.fixture(scope="module")
def clinic(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with RunningSite(f"sqlite:///{folder / 'vastus.db'}", folder) as site:
        program_id = site.program()["id"]
        yield site, program_id, watched_session(site, program_id)


def watched_session(site, program_id):
    """The result of a new station's first session, after its viewer has been sent every sample."""
    station = site.scripted_station()
    viewer = Viewer(site.socket(f"/stations/{station.id}/live"))
    session = site.finished_session(station=station, program_id=program_id)
    viewer.frame(station.next_sample - 500)
    assert (
        sum(len(frame.payload) for frame in viewer.frames) == station.next_sample * station.layout.row_bytes
    )
    return session["result"]


@pytest.mark.parametrize(
    "offence", [flood_of_blocks, wild_sample_numbers, broken_messages_and_reconnects, viewer_that_only_talks]
)
def test_a_misbehaving_bridge_or_viewer_affects_no_other_station(clinic, offence):
    site, program_id, undisturbed = clinic
    offender, done = site.scripted_station(), threading.Event()
    site.start_session(offender.id)
    offend = offence(site, offender)

    def keep_offending():
        with suppress(ConnectionClosed):
            while not done.wait(0.01):
                offend()

    offend()
    with ExitStack() as afterwards:
        (thread := threading.Thread(target=keep_offending)).start()
        afterwards.callback(thread.join)
        afterwards.callback(done.set)
        assert watched_session(site, program_id) == undisturbed
