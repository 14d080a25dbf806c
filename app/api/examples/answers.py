"""Examples of the main answers. The session's result is the analysis of a made-up signal."""

from dataclasses import asdict
from datetime import UTC, datetime, timedelta
from typing import Any

import numpy as np
from pydantic import BaseModel

from app.api.cpm_prescriptions import Prescription
from app.api.cpm_runs import CpmRun
from app.api.examples.requests import (
    FHIR_REQUESTS,
    LEG,
    LIMITS,
    MOTION,
    ORDER_ID,
    PATIENT,
    PATIENT_ID,
    PROGRAM,
    STATION_ID,
    WEBHOOK,
)
from app.api.orders import Order
from app.api.patients import Patient
from app.api.programs import SavedProgram
from app.api.session_views import Session, SessionSummary
from app.api.webhooks import Delivery, Webhook, WebhookMessage, WebhookWithSecret
from app.emg.analysis import analyze
from app.emg.inputs import Processing, Signal, Source
from app.emg.result import Result
from app.fhir.elements import stamped
from app.fhir.observations import OBSERVATION
from app.fhir.parameters import Context
from app.fhir.procedures import PROCEDURE
from app.live.views import StationView
from app.storage.database import Db
from app.storage.digests import Digest
from app.storage.tables.base import Json
from app.storage.tables.sessions import SessionRow
from app.therapy.program import Program
from app.therapy.timeline import Timeline

SESSION_ID = "91b6f3c8-4d0a-47e2-85c7-a2e1d8b49f03"
PROGRAM_ID = "4a7d1c59-b2e6-4083-9f1b-58c3e0a6d274"
WEBHOOK_ID = "d08c5e27-93fa-4b16-a6d9-71e4b2f8c035"
RATE_HZ = 1000
AT = datetime(2026, 3, 2, 9, 30, tzinfo=UTC)
ENDED_AT = AT + timedelta(seconds=16)


def answers() -> dict[str, Json]:
    """By the name of the schema, or for FHIR by `fhir` and that of the resource."""
    result, patient = _result(), PATIENT | {"id": PATIENT_ID, "demo": False}
    channels = [{"name": name, "role": name.lower(), "unit": "mV"} for name in ("VL", "VM")]
    layout = {
        "sample_rate_hz": RATE_HZ,
        "encoding": "float32",
        "channels": channels,
        "device": "Example sensor",
    }
    common = LEG | {
        "patient": patient,
        "station_id": STATION_ID,
        "layout": layout,
        "version": 1,
        "archived": False,
    }
    common |= {"created_at": AT, "updated_at": ENDED_AT, "started_at": AT, "ended_at": ENDED_AT}
    common |= {"started_by": "example", "created_by": "example", "status": "completed"}
    session = common | {
        "id": SESSION_ID,
        "order_id": ORDER_ID,
        "origin": "station",
        "device": layout["device"],
    }
    session |= {
        "program_id": PROGRAM_ID,
        "program": PROGRAM,
        "load_kg": 0.5,
        "pain_before": 3,
        "pain_after": 2,
    }
    session |= {
        "digest": Digest.of(result).model_dump(),
        "result": asdict(result),
        "processing": Processing(),
    }
    order = {
        "id": ORDER_ID,
        "status": "active",
        "priority": "routine",
        "title": "Quadriceps training",
        "due_at": AT,
    }
    order |= {"for_machine": False, "requester": "Orthopaedics", "sessions_ordered": 6, "sessions_done": 1}
    run: Json = {
        "id": "6e2b9d41-07c5-4fa8-b193-c8a5f7e03d62",
        "mode": "passive",
        "plan": MOTION,
        "prescription": LIMITS,
    }
    run |= {
        "cycles": 25,
        "elapsed_s": 1800,
        "ended_at": AT + timedelta(minutes=30),
        "reached_min_deg": 0.1,
        "reached_max_deg": 69.8,
    }
    webhook = common | WEBHOOK | {"id": WEBHOOK_ID, "paused": False, "secret": "whsec_(32 bytes in Base64)"}
    ids = {"session_id": SESSION_ID, "station_id": STATION_ID, "order_id": ORDER_ID, "patient_id": PATIENT_ID}
    message = {"type": "session.ended", "timestamp": ENDED_AT, "data": ids}
    delivery: Json = {
        "id": "38f1a7e6-5b92-5d04-8c7e-e9d6032b4a15",
        "webhook_id": WEBHOOK_ID,
        "message": message,
    }
    delivery |= {"status": "delivered", "attempts": [{"at": ENDED_AT, "http_status": 204, "problem": None}]}
    views: dict[type[BaseModel], Json] = {
        Patient: common | patient,
        SavedProgram: common | PROGRAM | {"id": PROGRAM_ID, "preset": False},
        StationView: {"id": STATION_ID, "name": "Couch 1", "online": True, "layout": layout, "warnings": []},
        Order: common | order,
        SessionSummary: session,
        Session: session | {"awaits_station": False, "markers": []},
        Prescription: common | LIMITS | {"id": 1, "withdrawn": False},
        CpmRun: common | run,
        Webhook: webhook,
        WebhookWithSecret: webhook,
        WebhookMessage: message,
        Delivery: common | delivery,
    }
    return {view.__name__: _filled(view, facts) for view, facts in views.items()} | _fhir(session)


def _filled(view: type[BaseModel], facts: Json) -> Json:
    """What the facts leave out is null, or its default."""
    fields = {
        name: facts.get(name)
        for name, field in view.model_fields.items()
        if name in facts or field.is_required()
    }
    return view.model_validate(fields).model_dump(mode="json")


def _fhir(session: Json) -> dict[str, Json]:
    columns: Any = SessionRow.__table__.columns
    row = SessionRow(**{name: value for name, value in session.items() if name in columns})
    made = [kind.sources[0].build(Context(Db(), "", None), row) for kind in (PROCEDURE, OBSERVATION)]
    made += [
        stamped(FHIR_REQUESTS[kind], its_id, 1, AT)
        for kind, its_id in (("Patient", PATIENT_ID), ("ServiceRequest", ORDER_ID))
    ]
    return {f"fhir {each['resourceType']}": each for each in made}


def _result() -> Result:
    """Noise that swells for the first 6 s of each round."""
    timeline = Timeline.of(Program(**PROGRAM), RATE_HZ)
    in_round_s = np.arange(timeline.end) / RATE_HZ % PROGRAM["round_seconds"]
    effort = 0.02 + np.sin(np.pi * np.minimum(in_round_s / 6, 1)) ** 2
    vl, vm = np.random.default_rng(1).normal(size=(2, timeline.end)) * effort * [[0.3], [0.24]]
    return analyze(Signal(Source(RATE_HZ, "mV"), vl, vm), timeline.spans_for_analysis(), Processing())
