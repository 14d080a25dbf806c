"""Every route that shows or changes something of a patient says so on the audit trail, with that patient's id."""

from itertools import count

import pytest

from tests.api.security.expected import CLINICAL_RESOURCES, routes_in
from tests.api.security.furnishing import fhir_order, fhir_patient, furnish, recording
from tests.api.security.visitors import served, trail
from tests.support.cpm_station import PRESCRIBED, SLOW_RUN, CpmStation
from tests.support.server import ok
from tests.support.waiting import wait_for

ABOUT_NO_PATIENT = """
    GET /healthz /readyz /metrics /openapi.json /docs /docs/{} /fhir/metadata
    GET ~/auth ~/auth/sso ~/auth/sso/callback
    POST ~/auth/sign-in ~/auth/sign-out ~/auth/code ~/auth/first-admin ~/auth/password
    GET POST ~/users ~/tokens ~/webhooks ~/programs
    GET PUT ~/programs/{}
    PATCH ~/users/{}
    DELETE ~/tokens/{}
    PATCH DELETE ~/stations/{} ~/webhooks/{}
    POST ~/webhooks/{}/ping ~/stations/{}/signal-check
    WS ~/bridge
    GET /fhir/Device /fhir/Device/{} /fhir/CodeSystem /fhir/CodeSystem/{}
    POST /fhir/Device/_search /fhir/CodeSystem/_search
    GET POST PUT PATCH DELETE /fhir /fhir/{}
"""
IDS_ONLY = """
    GET ~/webhook-deliveries ~/stations/{}/cpm/log ~/patients/{}/links
    POST ~/webhook-deliveries/{}/retry ~/imports/preview
"""
# Commands are on the machine's own log. A calibration is on the trail when it is begun and when it is saved.
AT_THE_MACHINE = """
    POST ~/stations/{}/cpm/stop ~/stations/{}/cpm/home ~/stations/{}/cpm/release ~/stations/{}/cpm/reset
    POST ~/stations/{}/cpm/calibration/steps/{}
    GET ~/stations/{}/cpm/calibration/methods
    DELETE ~/stations/{}/cpm/calibration
"""


class Walk:
    """Each call is made with a token of its own, so whatever is on the trail under that name is its doing."""

    names = (f"Walker {number}" for number in count(1))

    def __init__(self, site):
        self.site, self.calls = site, []

    def __call__(self, route, *parts, about, **options):
        """`about` is the patient's id, or a way to get it from the answer. None stands for many patients."""
        ((method, pattern),), name = routes_in(route), next(self.names)
        token, path = self.site.token("admin", name), pattern.format(*parts)
        if method == "WS":
            answer = self.site.socket(path.removeprefix("/api/v1"), token).close()
        else:
            answer = self.site.client(token=token).request(method, self.site.url + path, **options)
            assert answer.is_success, (route, answer.text)
        self.calls.append(((method, pattern), name, about(answer.json()) if callable(about) else about))
        return answer

    def unrecorded(self):
        entries = {(entry.actor, entry.patient_id) for entry in trail(self.site)}
        return [route for route, name, patient_id in self.calls if (name, patient_id) not in entries]


def read_records(walk, patient):
    own, call = patient.id, lambda *arguments, **options: walk(*arguments, about=patient.id, **options)
    for part in (
        "",
        "/goals",
        "/progress",
        "/progress.pdf",
        "/cpm-limits",
        "/cpm-calibrations",
        "/export.zip",
    ):
        call(f"GET ~/patients/{{}}{part}", own)
    call("GET ~/patients/{}/cpm-limits/{}", own, "left")
    call("GET ~/patients/{}/progress/export/{}", own, "csv")
    for part in ("", "/analyses", "/signal.csv", "/curves", "/report.pdf"):
        call(f"GET ~/sessions/{{}}{part}", patient.session_id)
    call("GET ~/sessions/{}/export/{}", patient.session_id, "csv")
    for part in ("", "/trace", "/log", "/signal.csv"):
        call(f"GET ~/cpm-runs/{{}}{part}", patient.run_id)
    call("GET ~/orders/{}", patient.order_id)
    call("GET ~/patients", params={"mrn": patient.mrn})
    for listed in ("sessions", "cpm-runs", "orders"):
        call(f"GET ~/{listed}", params={"patient_id": own})
    call("GET ~/cohort.zip")
    walk("GET ~/audit", about=None)
    ok(walk.site.client(token=patient.link).get("/my/progress"))
    walk.calls.append((("GET", "/api/v1/my/progress"), trail(walk.site, role="patient")[-1].actor, own))


