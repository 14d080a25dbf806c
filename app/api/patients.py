"""Patients."""

from datetime import date, datetime
from typing import Annotated, Self

from fastapi import Query, Response
from pydantic import AfterValidator, Field, StringConstraints, model_validator

from app.api.access import Right, needs
from app.api.fields import EARLIEST_YEAR, Body, Day, FilledLine, Id, Line, Moment, Notes, Page
from app.api.idempotency import NewRecord
from app.api.routing import PREFIX, PageWanted, Router, TheClinic, Who
from app.live.views import PatientName
from app.storage import audit, patients, programs
from app.storage.database import Db
from app.storage.tables.base import now
from app.storage.tables.patients import AffectedSide, PatientRow, Sex

router = Router("patients")


def _a_past_day(text: str) -> str:
    first_day = date.fromisoformat(f"{text}-01-01"[:10])
    if first_day.year < EARLIEST_YEAR or (first_day - now().date()).days > 1:
        raise ValueError(f"a birth date must lie between {EARLIEST_YEAR} and today")
    return text


BirthDate = Annotated[
    str,
    Field(
        pattern=r"^[0-9]{4}(-[0-9]{2}){0,2}$",
        description="YYYY-MM-DD, or only the year, or the year and month.",
    ),
    AfterValidator(_a_past_day),
]
Mrn = Annotated[FilledLine, StringConstraints(max_length=200)]
WeightKg = Annotated[float, Field(gt=0, le=700)]


class PatientDetails(Body):
    birth_date: BirthDate | None = None
    sex: Sex | None = None
    weight_kg: WeightKg | None = None
    affected_side: AffectedSide | None = None
    diagnosis: Notes | None = None
    surgery_date: Day | None = None
    notes: Notes | None = None
    program_id: Id | None = Field(None, description="The program that the dashboard offers first.")


class NewPatient(PatientDetails):
    mrn: Mrn = Field(description="The medical record number. No two patients share one.", examples=["A-1042"])
    family_name: FilledLine = Field(examples=["Example"])
    given_name: Line = Field(description="Empty for a person with one name.", examples=["Pat"])


class PatientChange(PatientDetails):
    """Only the fields that are sent change. Null clears one."""

    version: int = Field(description="As last read. If someone has saved since, the answer is 409.")
    mrn: Mrn | None = None
    family_name: FilledLine | None = None
    given_name: Line | None = None
    archived: bool | None = None

    @model_validator(mode="after")
    def _keeps_what_is_needed(self) -> Self:
        for name in self.model_fields_set & {"mrn", "family_name", "given_name", "archived"}:
            if getattr(self, name) is None:
                raise ValueError(f"{name} cannot be null")
        return self


class Patient(PatientName):
    birth_date: str | None
    sex: Sex | None
    weight_kg: float | None
    affected_side: AffectedSide | None
    diagnosis: str | None
    surgery_date: date | None
    notes: str | None
    program_id: str | None
    archived: bool
    merged_into: str | None = Field(description="Of a duplicate: the patient who has its treatment now.")
    version: int
    created_at: datetime
    updated_at: datetime


@router.get("/patients")
@needs(Right.READ)
async def list_patients(
    clinic: TheClinic,
    who: Who,
    paging: PageWanted,
    q: Annotated[str, Query(max_length=500, description="The starts of names or of the record number.")] = "",
    mrn: Annotated[str | None, Query(max_length=200, description="The exact record number.")] = None,
    archived: Annotated[
        bool | None, Query(description="Without it, only `mrn` and `updated_since` find archived patients.")
    ] = None,
    updated_since: Annotated[
        Moment | None, Query(description="Lists by time of change, oldest first.")
    ] = None,
) -> Page[Patient]:
    """By name. A search ignores case and accents, in any script."""
    if archived is None and mrn is None and updated_since is None:
        archived = False
    rows, cursor = await clinic.database.run(
        lambda db: patients.listed(
            db, paging, search=q, mrn=mrn, archived=archived, updated_since=updated_since
        )
    )
    await clinic.readings.record(who, "patient list", rows[0].id if len(rows) == 1 else None)
    return Page(items=[Patient.model_validate(row) for row in rows], next=cursor)


@router.post("/patients", status_code=201)
@needs(Right.EDIT)
async def create_patient(
    new: NewPatient, creation: NewRecord, response: Response, clinic: TheClinic, who: Who
) -> Patient:
    def create(db: Db) -> PatientRow:
        if creation.claim(db):
            _save(db, PatientRow(id=creation.id, **new.model_dump()))
            audit.record(db, who, "create", "patient", creation.id)
        return patients.get(db, creation.id)

    response.headers["Location"] = f"{PREFIX}/patients/{creation.id}"
    return Patient.model_validate(await clinic.database.run(create))


@router.get("/patients/{patient_id}")
@needs(Right.READ)
async def read_patient(patient_id: str, clinic: TheClinic, who: Who) -> Patient:
    row = await clinic.database.run(lambda db: patients.get(db, patient_id))
    await clinic.readings.record(who, "patient", row.id)
    return Patient.model_validate(row)


@router.patch("/patients/{patient_id}")
@needs(Right.EDIT)
async def change_patient(patient_id: str, change: PatientChange, clinic: TheClinic, who: Who) -> Patient:
    """Edits, archives or restores a patient."""

    def apply(db: Db) -> PatientRow:
        row = patients.get(db, patient_id)
        patients.require_version(row, change.version)
        fields = change.model_dump(exclude_unset=True, exclude={"version"})
        changed = [name for name, value in fields.items() if getattr(row, name) != value]
        for name in changed:
            setattr(row, name, fields[name])
        if changed:
            _save(db, row)
            audit.record(db, who, "update", f"patient: {', '.join(changed)}", row.id)
        else:
            audit.record(db, who, "read", "patient", row.id)
        return row

    return Patient.model_validate(await clinic.database.run(apply))


def _save(db: Db, row: PatientRow) -> None:
    if row.program_id:
        with db.no_autoflush:
            programs.get(db, row.program_id)
    patients.save(db, row)
