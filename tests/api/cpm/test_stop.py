import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from app.live.cpm import machine, moving
from app.storage import cpm_runs
from tests.support.cpm_station import CpmStation
from tests.support.postgres import Postgres
from tests.support.proxy import Proxy
from tests.support.server import ok, refusal
from tests.support.waiting import wait_for


def commands(cpm):
    return [(entry["kind"], entry["actor"], entry["outcome"]) for entry in cpm.log() if entry["outcome"]]


def test_every_role_can_stop_in_any_state_and_is_named_in_the_log(cpm):
    for role in ("integration", "therapist", "admin"):
        client = cpm.site.client(token=cpm.site.token(role, f"The {role}"))
        run_id = cpm.start()
        for _ in ("running", "idle"):
            view = ok(cpm.post("stop", client))
            assert (view["state"], view["stop_confirmed"], view["in_use"]) == ("idle", True, False)
            assert not cpm.motor.started
        assert cpm.ended(run_id)["end_reason"] == f"It was stopped by The {role}."
        assert commands(cpm)[-2:] == [("stop", f"The {role}", "done")] * 2


def test_a_stop_is_unconfirmed_while_the_machine_cannot_acknowledge_it(cpm):
    cpm.start_moving()
    cpm.simulation.unplug()
    assert ok(cpm.post("stop"))["stop_confirmed"] is False
    assert commands(cpm)[-1][::2] == ("stop", "unconfirmed")


def test_a_standstill_that_was_reported_before_a_stop_does_not_confirm_it(cpm, monkeypatch):
    assert cpm.view()["stop_confirmed"]
    monkeypatch.setattr("app.live.cpm.commands.ANSWER_S", 0.1)
    monkeypatch.setattr(machine, "read_from_bridge", lambda fields: None)
    view = ok(cpm.post("stop"))
    assert (view["stop_confirmed"], view["in_use"]) == (False, True)


def test_a_machine_that_is_switched_off_at_rest_raises_no_alarm(cpm):
    cpm.start()
    ok(cpm.post("stop"))
    cpm.simulation.unplug()
    view = cpm.wait(state="offline")
    assert (view["stop_confirmed"], view["in_use"], view["fault"]) == (None, False, None)


def test_with_the_database_down_stop_and_release_work_and_the_log_outlives_the_server(own_site):
    with Postgres() as postgres:
        site = own_site(postgres.url())
        hospital = site.client(token=site.token("integration", "Ward system"))
        with CpmStation(site) as cpm:
            run_id = cpm.start_moving(beyond_deg=2)
            ok(hospital.get(cpm.path))
            postgres.stop("immediate")
            assert ok(cpm.post("stop", hospital))["stop_confirmed"]
            assert not cpm.motor.started
            assert "database" in refusal(cpm.try_start(), 503)
            assert ok(cpm.post("release"))["state"] == "releasing"
            cpm.wait(state="idle")

            site.stop()
            postgres.start()
            site.start()
            assert cpm.ended(run_id)["status"] == "stopped"
            log = commands(cpm)
            assert [(kind, outcome) for kind, _, outcome in log] == [
                ("start", "done"),
                ("stop", "done"),
                ("start", "refused"),
                ("release", "done"),
            ]
            assert log[1][1] == "Ward system"
            wait_for(lambda: not list((site.folder / "cpm-log").iterdir()))
        site.stop()


@contextmanager
def start_held_in_the_database(cpm, monkeypatch):
    """Gives the start's answer as a future. The start goes on when the block ends."""
    held, go_on, insert = threading.Event(), threading.Event(), moving._insert
    monkeypatch.setattr(moving, "_insert", lambda *given: (held.set(), go_on.wait(60), insert(*given)))
    with ThreadPoolExecutor(1) as other_person:
        answer = other_person.submit(cpm.try_start)
        assert held.wait(30)
        try:
            yield answer
        finally:
            go_on.set()


def test_a_stop_does_not_wait_for_a_start_that_is_still_being_stored_and_voids_it(cpm, monkeypatch):
    with start_held_in_the_database(cpm, monkeypatch) as start:
        assert cpm.view()["in_use"]
        assert ok(cpm.post("stop"))["stop_confirmed"]
    assert "A stop came first" in refusal(start.result(), 409)
    assert cpm.motor.limits is None
    assert ok(cpm.site.api.get("/cpm-runs", params={"station_id": cpm.id}))["items"] == []


def test_a_start_that_the_database_held_up_moves_nothing(cpm, monkeypatch):
    with start_held_in_the_database(cpm, monkeypatch) as start:
        monkeypatch.setattr(moving, "LONGEST_CHECK_S", 0)
    assert "took too long" in refusal(start.result(), 503)
    assert cpm.motor.limits is None


def test_a_machine_that_the_server_no_longer_hears_is_stopped(cpm, monkeypatch):
    run_id = cpm.start_moving()
    monkeypatch.setattr(machine, "SILENT_AFTER_S", 0.5)
    monkeypatch.setattr(machine, "read_from_bridge", lambda fields: None)
    wait_for(lambda: not cpm.motor.started)
    view = cpm.wait(state="offline")
    assert (view["angle_deg"], view["stop_confirmed"]) == (None, False)
    assert cpm.ended(run_id)["status"] == "interrupted"


def test_a_run_that_loses_the_network_is_interrupted_until_the_station_gives_its_own_account(plain_site):
    port = int(plain_site.url.rpartition(":")[2])
    with Proxy(port) as network, CpmStation(plain_site, url=f"http://127.0.0.1:{network.port}") as cpm:
        run_id = cpm.start_moving()
        network.reset()
        assert cpm.ended(run_id)["status"] == "interrupted"
        assert "offline" in refusal(cpm.try_start(), 409)
        network.mend()
        cpm.wait(state="fault", fault="lost_server")
        wait_for(lambda: cpm.ended(run_id)["fault"] == "lost_server")
        wait_for(lambda: not plain_site.server.clinic.stations[cpm.id].recorders)
        assert not cpm.motor.started


def test_a_server_that_shuts_down_stops_the_machine_and_stores_why(own_site):
    with CpmStation(site := own_site()) as cpm:
        run_id = cpm.start_moving()
        site.stop()
        assert (cpm.motor.started, cpm.motor.fault) == (False, None)
    with site.database.transaction() as db:
        run = cpm_runs.get(db, run_id)
    assert (run.status, run.end_reason) == ("stopped", "The server was shut down.")
