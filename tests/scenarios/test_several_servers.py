"""Two real servers on one PostgreSQL and a real nats-server, behind a balancer that the test points."""

import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import numpy as np
import pytest
from sqlalchemy import make_url

from app.api.forwarding import LIFE_S
from app.errors import Unavailable
from app.live.claim import Claim, require_held
from app.storage import owners
from tests.support.cpm_station import CpmStation
from tests.support.direct_sums import assert_equals_direct_sums, stored_signal
from tests.support.processes import Process, free_port, vastus
from tests.support.programs import program_path
from tests.support.proxy import Proxy
from tests.support.server import Site, ok, refusal
from tests.support.viewer import Viewer
from tests.support.waiting import wait_for


class Balancer(Proxy):
    def point_at(self, site):
        self._target_port = int(site.url.rpartition(":")[2])


class Cluster(ExitStack):
    def __init__(self, database_url, folder):
        super().__init__()
        self._database_url, self._folder, self._nats_port = database_url, folder, free_port()
        self.start_nats()
        port = make_url(database_url).port
        self.way_to_database = self.enter_context(Proxy(port))
        self._servers_url = database_url.replace(f":{port}/", f":{self.way_to_database.port}/")

    def start_nats(self):
        address = ("--addr", "127.0.0.1", "--port", self._nats_port)
        self.nats = self._run("nats", *address, program=[program_path("nats-server")])
        self.nats.wait_for_output("Server is ready")

    def servers(self, *names):
        env = {
            "VASTUS_DATABASE_URL": self._servers_url,
            "VASTUS_NATS_URL": f"nats://127.0.0.1:{self._nats_port}",
            "VASTUS_DATA_DIR": self._folder,
            "VASTUS_STATION_TIMEOUT_S": 15,
        }
        sites = []
        for process in [self._run(name, "serve", "--port", 0, env=env) for name in names]:
            url = process.wait_for_output(r"serving at (\S+)")[1]
            sites.append(self.enter_context(Site(url, self._database_url, self._folder)))
            sites[-1].process = process
        return sites

    def _run(self, name, *arguments, **options):
        process = Process(self._folder / f"{name}.log", *arguments, **options)
        self.callback(process.stop)
        return process


@pytest.fixture(scope="module")
def cluster(postgres, tmp_path_factory):
    with Cluster(postgres.new_database(), tmp_path_factory.mktemp("cluster")) as running:
        running.a, running.b = running.servers("a", "b")
        yield running


def test_a_session_is_run_and_watched_through_the_server_that_has_no_bridge(cluster):
    a, b = cluster.a, cluster.b
    program, station = b.program(rounds=2), a.scripted_station()
    viewer, overview = Viewer(b.socket(f"/stations/{station.id}/live")), Viewer(b.socket("/clinic/live"))
    viewer.frame(0)
    station.wake()
    session = b.start_session(station.id, program_id=program["id"])
    overview.station(lambda each: each["id"] == station.id and each["session"])
    assert "busy" in refusal(
        b.api.post("/sessions", json={key: session[key] for key in ("patient_id", "station_id", "side")}), 409
    )
    payload = station.patient.perform([("hold", 2500)])
    station.send(payload)
    viewer.frame(station.next_sample - 500)
    assert b"".join(frame.payload for frame in viewer.frames).endswith(payload)
    assert ok(b.api.post(f"/sessions/{session['id']}/markers", json={"text": "Here"}))["at_s"] == 2.5
    assert ok(b.api.post(f"/sessions/{session['id']}/pause"))["status"] == "paused"
    assert ok(b.api.post(f"/sessions/{session['id']}/stop"))["result"]["samples"] == 2500
    assert len(viewer.session(lambda live: live["saved"])["rounds"]) == 1
    refusal(b.client("station").post(f"/stations/{station.id}/cpm/stop"), 403)


def test_a_bridge_that_changes_servers_takes_its_session_along_and_back(cluster):
    a, b = cluster.a, cluster.b
    program, station = a.program(rounds=3), a.scripted_station()
    session, sent = a.start_session(station.id, program_id=program["id"]), b""
    for site in (b, a, b):
        sent += (payload := station.patient.perform([("hold", 1500)]))
        station.send(payload)
        left_open = station.move_to(site)
        assert wait_for(lambda socket=left_open: socket.close_code) == 1012
    sent += (payload := station.patient.perform([("hold", 1500)]))
    station.send(payload)
    session, signal_ = a.ended(session["id"]), stored_signal(a, session["id"])
    assert session["status"] == "completed"
    assert np.array_equal(signal_["VL"], station.layout.values(sent)[:, 0])


