"""An example of every request body, by the name of its schema or, for FHIR, of its resource."""

from app.fhir import codes
from app.fhir.elements import concept, knee
from app.storage.tables.base import Json

PATIENT_ID = "7c1f0b1e-52d4-4c0e-9a55-0f6f1d2a8b31"
STATION_ID = "b3a9c6d2-1e7f-4a38-8d04-6c2e5f9a7d10"
ORDER_ID = "e5d27a94-8c3b-4f61-b7a2-3d9f0c4e6b58"

PATIENT: Json = {
    "mrn": "A-1042",
    "family_name": "Example",
    "given_name": "Pat",
    "birth_date": "1958-04-12",
    "sex": "female",
    "weight_kg": 71.5,
    "affected_side": "left",
    "diagnosis": "Total knee replacement",
    "surgery_date": "2026-02-16",
}
PROGRAM: Json = {"name": "Early quadriceps", "rounds": 2, "round_seconds": 8, "load_kg": 0.5}
LIMITS: Json = {"min_deg": 0, "max_deg": 90, "max_speed_deg_per_min": 150}
MOTION: Json = {"extension_deg": 0, "flexion_deg": 70, "speed_deg_per_min": 120}
LEG: Json = {"patient_id": PATIENT_ID, "side": "left"}
WEBHOOK: Json = {
    "name": "Record system",
    "url": "https://records.hospital.example/vastus",
    "events": ["session.ended"],
}
_PASSWORD = "choose a long one of your own"
_UPLOAD: Json = {"files": ["(the file)"], "vl": "1", "vm": "2", "rate_hz": 1000, "unit": "mV", "side": "left"}

FHIR_REQUESTS: dict[str, Json] = {
    "Patient": {
        "resourceType": "Patient",
        "identifier": [
            {
                "type": concept(codes.RECORD_NUMBER),
                "system": "https://hospital.example/mrn",
                "value": "A-1042",
            }
        ],
        "name": [{"use": "official", "family": "Example", "given": ["Pat"]}],
        "gender": "female",
        "birthDate": "1958-04-12",
    },
    "ServiceRequest": {
        "resourceType": "ServiceRequest",
        "status": "active",
        "intent": "order",
        "code": concept(codes.PHYSICAL_THERAPY, text="Quadriceps training"),
        "subject": {"reference": f"Patient/{PATIENT_ID}"},
        "bodySite": [knee("left")],
        "occurrenceTiming": {"repeat": {"count": 6}},
        "requester": {"display": "Orthopaedics"},
    },
}

REQUESTS: dict[str, Json] = {
    "NewPatient": PATIENT,
    "PatientChange": {"version": 1, "weight_kg": 70},
    "Goals": {
        "targets": [{"measure": "hold_s", "side": "left", "value": 5, "by": "2026-05-01"}],
        "days_per_week": 3,
    },
    "NewPatientLink": {"days": 30},
    "Merge": {"duplicate_id": "2f8e4b70-6a1d-4c95-a3e8-9b0d7c5f1a26"},
    "Erasure": {"mrn": "A-1042"},
    "Program": PROGRAM,
    "ProgramChange": PROGRAM | {"version": 1, "load_kg": 1},
    "OrderChange": {"version": 1, "status": "completed"},
    "NewSession": LEG | {"station_id": STATION_ID, "order_id": ORDER_ID, "load_kg": 0.5, "pain_before": 3},
    "Redo": {"round": 2},
    "NewMarker": {"text": "Cramp", "at_s": 12.5},
    "SessionChange": {"pain_after": 2, "notes": "Steadier than last week."},
    "Move": LEG,
    "NewAnalysis": {"filter": "bandpass", "notch_hz": 50},
    "NewPrescription": LIMITS | {"note": "Second week after surgery."},
    "CpmStart": LEG | MOTION | {"mode": "passive", "pause_s": 2},
    "CpmHome": {"empty": True},
    "CpmRelease": LEG | {"angle_deg": 20},
    "CalibrationStart": LEG | {"mode": "emg_trigger", "channel": "VM"},
    "MethodChoice": {"method": "sd3"},
    "RecordingUpload": _UPLOAD,
    "NewImport": _UPLOAD | {"patient_id": PATIENT_ID, "started_at": "2026-03-02T09:30:00Z"},
    "PatientListUpload": {"file": "(the file)", "dry_run": True, "date_order": "dmy"},
    "StationChange": {"name": "Couch 2"},
    "NewWebhook": WEBHOOK,
    "WebhookChange": {"paused": True},
    "NewToken": {"role": "integration", "name": "Record system", "days": 365},
    "NewUser": {"name": "example", "role": "therapist", "password": _PASSWORD},
    "UserChange": {"disabled": True},
    "NameAndPassword": {"name": "example", "password": _PASSWORD},
    "Code": {"code": "the code that the server printed"},
    "FirstAdmin": {"code": "the code that the server printed", "name": "example", "password": _PASSWORD},
    "PasswordChange": {"current_password": "the one until now", "new_password": _PASSWORD},
}
