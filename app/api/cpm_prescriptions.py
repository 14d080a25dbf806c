"""The limits within which a CPM machine may move a patient's knee."""

from datetime import datetime
from typing import Self

from pydantic import Field, model_validator

from app.api.access import Right, needs
from app.api.fields import Body, Line, Page
from app.api.routing import PageWanted, Router, TheClinic, Who
from app.live.cpm.orders import Degrees, DegreesPerMinute
from app.live.views import View
from app.storage import audit, cpm_prescriptions, patients
from app.storage.database import Db
from app.therapy.program import Side
from app.wire.cpm_plan import MIN_RANGE_DEG, Limits

router = Router("cpm")


class NewPrescription(Body):
    min_deg: Degrees = Field(description="The most extension. 0 is straight.", examples=[0])
    max_deg: Degrees = Field(description="The most flexion.", examples=[60])
    max_speed_deg_per_min: DegreesPerMinute = Field(examples=[120])
    note: Line | None = None

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.max_deg - self.min_deg < MIN_RANGE_DEG:
            raise ValueError(
                f"The flexion limit must be at least {MIN_RANGE_DEG:g}° above the extension limit"
            )
        return self


class Prescription(View):
    id: int
    patient_id: str
    side: Side
    min_deg: float
    max_deg: float
    max_speed_deg_per_min: float
    withdrawn: bool = Field(description="This entry withdrew the limits that it shows.")
    note: str | None
    created_by: str
    created_at: datetime


@router.put("/patients/{patient_id}/cpm-limits/{side}")
@needs(Right.PRESCRIBE)
async def prescribe_cpm(
    patient_id: str, side: Side, new: NewPrescription, clinic: TheClinic, who: Who
) -> Prescription:
    """The last one stays in the history. A run that lies outside the new one is stopped."""

    def prescribe(db: Db) -> Prescription:
        patients.get_for_treatment(db, patient_id)
        limits = Limits.model_validate(new, from_attributes=True)
        row = cpm_prescriptions.prescribe(db, patient_id, side, limits, who.name, new.note or None)
        audit.record(db, who, "update", "CPM prescription", patient_id, str(row.id))
        return Prescription.model_validate(row)

    return await clinic.database.run(prescribe)


@router.get("/patients/{patient_id}/cpm-limits/{side}")
@needs(Right.READ)
async def read_cpm_prescription(patient_id: str, side: Side, clinic: TheClinic, who: Who) -> Prescription:
    row = await clinic.database.run(
        lambda db: cpm_prescriptions.get(db, patients.get(db, patient_id).id, side)
    )
    await clinic.readings.record(who, "CPM prescription", patient_id, str(row.id))
    return Prescription.model_validate(row)


@router.delete("/patients/{patient_id}/cpm-limits/{side}", status_code=204)
@needs(Right.PRESCRIBE)
async def withdraw_cpm_prescription(patient_id: str, side: Side, clinic: TheClinic, who: Who) -> None:
    """No machine may then move this knee, and one that does is stopped."""

    def withdraw(db: Db) -> None:
        row = cpm_prescriptions.withdraw(db, patients.get(db, patient_id).id, side, who.name)
        audit.record(db, who, "delete", "CPM prescription", patient_id, str(row.id))

    await clinic.database.run(withdraw)


@router.get("/patients/{patient_id}/cpm-limits")
@needs(Right.READ)
async def list_cpm_prescriptions(
    patient_id: str, clinic: TheClinic, who: Who, paging: PageWanted, side: Side | None = None
) -> Page[Prescription]:
    """The history, newest first. A side's newest entry holds, unless it is `withdrawn`."""
    rows, cursor = await clinic.database.run(
        lambda db: cpm_prescriptions.history(db, patients.get(db, patient_id).id, side, paging)
    )
    await clinic.readings.record(who, "CPM prescription", patient_id)
    return Page(items=[Prescription.model_validate(row) for row in rows], next=cursor)
