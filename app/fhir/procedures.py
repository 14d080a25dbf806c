"""Procedure: a session or a CPM run."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy import func, literal, true

from app.fhir import codes, dates
from app.fhir.codes import Code
from app.fhir.elements import concept, instant, knee, notes, reference, resource
from app.fhir.kinds import Kind, Source
from app.fhir.parameters import Context, Parameter, always, coded, dated, refers_to
from app.fhir.patient_search import of_patient
from app.storage.tables.base import Json, UtcTime
from app.storage.tables.cpm import RunRow
from app.storage.tables.sessions import SessionRow

STATUS_SYSTEM = "http://hl7.org/fhir/event-status"
STATUSES = {
    "running": "in-progress",
    "paused": "on-hold",
    "completed": "completed",
    "stopped": "stopped",
    "interrupted": "stopped",
    "fault": "stopped",
}
SESSION_CODES = (codes.PHYSICAL_THERAPY, codes.own("emg-session"))


def exclusion_note(session: SessionRow) -> str | None:
    return (
        session.excluded_reason
        and f"The therapist keeps this session out of the progress: {session.excluded_reason}"
    )


def _procedure(row: SessionRow | RunRow, **more: Any) -> Json:
    return resource(
        "Procedure",
        row.id,
        row.updated_at,
        status=STATUSES[row.status],
        statusReason={"text": row.end_reason if row.status != "completed" else None},
        category=concept(codes.PHYSICAL_THERAPY, text="Physical therapy"),
        subject=reference("Patient", row.patient_id),
        performedPeriod={
            "start": instant(row.started_at),
            "end": instant(row.ended_at and max(row.ended_at, row.started_at)),
        },
        performer=[{"actor": {"display": row.started_by}}],
        bodySite=[knee(row.side)],
        usedReference=[reference("Device", row.station_id)],
        **more,
    )


def _of_session(_: Context, row: SessionRow) -> Json:
    load = f" Load on the ankle: {row.load_kg:g} kg." if row.load_kg else ""
    return _procedure(
        row,
        demo=row.origin == "demo",
        code=concept(*SESSION_CODES),
        basedOn=[reference("ServiceRequest", row.order_id)],
        report=[reference("DiagnosticReport", row.id if row.digest else None)],
        note=notes(f"Program: {row.program['name']}.{load}", row.notes, exclusion_note(row)),
    )


def _of_run(_: Context, row: RunRow) -> Json:
    plan = row.plan
    settings = (
        f"Mode: {row.mode.replace('emg_', 'EMG ')}. Set from {plan['extension_deg']:g} to {plan['flexion_deg']:g} "
        f"degrees of flexion, at {plan['speed_deg_per_min']:g} degrees a minute."
    )
    passive = [codes.PASSIVE_EXERCISE] if row.mode == "passive" else []
    return _procedure(row, code=concept(*passive, codes.own("cpm-run")), note=notes(settings))


def _filters(
    table: type[SessionRow] | type[RunRow], code: Parameter, order_id: Any
) -> Mapping[str, Parameter]:
    statuses = {
        Code(STATUS_SYSTEM, status): table.status.in_([ours for ours in STATUSES if STATUSES[ours] == status])
        for status in STATUSES.values()
    }
    return {
        "patient": of_patient(table.patient_id),
        "subject": of_patient(table.patient_id),
        "date": dated(table.started_at, func.coalesce(table.ended_at, literal(dates.LATEST, UtcTime))),
        "code": code,
        "category": always(codes.PHYSICAL_THERAPY),
        "status": coded(statuses),
        "based-on": refers_to("ServiceRequest", order_id),
    }


_RUN_CODES = coded({codes.own("cpm-run"): true(), codes.PASSIVE_EXERCISE: RunRow.mode == "passive"})

PROCEDURE = Kind(
    "Procedure",
    "A session or a CPM run, under the id that it has in the REST API.",
    [
        Source(
            SessionRow,
            SessionRow.id,
            SessionRow.updated_at,
            _of_session,
            _filters(SessionRow, always(*SESSION_CODES), SessionRow.order_id),
            {"date": SessionRow.started_at},
        ),
        Source(
            RunRow,
            RunRow.id,
            RunRow.updated_at,
            _of_run,
            _filters(RunRow, _RUN_CODES, None),
            {"date": RunRow.started_at},
            where=RunRow.status != "refused",
        ),
    ],
    "-date",
)
