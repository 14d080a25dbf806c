"""The PDFs for the patient's file."""

from fastapi import Response

from app.api.access import Right, needs
from app.api.routing import Router, TheClinic, Who
from app.reports.pdf.progress import gather_progress, progress_pdf
from app.reports.pdf.session import SessionReport, gather_session, session_pdf
from app.storage import patients, sessions
from app.storage.database import Db

router = Router("reports")


class PdfResponse(Response):
    media_type = "application/pdf"


@router.get("/sessions/{session_id}/report.pdf", response_class=PdfResponse)
@needs(Right.READ)
async def download_session_report(session_id: str, clinic: TheClinic, who: Who) -> PdfResponse:
    """One page: the published views, the rounds, the summary and the warnings of a session that has ended."""

    def gather(db: Db) -> tuple[str, SessionReport]:
        session = sessions.get(db, session_id)
        return session.patient_id, gather_session(db, session)

    patient_id, report = await clinic.database.run(gather)
    await clinic.readings.record(who, "session report", patient_id, session_id)
    return _named(await clinic.bulk.run(session_pdf, report), f"session-{session_id}")


@router.get("/patients/{patient_id}/progress.pdf", response_class=PdfResponse)
@needs(Right.READ)
async def download_progress_report(patient_id: str, clinic: TheClinic, who: Who) -> PdfResponse:
    """Goals and adherence, each side's charts, and a table of the sessions and CPM runs."""
    report = await clinic.database.run(lambda db: gather_progress(db, patients.get(db, patient_id)))
    await clinic.readings.record(who, "progress report", patient_id)
    return _named(await clinic.bulk.run(progress_pdf, report), f"progress-{patient_id}")


def _named(pdf: bytes, name: str) -> PdfResponse:
    return PdfResponse(pdf, headers={"Content-Disposition": f'attachment; filename="{name}.pdf"'})
