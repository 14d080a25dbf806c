import socket

import httpx
import psutil
import pytest

from tests.support.processes import free_port, vastus
from tests.support.server import ok
from tests.support.waiting import wait_for


def complaint(done):
    assert (done.returncode, done.stdout) == (1, "")
    assert len(done.stderr.splitlines()) == 1, done.stderr
    return done.stderr


def test_a_busy_port_is_named_before_any_data_is_touched(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in complaint(
            vastus("serve", "--port", port, env={"VASTUS_DATA_DIR": tmp_path})
        )
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("url", "cause"),
    [
        ("postgresql://vastus:s3cret@127.0.0.1:{port}/clinic", "127.0.0.1:{port}/clinic"),
        ("mysql://s3cret", "postgresql://USER"),
    ],
)
def test_a_database_that_cannot_be_used_is_named_without_its_password(url, cause):
    port = free_port()
    message = complaint(vastus("serve", "--port", 0, env={"VASTUS_DATABASE_URL": url.format(port=port)}))
    assert cause.format(port=port) in message
    assert "s3cret" not in message


def test_the_filters_are_loaded_before_it_serves_since_that_would_hold_up_a_stop(spawn):
    server = spawn("serve", "--port", 0)
    server.wait_for_output("serving at")
    assert any("scipy/signal" in each.path for each in psutil.Process(server.popen.pid).memory_maps())


def test_a_user_made_on_the_command_line_signs_in_and_can_be_given_a_new_password(own_site):
    site = own_site()
    env = {"VASTUS_DATABASE_URL": site.database_url}
    assert "8 to" in complaint(vastus("user", "create", "Ward", "--role", "admin", env=env, input="short\n"))
    assert (
        vastus("user", "create", "Ward", "--role", "admin", env=env, input="the first one\n").returncode == 0
    )
    browser = site.client()
    ok(browser.post("/auth/sign-in", json={"name": "Ward", "password": "the first one"}))
    assert vastus("user", "password", "Ward", env=env, input="the second one\n").returncode == 0
    wait_for(lambda: browser.get("/users").status_code == 401)
    ok(browser.post("/auth/sign-in", json={"name": "Ward", "password": "the second one"}))


def test_the_demo_signs_in_by_its_link_and_keeps_a_session_over_a_restart(spawn, tmp_path):
    def open_demo(browser):
        demo = spawn("demo", "--port", 0, env={"VASTUS_DATABASE_URL": f"sqlite:///{tmp_path / 'clinic.db'}"})
        url, code = demo.wait_for_output(r"(http://\S+)/sign-in#code=(\S+)").groups()
        browser.base_url = f"{url}/api/v1"
        ok(browser.post("/auth/code", json={"code": code}))
        return demo

    with httpx.Client(timeout=60, trust_env=False) as browser:
        demo = open_demo(browser)
        patients = ok(browser.get("/patients"))["items"]
        assert {patient["demo"] for patient in patients} == {True}
        program = ok(browser.post("/programs", json={"name": "Short", "rounds": 1, "round_seconds": 3}))
        station = wait_for(lambda: (only := ok(browser.get("/stations"))["items"][0])["online"] and only)
        body = {
            "patient_id": patients[0]["id"],
            "station_id": station["id"],
            "side": "left",
            "program_id": program["id"],
        }
        path = f"/sessions/{ok(browser.post('/sessions', json=body))['id']}"
        result = wait_for(lambda: ok(browser.get(path))["result"], 60)
        assert (
            result["rounds"][0]["vl_rms_max"] > 0.1
        )  # the simulated patient followed the cue; rest is 0.006
        assert demo.stop() == 0
        open_demo(browser)
        assert ok(browser.get(path))["result"] == result
        assert len(ok(browser.get("/patients"))["items"]) == len(patients)
    assert not (tmp_path / "clinic.db").exists()