def use_fhir(walk, patient):
    for kind in (*CLINICAL_RESOURCES, "AuditEvent"):
        wanted = {"_id" if kind == "Patient" else "patient": patient.id}
        about = None if kind == "AuditEvent" else patient.id
        walk(f"POST /fhir/{kind}/_search", data=wanted, about=about)
        found = walk(f"GET /fhir/{kind}", params=wanted, about=about).json()["entry"][0]["resource"]
        walk(f"GET /fhir/{kind}/{{}}", found["id"], about=about)
        if kind in ("Patient", "ServiceRequest"):
            walk(
                f"GET /fhir/{kind}/{{}}/_history/{{}}",
                found["id"],
                found["meta"]["versionId"],
                about=patient.id,
            )
    walk("GET /fhir/Binary/{}", patient.session_id, about=patient.id)
    new_id = walk("POST /fhir/Patient", json=fhir_patient("sent"), about=lambda new: new["id"]).json()["id"]
    order = walk("POST /fhir/ServiceRequest", json=fhir_order("sent", new_id), about=new_id).json()
    for kind, sent in (("Patient", fhir_patient("sent") | {"id": new_id}), ("ServiceRequest", order)):
        walk(f"POST /fhir/{kind}", json=sent, headers={"If-None-Exist": f"_id={sent['id']}"}, about=new_id)
        walk(f"PUT /fhir/{kind}/{{}}", sent["id"], json=sent, about=new_id)
        walk(f"PUT /fhir/{kind}", params={"_id": sent["id"]}, json=sent, about=new_id)


def change_records(walk, patient):
    """Some are sent twice: a change that changes nothing still answers with the record."""
    api, own, session_id = walk.site.api, patient.id, patient.session_id
    for _ in range(2):
        version = ok(api.get(f"/patients/{own}"))["version"]
        walk("PATCH ~/patients/{}", own, json={"version": version, "weight_kg": 70}, about=own)
        walk("PATCH ~/sessions/{}", session_id, json={"pain_after": 2}, about=own)
        walk("POST ~/sessions/{}/move", session_id, json={"patient_id": own, "side": "right"}, about=own)
        version = ok(api.get(f"/orders/{patient.order_id}"))["version"]
        walk("PATCH ~/orders/{}", patient.order_id, json={"version": version, "status": "revoked"}, about=own)
        fields = {"patient_id": own, "side": "left", "started_at": "2024-04-01T12:00:00Z"}
        upload = {"files": ("again.csv", recording("")["files"][1] + "2.0,0,0\n")}
        walk("POST ~/imports", files=upload, data=fields, about=own)
    walk("PUT ~/patients/{}/goals", own, json={"days_per_week": 3}, about=own)
    walk("POST ~/sessions/{}/markers", session_id, json={"text": "Cramp", "at_s": 1}, about=own)
    walk("DELETE ~/sessions/{}/markers/{}", session_id, patient.marker_id, about=own)
    walk("POST ~/sessions/{}/analyses", session_id, json={"window_samples": 100}, about=own)
    walk(
        "DELETE ~/patients/{}/links/{}",
        own,
        walk("POST ~/patients/{}/links", own, about=own).json()["id"],
        about=own,
    )
    walk("PUT ~/patients/{}/cpm-limits/{}", own, "right", json=PRESCRIBED, about=own)
    walk("DELETE ~/patients/{}/cpm-limits/{}", own, "right", about=own)
    names = {"mrn": "Twin", "family_name": "Twin", "given_name": ""}
    twin = walk("POST ~/patients", json=names, about=lambda new: new["id"]).json()["id"]
    walk("POST ~/patients/{}/merge", own, json={"duplicate_id": twin}, about=twin)
    sheet = {"file": ("list.csv", "mrn,family_name,given_name\nListed,List,Lee\n")}
    listed = lambda _: ok(api.get("/patients", params={"mrn": "Listed"}))["items"][0]["id"]  # noqa: E731
    walk("POST ~/imports/patients", files=sheet, about=listed)


