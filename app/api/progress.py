"""A patient's progress and goals."""

from typing import Annotated

from fastapi import Query, Response
from pydantic import Field

from app.api.access import Right, needs
from app.api.routing import MAX_PAGE, Router, TheClinic, Who
from app.errors import VastusError
from app.reports.progress.goals import Goals
from app.reports.progress.overview import Progress, goals_of, progress_of
from app.storage import audit, patients
from app.storage.database import Db

router = Router("progress")


class ProgressPage(Progress):
    """Only `items` is paged. All else covers the whole record, on every page."""

    next: str | None = Field(description="The `cursor` for the next page, or null on the last.")


@router.get("/patients/{patient_id}/progress", response_model=ProgressPage)
@needs(Right.READ)
async def read_progress(
    patient_id: str,
    clinic: TheClinic,
    who: Who,
    limit: Annotated[int, Query(ge=1, le=MAX_PAGE)] = MAX_PAGE,
    cursor: Annotated[str | None, Query(max_length=64, description="The last page's `next`.")] = None,
) -> Response:
    """One item per finished session. Join two on a chart only if their `point.series` is the same."""

    def read(db: Db) -> str:
        progress = progress_of(db, patients.get(db, patient_id))
        ids = [item.session_id for item in progress.items]
        if cursor and cursor not in ids:
            raise VastusError(
                "This cursor is not from this list, or its session was moved. Start without one."
            )
        start = ids.index(cursor) + 1 if cursor else 0
        stop = start + limit
        page = {"items": progress.items[start:stop], "next": ids[stop - 1] if stop < len(ids) else None}
        return ProgressPage(**vars(progress) | page).model_dump_json()  # here, to keep it off the event loop

    text = await clinic.database.run(read)
    await clinic.readings.record(who, "progress", patient_id)
    return Response(text, media_type="application/json")


@router.get("/patients/{patient_id}/goals")
@needs(Right.READ)
async def read_goals(patient_id: str, clinic: TheClinic, who: Who) -> Goals:
    goals = await clinic.database.run(lambda db: goals_of(patients.get(db, patient_id)))
    await clinic.readings.record(who, "goals", patient_id)
    return goals


@router.put("/patients/{patient_id}/goals")
@needs(Right.EDIT)
async def set_goals(
    patient_id: str,
    goals: Goals,
    clinic: TheClinic,
    who: Who,
    version: Annotated[
        int | None, Query(description="The patient's, as last read. If it has moved on, 409.")
    ] = None,
) -> Goals:
    """Replaces all of them, and the plan. Like any change of the patient, it raises their `version`."""

    def save(db: Db) -> None:
        patient = patients.get(db, patient_id)
        if version is not None:
            patients.require_version(patient, version)
        if goals != goals_of(patient):
            patient.goals = goals.model_dump(mode="json")
            audit.record(db, who, "update", "patient: goals", patient_id)

    await clinic.database.run(save)
    return goals
