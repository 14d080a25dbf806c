"""DiagnosticReport: a session's Observations, its summary in words, and its PDF."""

from base64 import b64encode

from sqlalchemy import select

from app.fhir import codes
from app.fhir.elements import concept, instant, reference, resource
from app.fhir.kinds import Kind, Source
from app.fhir.measures import OF_SESSIONS
from app.fhir.observations import has_result_status, result_status
from app.fhir.parameters import Context, always, dated, refers_to
from app.fhir.patient_search import of_patient
from app.fhir.procedures import exclusion_note
from app.storage.tables.base import Json
from app.storage.tables.sessions import SessionRow

PDF = "application/pdf"


def with_pdf(report: Json, pdf: bytes) -> Json:
    [form] = report["presentedForm"]
    return report | {"presentedForm": [form | {"data": b64encode(pdf).decode(), "size": len(pdf)}]}


def binary(report_id: str, pdf: bytes) -> Json:
    context = reference("DiagnosticReport", report_id)
    return resource(
        "Binary", report_id, None, contentType=PDF, securityContext=context, data=b64encode(pdf).decode()
    )


def _report(context: Context, row: SessionRow) -> Json:
    summary = context.db.scalar(select(SessionRow.result["summary"]).filter_by(id=row.id)) or []
    title = f"Surface EMG of the {row.side} knee"
    return resource(
        "DiagnosticReport",
        row.id,
        row.updated_at,
        demo=row.origin == "demo",
        basedOn=[reference("ServiceRequest", row.order_id)],
        status=result_status(row),
        code=concept(codes.EMG_STUDY, text=title),
        subject=reference("Patient", row.patient_id),
        effectivePeriod={
            "start": instant(row.started_at),
            "end": instant(max(row.ended_at or row.started_at, row.started_at)),
        },
        issued=instant(row.updated_at),
        performer=[{"display": row.started_by}],
        result=[
            reference("Observation", f"{row.id}.{each.name}") for each in OF_SESSIONS if each.is_reported(row)
        ],
        conclusion=" ".join(filter(None, (exclusion_note(row), *summary))),
        presentedForm=[{"contentType": PDF, "url": f"{context.base}/Binary/{row.id}", "title": title}],
    )


DIAGNOSTIC_REPORT = Kind(
    "DiagnosticReport",
    "The results of a session, under the session's id. A read has the PDF inside; a search has its address.",
    [
        Source(
            SessionRow,
            SessionRow.id,
            SessionRow.updated_at,
            _report,
            {
                "patient": of_patient(SessionRow.patient_id),
                "subject": of_patient(SessionRow.patient_id),
                "date": dated(SessionRow.started_at, SessionRow.ended_at),
                "code": always(codes.EMG_STUDY),
                "status": has_result_status("http://hl7.org/fhir/diagnostic-report-status", SessionRow),
                "based-on": refers_to("ServiceRequest", SessionRow.order_id),
            },
            {"date": SessionRow.started_at},
            where=SessionRow.digest.is_not(None),
        )
    ],
    "-date",
)
