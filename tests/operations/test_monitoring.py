import json
import logging
import traceback
from concurrent.futures.process import _RemoteTraceback

import pytest
from prometheus_client.parser import text_string_to_metric_families

from app.api.logs import JsonLines, TextLines
from tests.support.processes import free_port
from tests.support.server import Site, ok, refusal
from tests.support.waiting import wait_for

NAME, MRN = "Zebrafinch", "MRN-55501"


def scrape(site):
    families = text_string_to_metric_families(site.api.get(f"{site.url}/metrics").raise_for_status().text)
    return {
        (each.name, *sorted(each.labels.values())): each.value
        for family in families
        for each in family.samples
    }


def test_metrics_need_a_token_and_follow_the_stations_and_requests(own_site):
    site = own_site()
    refusal(site.client().get(f"{site.url}/metrics"), 401)
    site.wait_online(site.new_station("Away")[0], online=False)
    station = site.scripted_station('Room "1"')
    site.socket(f"/stations/{station.id}/live")
    session = site.start_session(station.id, site.patient(family_name=NAME)["id"])
    for _ in range(2):
        ok(site.api.get(f"/sessions/{session['id']}"))
    site.api.request("PROPFIND", f"/{NAME}")
    site.api.get(f"/{NAME}")
    station.wake()

    metrics = scrape(site)
    assert metrics["vastus_requests_total", "/api/v1/sessions/{session_id}", "200", "GET"] == 2
    assert metrics["vastus_request_seconds_count", "/api/v1/sessions", "POST"] == 1
    assert (metrics["vastus_saving",], metrics["vastus_websockets",]) == (1, 2)
    for name in ("online", "treating", "viewers"):
        assert (metrics[f"vastus_station_{name}", 'Room "1"'], metrics[f"vastus_station_{name}", "Away"]) == (
            1,
            0,
        )
    assert NAME.lower() not in str(metrics).lower()
    wait_for(lambda: scrape(site)["vastus_station_unsaved_samples", 'Room "1"'] == 0)


def test_a_terminated_server_saves_what_it_has_and_its_log_holds_no_patient_or_token(spawn, tmp_path):
    port, url = free_port(), f"sqlite:///{tmp_path / 'vastus.db'}"
    with Site(f"http://127.0.0.1:{port}", url, tmp_path) as site:
        site.user("admin")
        server = spawn("serve", "--port", port, env={"VASTUS_DATABASE_URL": url, "VASTUS_LOG_LEVEL": "DEBUG"})
        server.wait_for_output("is serving")
        token = site.api.headers["Authorization"].removeprefix("Bearer ")
        patient = site.patient(family_name=NAME, mrn=MRN)
        found = site.api.get("/patients", params={"search": NAME, "mrn": MRN, "token": token})
        site.api.post("/patients", json={"family_name": NAME, "given_name": NAME, "mrn": MRN})
        site.api.get(f"/patients/{NAME}/{token}")
        site.client().post("/auth/sign-in", json={"name": NAME, "password": MRN})
        station = site.scripted_station()
        site.socket(f"/stations/{station.id}/live?name={NAME}")
        site.start_session(station.id, patient["id"])
        station.send(station.patient.perform([("hold", 1234)]))
        station.settle()

        assert server.stop() == 0
        with site.database.engine.connect() as connection:
            assert connection.exec_driver_sql("SELECT sum(samples) FROM chunks").scalar() == 1234

    for private in (NAME, MRN, patient["id"], token, station.token):
        assert private not in server.output
    entries = [json.loads(line) for line in server.output.splitlines() if "is serving" not in line]
    (entry,) = (each for each in entries if each.get("request_id") == found.headers["x-request-id"])
    assert entry | {"method": "GET", "route": "/api/v1/patients", "status": 200, "role": "admin"} == entry
    assert {"/api/v1/bridge", "/api/v1/stations/{station_id}/live"} <= {each.get("route") for each in entries}


def failure_in_a_worker():
    try:
        int(NAME)
    except ValueError as error:
        return _RemoteTraceback("".join(traceback.format_exception(error)))


@pytest.mark.parametrize("formatter", [JsonLines(), TextLines()])
def test_an_exception_is_logged_by_its_stack_and_never_by_what_it_quotes(formatter):
    with pytest.raises(ExceptionGroup) as raised:
        raise ExceptionGroup(NAME, [KeyError(MRN)]) from failure_in_a_worker()
    message = f"It failed for vastus_{'x' * 43}\nwith the value {NAME}"
    line = formatter.format(logging.makeLogRecord({"msg": message, "exc_info": (None, raised.value, None)}))
    for wanted in ("It failed for [secret]", "KeyError", "test_monitoring.py:", "failure_in_a_worker"):
        assert wanted in line
    assert NAME not in line
    assert MRN not in line
