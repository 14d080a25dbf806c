"""A patient with a row in every table, made through the API. All their text holds one telltale word."""

from types import SimpleNamespace
from uuid import uuid4

from app.storage.tables.cpm import CalibrationRow
from app.storage.tables.webhooks import DeliveryRow, WebhookRow
from tests.api.security.visitors import link_secret
from tests.support.cpm_station import PRESCRIBED, SHORT_RUN
from tests.support.server import ok


def recording(word):
    """Two seconds in which VL swings by 0.2 mV and VM by 0.1 mV."""
    rows = (f"{n / 1000},{0.2 * (-1) ** n},{0.1 * (-1) ** n}\n" for n in range(2000))
    return {"files": (f"{word}.csv", "".join(["time_s,VL (mV),VM (mV)\n", *rows]))}


def fhir_patient(word):
    number = {"type": {"coding": [{"system": "http://terminology.hl7.org/CodeSystem/v2-0203", "code": "MR"}]}}
    return {
        "resourceType": "Patient",
        "identifier": [
            number | {"value": f"M-{word}"},
            {"system": "urn:oid:2.999.1", "value": f"other-{word}"},
        ],
        "name": [{"family": word, "given": ["Pat"]}, {"use": "maiden", "family": f"nee{word}"}],
        "birthDate": "1951-07-19",
        "gender": "female",
    }


def fhir_order(word, patient_id):
    return {
        "resourceType": "ServiceRequest",
        "identifier": [{"system": "urn:oid:2.999.2", "value": f"order-{word}"}],
        "status": "active",
        "intent": "order",
        "subject": {"reference": f"Patient/{patient_id}"},
        "note": [{"text": word}],
    }


def change(site, patient_id, **fields):
    version = ok(site.api.get(f"/patients/{patient_id}"))["version"]
    return site.api.patch(f"/patients/{patient_id}", json=fields | {"version": version})


def furnish(site, cpm):
    api, word = site.api, f"zq{uuid4().hex[:10]}"

    def post(path, body):
        return ok(api.post(path, json=body, headers={"Idempotency-Key": str(uuid4())}))

    own = post(f"{site.url}/fhir/Patient", fhir_patient(word))["id"]
    ok(change(site, own, notes=word, diagnosis=word, weight_kg=71.3, surgery_date="2024-02-29"))
    order_id = post(f"{site.url}/fhir/ServiceRequest", fhir_order(word, own))["id"]
    program = site.program(name=word, rounds=2, round_seconds=1)
    session_id = site.finished_session(own, program_id=program["id"], order_id=order_id)["id"]
    ok(
        api.put(
            f"/programs/{program['id']}",
            json={"name": "Renamed", "rounds": 2, "round_seconds": 1, "version": 1},
        )
    )
    ok(api.patch(f"/sessions/{session_id}", json={"notes": word}))
    marker_id = post(f"/sessions/{session_id}/markers", {"text": word, "at_s": 0.5})["id"]
    post(f"/sessions/{session_id}/analyses", {"filter": "bandpass"})
    fields = {"patient_id": own, "side": "right", "started_at": "2024-03-05T12:00:00Z", "device": word}
    imported_id = ok(
        api.post("/imports", files=recording(word), data=fields | {"rounds": 1, "round_seconds": 2})
    )["id"]

    ok(api.put(f"/patients/{own}/cpm-limits/left", json=PRESCRIBED | {"note": word}))
    run_id = cpm.ended(cpm.start(patient_id=own, **SHORT_RUN | {"cycles": 1}))["id"]
    cpm.wait(state="idle", run=None)
    with site.database.transaction() as db:
        legs = {"side": "left", "driving_side": "left"}
        effort = {"mode": "emg_target", "channel": "VL", "rest_level": 0.01, "max_level": 0.3}
        db.add(CalibrationRow(patient_id=own, mode="emg_target", effort=effort, created_by="Test", **legs))
        db.add(hook := WebhookRow(url=site.url, name="Never called", events=[], secret="", paused=True))
        db.flush()
        db.add(
            DeliveryRow(
                webhook_id=hook.id,
                patient_id=own,
                message={"type": "ping", "timestamp": "2024-03-05T12:00:00Z", "data": {"patient_id": own}},
                status="delivered",
            )
        )
    return SimpleNamespace(
        id=own,
        word=word,
        mrn=f"M-{word}",
        order_id=order_id,
        session_id=session_id,
        marker_id=marker_id,
        imported_id=imported_id,
        run_id=run_id,
        link=link_secret(site, own),
    )
