"""A guided calibration at a station, and the calibrations that a patient has."""

from datetime import datetime

from pydantic import Field

from app.api.access import Right, needs
from app.api.cpm import TheMachine
from app.api.fields import Page
from app.api.routing import PageWanted, Router, TheClinic, Who
from app.errors import Conflict
from app.live.cpm.calibrating import Calibrating
from app.live.cpm.machine import Machine
from app.live.cpm.orders import CalibrationStart, MethodChoice
from app.live.cpm.views import LiveCalibration, Step
from app.live.screens import note_sights
from app.live.views import PatientName, View
from app.storage import audit, cpm_calibrations, patients
from app.storage.database import Db
from app.storage.tables.cpm import CalibrationRow, EmgMode
from app.therapy.calibration.proportional import FullSpeedAt, MethodComparison
from app.therapy.program import Side
from app.wire.cpm_plan import ProportionalEffort, TargetEffort, TriggerEffort

router = Router("cpm")


class Calibration(View):
    id: str
    patient_id: str
    side: Side = Field(description="The knee in the machine.")
    driving_side: Side = Field(description="The leg with the electrodes.")
    mode: EmgMode
    method: str | None
    effort: TargetEffort | TriggerEffort | ProportionalEffort = Field(discriminator="mode")
    created_by: str
    created_at: datetime


@router.post("/stations/{station_id}/cpm/calibration")
@needs(Right.PRESCRIBE)
async def begin_calibration(
    order: CalibrationStart, machine: TheMachine, clinic: TheClinic, who: Who
) -> LiveCalibration:
    """Replaces one that was not saved. It moves nothing. Follow it in the machine's `calibration`."""
    patient = await clinic.database.run(lambda db: patients.get_for_treatment(db, order.patient_id))
    _require_still(machine)
    calibrating = Calibrating(machine.station, order, PatientName.model_validate(patient), machine.changed)
    machine.calibrate(calibrating)
    note_sights(clinic, who, machine.station)
    return calibrating.view()


@router.post("/stations/{station_id}/cpm/calibration/steps/{step}", status_code=202)
@needs(Right.PRESCRIBE)
async def record_calibration_step(step: Step, machine: TheMachine, clinic: TheClinic) -> LiveCalibration:
    """Begins to record a step, after a lead-in of 2 s. `rest` comes first, and any step can be done again."""
    calibrating = _under_way(machine)
    _require_still(machine)
    calibrating.record(step)
    clinic.quick.warm_up("app.therapy.calibration.proportional")
    return calibrating.view()


@router.get("/stations/{station_id}/cpm/calibration/methods")
@needs(Right.READ)
async def compare_calibration_methods(
    machine: TheMachine, clinic: TheClinic, full_speed_at: FullSpeedAt = "threshold"
) -> MethodComparison:
    """For `emg_proportional`: each method's thresholds, scores and speed response on the recorded steps."""
    return await _under_way(machine).compare(clinic.quick, full_speed_at)


@router.post("/stations/{station_id}/cpm/calibration/save", status_code=201)
@needs(Right.PRESCRIBE)
async def save_calibration(
    machine: TheMachine, clinic: TheClinic, who: Who, choice: MethodChoice | None = None
) -> Calibration:
    """Levels that would move a resting leg are refused."""
    calibrating = _under_way(machine)
    effort, method = await calibrating.result(clinic.quick, choice or MethodChoice())
    done = calibrating.view()

    def save(db: Db) -> Calibration:
        row = CalibrationRow(
            patient_id=patients.get_for_treatment(db, done.patient.id).id,
            side=done.side,
            driving_side=done.driving_side,
            mode=done.mode,
            method=method,
            effort=effort.model_dump(mode="json"),
            created_by=who.name,
        )
        db.add(row)
        db.flush()
        audit.record(db, who, "create", "CPM calibration", row.patient_id, row.id)
        return Calibration.model_validate(row)

    saved = await clinic.database.run(save)
    if machine.calibrating is calibrating:
        machine.calibrate(None)
    return saved


@router.delete("/stations/{station_id}/cpm/calibration", status_code=204)
@needs(Right.PRESCRIBE)
async def discard_calibration(machine: TheMachine) -> None:
    machine.calibrate(None)


@router.get("/patients/{patient_id}/cpm-calibrations")
@needs(Right.READ)
async def list_calibrations(
    patient_id: str,
    clinic: TheClinic,
    who: Who,
    paging: PageWanted,
    side: Side | None = None,
    mode: EmgMode | None = None,
) -> Page[Calibration]:
    """Newest first."""
    rows, cursor = await clinic.database.run(
        lambda db: cpm_calibrations.listed(db, patients.get(db, patient_id).id, paging, side, mode)
    )
    await clinic.readings.record(who, "CPM calibration", patient_id)
    return Page(items=[Calibration.model_validate(row) for row in rows], next=cursor)


def _under_way(machine: Machine) -> Calibrating:
    if machine.calibrating:
        return machine.calibrating
    raise Conflict("No calibration is under way at this station. Begin one first.")


def _require_still(machine: Machine) -> None:
    if machine.active:
        raise Conflict("The machine is in use. Stop it first.")
