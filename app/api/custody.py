"""A patient's records as a whole: export, erasure and merging, and the cohort for research."""

import asyncio
from typing import Annotated

from fastapi import Query
from pydantic import Field

from app.api.access import Right, needs
from app.api.archives import ZipResponse, archive
from app.api.fields import Body, Id, Moment
from app.api.patients import Mrn, Patient
from app.api.routing import Router, TheClinic, Who
from app.errors import NotFound
from app.live import screens
from app.reports.handover.cohort import Period, treated, write_cohort
from app.reports.handover.patient import write_patient
from app.storage import audit, patients
from app.storage.custody.erasing import erase, wipe_journal
from app.storage.custody.merging import merge
from app.storage.database import Db

router = Router("privacy")

LONGEST_NOTES = 20_000


class Erasure(Body):
    mrn: Mrn = Field(description="The patient's record number, as a confirmation.", examples=["A-1042"])


class Merge(Body):
    duplicate_id: Id


@router.get("/patients/{patient_id}/export.zip", response_class=ZipResponse, status_code=200)
@needs(Right.ADMINISTER)
async def export_patient(patient_id: str, clinic: TheClinic, who: Who) -> ZipResponse:
    """Every record, every raw sample, the progress report and the audit trail of one patient."""

    def begin(db: Db) -> None:
        audit.record(db, who, "read", "export of everything", patients.get(db, patient_id).id)

    await clinic.save()  # with the last samples of what has just ended
    await clinic.machines.save()
    await clinic.readings.flush()
    await clinic.database.run(begin)
    return await archive(clinic, f"patient-{patient_id}", write_patient, patient_id)


@router.post("/patients/{patient_id}/erase", status_code=204)
@needs(Right.ADMINISTER)
async def erase_patient(patient_id: str, erasure: Erasure, clinic: TheClinic, who: Who) -> None:
    """Removes all of the patient for good, but ids on the audit trail. Refused during a session or a CPM run."""
    screens.require_off_the_machines(clinic, patient_id)
    await clinic.machines.save()
    await clinic.database.run(lambda db: erase(db, patient_id, erasure.mrn, who))
    await screens.clear_departed(clinic)
    await asyncio.to_thread(wipe_journal, clinic.database)


@router.post("/patients/{patient_id}/merge")
@needs(Right.ADMINISTER)
async def merge_patients(patient_id: str, given: Merge, clinic: TheClinic, who: Who) -> Patient:
    """Gives this patient all of the duplicate's treatment. The duplicate is archived, with `merged_into` set.

    It is refused while either is being treated, and while their CPM prescriptions for a knee differ.
    """
    screens.require_off_the_machines(clinic, patient_id, given.duplicate_id)
    await clinic.machines.save()
    row = await clinic.database.run(lambda db: merge(db, patient_id, given.duplicate_id, who, LONGEST_NOTES))
    await screens.clear_departed(clinic)
    return Patient.model_validate(row)


@router.get("/cohort.zip", response_class=ZipResponse, status_code=200)
@needs(Right.ADMINISTER)
async def export_cohort(
    clinic: TheClinic,
    who: Who,
    started_from: Annotated[
        Moment | None, Query(description="Only treatments at or after this time.")
    ] = None,
    started_before: Moment | None = None,
) -> ZipResponse:
    """Tables for research, with fresh pseudonyms and no names, record numbers, free text or calendar dates."""
    period = Period(started_from, started_before)

    def begin(db: Db) -> list[str]:
        if not (ids := treated(db, period)):
            raise NotFound("Nobody has a finished session or CPM run in this period. Choose a longer one.")
        audit.record_each(db, who, "read", "cohort export", ids)
        return ids

    return await archive(clinic, "cohort", write_cohort, await clinic.database.run(begin), period)