def treat(walk, patient, cpm):
    own, leg = patient.id, {"patient_id": patient.id, "side": "left"}
    session_id = walk("POST ~/sessions", json=leg | {"station_id": cpm.id}, about=own).json()["id"]
    walk("GET ~/stations/{}", cpm.id, about=own)
    walk("WS ~/stations/{}/live", cpm.id, about=own)
    walk("GET ~/stations", about=None)
    walk("WS ~/clinic/live", about=None)
    walk("POST ~/sessions/{}/redo", session_id, json={"round": 1}, about=own)
    for command in ("pause", "resume", "stop", "stop"):
        walk(f"POST ~/sessions/{{}}/{command}", session_id, about=own)

    wanted = leg | {"mode": "emg_target", "channel": "VL", "take_s": 2}
    walk("POST ~/stations/{}/cpm/calibration", cpm.id, json=wanted, about=own)
    for number, step in enumerate(("rest", "effort")):
        ok(cpm.post(f"calibration/steps/{step}"))
        wait_for(lambda number=number: cpm.view()["calibration"]["steps"][number]["state"] == "recorded", 60)
    walk("POST ~/stations/{}/cpm/calibration/save", cpm.id, about=own)
    run = walk("POST ~/stations/{}/cpm/start", cpm.id, json=leg | SLOW_RUN, about=own).json()["run"]
    walk("GET ~/stations/{}/cpm", cpm.id, about=own)
    ok(cpm.post("stop"))
    cpm.ended(run["id"])
    cpm.wait(in_use=False)


@pytest.fixture
def cpm(plain_site):
    with CpmStation(plain_site, speed=3) as station:
        yield station


def test_every_route_about_a_patient_leaves_an_entry_that_names_them(plain_site, cpm):
    walk, patient = Walk(plain_site), furnish(plain_site, cpm)
    for part in (read_records, use_fhir, change_records):
        part(walk, patient)
    treat(walk, patient, cpm)
    walk("POST ~/patients/{}/erase", patient.id, json={"mrn": patient.mrn}, about=patient.id)

    ok(plain_site.api.get("/audit"))  # it first stores the entries that are waiting
    assert not walk.unrecorded()
    exempt = set(routes_in(ABOUT_NO_PATIENT + IDS_ONLY + AT_THE_MACHINE))
    assert served(plain_site) - exempt == {route for route, *_ in walk.calls}, "Call it here, or say why not."
    assert patient.word not in repr([vars(entry) for entry in trail(plain_site)])


def test_a_screen_that_stays_open_is_noted_for_each_patient_that_it_shows(plain_site):
    station = plain_site.scripted_station()
    plain_site.socket(f"/stations/{station.id}/live", plain_site.token("therapist", "Wall screen"))
    for _ in range(2):
        station.wake()
        session = plain_site.start_session(station.id)
        wait_for(lambda: trail(plain_site, actor="Wall screen", patient_id=session["patient_id"]))  # noqa: B023
        ok(plain_site.api.post(f"/sessions/{session['id']}/stop"))
