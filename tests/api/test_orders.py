import pytest

from tests.support.cpm_station import CpmStation
from tests.support.fhir import LEFT_KNEE, Hospital, new_order, outcome
from tests.support.server import ok, refusal


@pytest.fixture(scope="module")
def hospital(site):
    return Hospital(site)


@pytest.fixture(scope="module")
def program_id(site):
    return site.program(rounds=1)["id"]


def worklist(site, patient):
    return ok(site.api.get("/orders", params={"status": "active", "patient_id": patient["id"]}))["items"]


def test_the_worklist_shows_active_orders_earliest_first_in_the_clinics_words(site, hospital):
    patient = site.patient()
    sent = new_order(
        patient["id"],
        identifier=[{"system": "urn:orders", "value": patient["mrn"]}],
        priority="urgent",
        code={"coding": [{"system": "http://snomed.info/sct", "code": "91251008"}]},
        bodySite=[LEFT_KNEE],
        requester={"display": "Orthopaedics"},
        occurrenceTiming={"repeat": {"count": 6, "boundsPeriod": {"start": "2025-03-02"}}},
        reasonCode=[{"text": "Knee replacement"}],
        note=[{"text": "No load yet."}],
    )
    later = hospital.create(sent)
    by_number = {"identifier": {"value": patient["mrn"]}}
    earlier = hospital.create(
        new_order(None, subject=by_number, authoredOn="2025-03-01", bodySite=[{"text": "Right knee"}])
    )
    for not_to_do in (
        {"status": "draft"},
        {"status": "revoked"},
        {"intent": "proposal"},
        {"doNotPerform": True},
    ):
        hospital.create(new_order(patient["id"], **not_to_do))

    first, second = worklist(site, patient)
    assert (first["id"], first["side"], first["sessions_ordered"]) == (earlier["id"], "right", 1)
    assert earlier["subject"] == by_number | {"reference": f"Patient/{patient['id']}"}
    assert second == second | {
        "id": later["id"],
        "title": "Physical therapy",
        "side": "left",
        "priority": "urgent",
        "requester": "Orthopaedics",
        "instructions": "Knee replacement\nNo load yet.",
        "sessions_ordered": 6,
        "due_at": "2025-03-02T12:00:00Z",
    }
    assert (
        hospital.find(f"ServiceRequest?identifier=urn:orders|{patient['mrn']}") == [later] == [later | sent]
    )
    assert "Send the Patient first" in outcome(
        hospital.http.post("ServiceRequest", json=new_order("absent")), 422
    )


def test_an_order_is_completed_by_as_many_sessions_on_its_side_as_it_asks_for(site, hospital, program_id):
    patient = site.patient()
    order_id = hospital.create(new_order(patient["id"], bodySite=[LEFT_KNEE], quantityQuantity={"value": 2}))[
        "id"
    ]
    progress = []
    for side in ("left", "right", "left"):
        session = site.finished_session(patient["id"], side, program_id=program_id, order_id=order_id)
        progress.append([each["sessions_done"] for each in worklist(site, patient)])
    assert progress == [[1], [1], []]
    assert session["order_id"] == order_id
    assert hospital.read(f"Procedure/{session['id']}")["basedOn"] == [
        {"reference": f"ServiceRequest/{order_id}"}
    ]
    order, other = hospital.read(f"ServiceRequest/{order_id}"), site.patient()
    assert order["status"] == "completed"
    assert "another patient" in outcome(hospital.put(order | new_order(other["id"])), 409)

    moved = ok(site.api.post(f"/sessions/{session['id']}/move", json={"patient_id": other["id"]}))
    assert moved["order_id"] is None
    assert [each["sessions_done"] for each in worklist(site, patient)] == [1]


def test_a_session_is_refused_on_anothers_order_or_one_that_was_withdrawn(site, hospital):
    patient, station = site.patient(), site.scripted_station()
    order = hospital.create(new_order(patient["id"]))
    start = {"station_id": station.id, "side": "left", "order_id": order["id"]}
    assert "another patient" in refusal(
        site.api.post("/sessions", json=start | {"patient_id": site.patient()["id"]}), 409
    )
    ok(hospital.put(order | {"status": "revoked"}))
    assert "revoked" in refusal(site.api.post("/sessions", json=start | {"patient_id": patient["id"]}), 409)
    assert not ok(site.api.get("/sessions", params={"station_id": station.id}))["items"]


def test_the_hospital_sees_that_a_therapist_closed_its_order(site, hospital):
    order = hospital.create(new_order(site.patient()["id"], occurrencePeriod={"start": "2025-03"}))
    path, closing = f"/orders/{order['id']}", {"version": 1, "status": "completed"}
    assert ok(site.api.get(path))["sessions_ordered"] is None
    ok(site.api.patch(path, json=closing))
    assert hospital.read(f"ServiceRequest/{order['id']}")["status"] == "completed"
    assert "changed meanwhile" in refusal(site.api.patch(path, json=closing | {"status": "revoked"}), 409)


def test_an_order_starts_no_motor_and_changes_no_prescription(site, hospital):
    with CpmStation(site) as station:
        limits = f"/patients/{station.patient['id']}/cpm-limits"
        prescribed, angle_deg = ok(site.api.get(limits)), station.motor.angle_deg
        hospital.create(
            new_order(
                station.patient["id"],
                priority="stat",
                code={"coding": [{"system": "urn:vastus:codes", "code": "cpm-run"}]},
                bodySite=[LEFT_KNEE],
                orderDetail=[{"text": "0 to 120 degrees"}],
                performer=[{"reference": f"Device/{station.id}"}],
            )
        )
        assert [(each["title"], each["for_machine"]) for each in worklist(site, station.patient)] == [
            ("CPM run", True)
        ]
        assert (station.view()["state"], station.log(), station.motor.angle_deg) == ("idle", [], angle_deg)
        assert ok(site.api.get(limits)) == prescribed
