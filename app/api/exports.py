"""Sessions and progress in the formats that other programs read."""

from typing import Any

from fastapi import Response

from app.api.access import Right, needs
from app.api.routing import Router, TheClinic, Who
from app.recordings.writers import ExportFormat
from app.reports.exports import StoredSession, TableFormat, gather_export, progress_export, session_export
from app.reports.progress.overview import progress_of
from app.storage import patients, sessions
from app.storage.database import Db

router = Router("export")

BINARY = "application/octet-stream"
MEDIA_TYPES = {"csv": "text/csv", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}
A_FILE: dict[int | str, dict[str, Any]] = {
    200: {"content": {kind: {} for kind in (*MEDIA_TYPES.values(), BINARY)}}
}


@router.get("/sessions/{session_id}/export/{format}", response_class=Response, responses=A_FILE)
@needs(Right.READ)
async def export_session(session_id: str, format: ExportFormat, clinic: TheClinic, who: Who) -> Response:
    """The signal of a session that has ended, with its rounds. `bdf` is BDF+, with the rounds as annotations."""

    def gather(db: Db) -> tuple[str, StoredSession]:
        session = sessions.get(db, session_id)
        return session.patient_id, gather_export(db, session)

    patient_id, session = await clinic.database.run(gather)
    await clinic.readings.record(who, "session export", patient_id, session_id)
    return download(await clinic.bulk.run(session_export, session, format), f"session-{session_id}", format)


@router.get("/patients/{patient_id}/progress/export/{format}", response_class=Response, responses=A_FILE)
@needs(Right.READ)
async def export_progress(patient_id: str, format: TableFormat, clinic: TheClinic, who: Who) -> Response:
    """A row for each finished session. The workbook also lists the CPM runs."""
    progress = await clinic.database.run(lambda db: progress_of(db, patients.get(db, patient_id)))
    await clinic.readings.record(who, "progress export", patient_id)
    return download(
        await clinic.bulk.run(progress_export, progress, format), f"progress-{patient_id}", format
    )


def download(content: bytes, name: str, format: str) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}.{format}"'}
    return Response(content, media_type=MEDIA_TYPES.get(format, BINARY), headers=headers)