def test_a_bridge_that_changes_servers_with_the_database_down_is_seen_live_and_forgets_nothing(cluster):
    a, b = cluster.a, cluster.b
    program, station = a.program(rounds=2), a.scripted_station()
    viewer = Viewer(a.socket(f"/stations/{station.id}/live"))
    for site in (a, b):  # each has then heard of the station and of its token
        ok(site.client(token=station.token).get("/auth"))
        ok(site.api.get(f"/stations/{station.id}"))
    station.wake()
    session = a.start_session(station.id, program_id=program["id"])
    sent = station.patient.perform([("hold", 4000)])
    cluster.way_to_database.reset()
    try:
        station.move_to(b)
        station.send(sent)
        viewer.frame(station.next_sample - 500)
        for _ in range(3):
            viewer.until("heartbeat")
        assert station.stored_until <= station.next_sample - 4000
    finally:
        cluster.way_to_database.mend()
    wait_for(lambda: all(site.api.get(f"{site.url}/readyz").is_success for site in (a, b)))
    assert a.ended(session["id"])["status"] == "completed"
    assert np.array_equal(stored_signal(a, session["id"])["VL"], station.layout.values(sent)[:, 0])


def test_the_database_shuts_out_a_server_that_has_lost_its_station(cluster):
    database, station_id = cluster.a.database, cluster.a.new_station()[0]
    with database.transaction() as db:
        first = Claim(1, owners.claim(db, station_id))
        require_held(db, station_id, first)
        assert owners.claim(db, station_id, from_epoch=first.epoch) == 2
        assert owners.claim(db, station_id, from_epoch=first.epoch) is None
        with pytest.raises(Unavailable, match="another server"):
            require_held(db, station_id, first)
    assert first.lost


def test_a_machine_obeys_either_server_and_never_a_late_command(cluster):
    a, b = cluster.a, cluster.b
    with CpmStation(a) as station, ThreadPoolExecutor(1) as thread:
        station.start_moving(client=b.api)
        assert ok(station.post("stop", b.api))["stop_confirmed"]
        wait_for(lambda: not station.motor.moving)
        station.wait(state="idle")

        a.process.popen.send_signal(signal.SIGSTOP)
        try:
            late, thaw_at = thread.submit(station.try_start, b.api), time.monotonic() + LIFE_S + 1
            wait_for(lambda: time.monotonic() > thaw_at)
        finally:
            a.process.popen.send_signal(signal.SIGCONT)
        assert late.result().status_code in (409, 503)
        assert len(ok(a.api.get("/cpm-runs", params={"patient_id": station.patient["id"]}))["items"]) == 1
        assert not station.motor.moving


def test_a_machine_stops_when_a_stop_could_no_longer_reach_it(cluster):
    with CpmStation(cluster.a) as station:
        run_id = station.start_moving()
        cluster.nats.kill()
        try:
            wait_for(lambda: not station.motor.moving)
            reason = wait_for(lambda: ok(cluster.a.api.get(f"/cpm-runs/{run_id}"))["end_reason"])
        finally:
            cluster.start_nats()
        assert "other servers" in reason
        wait_for(lambda: cluster.b.api.get(station.path).json().get("state") == "idle")


def test_when_a_server_dies_sessions_finish_elsewhere_with_nothing_lost_and_motors_stay_stopped(cluster):
    b, (doomed,) = cluster.b, cluster.servers("doomed")
    with Balancer(0) as balancer:
        balancer.point_at(doomed)
        with CpmStation(b, url=f"http://127.0.0.1:{balancer.port}") as station:
            program, gone = b.program(rounds=2, round_seconds=5), doomed.scripted_station()
            orphan = b.start_session(gone.id)
            gone.send(gone.patient.perform([("hold", 1500)]))
            wait_for(lambda: gone.stored_until == gone.next_sample)
            viewer = Viewer(b.socket(f"/stations/{station.id}/live"))
            station.start_moving()
            session = b.start_session(station.id, program_id=program["id"])
            viewer.session(lambda live: live["cue"]["cue"] == "hold")
            doomed.process.kill()
            balancer.point_at(b)

            wait_for(lambda: not station.motor.moving)
            stopped_at_deg = station.motor.angle_deg
            assert viewer.session(lambda live: live["saved"])["status"] == "completed"
            result = b.ended(session["id"])["result"]
            assert (result["samples"], result["missing_samples"]) == (10_000, 0)
            assert_equals_direct_sums(result, stored_signal(b, session["id"]))
            orphan = b.ended(orphan["id"])
            assert (orphan["status"], orphan["result"]["samples"]) == ("interrupted", 1500)
            assert station.view()["fault"]
            assert station.motor.angle_deg == pytest.approx(stopped_at_deg, abs=0.1)


def test_several_servers_are_refused_on_sqlite(tmp_path):
    done = vastus(
        "serve",
        "--port",
        0,
        env={"VASTUS_DATA_DIR": tmp_path, "VASTUS_NATS_URL": f"nats://127.0.0.1:{free_port()}"},
    )
    assert done.returncode == 1
    assert "need PostgreSQL" in done.stderr
