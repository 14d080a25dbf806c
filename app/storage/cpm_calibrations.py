"""The EMG levels that steer a machine for one patient. A calibration is never changed, only followed."""

from sqlalchemy import Select, select

from app.errors import Conflict, NotFound
from app.storage.database import Db
from app.storage.paging import Paging, page
from app.storage.tables.cpm import CalibrationRow, EmgMode
from app.therapy.program import Side


def listed(
    db: Db, patient_id: str, paging: Paging, side: Side | None = None, mode: EmgMode | None = None
) -> tuple[list[CalibrationRow], str | None]:
    """Newest first."""
    keys = (CalibrationRow.created_at, CalibrationRow.id)
    return page(db, _of(patient_id, side, mode), keys, paging, descending=True)


def for_run(db: Db, patient_id: str, side: Side, mode: EmgMode, calibration_id: str | None) -> CalibrationRow:
    """The one that is named, else the newest. It is never another patient's, side's or mode's."""
    query = _of(patient_id, side, mode).order_by(CalibrationRow.created_at.desc())
    if calibration_id:
        query = query.filter_by(id=calibration_id)
    if calibration := db.scalar(query.limit(1)):
        return calibration
    if calibration_id:
        raise NotFound(f"This patient has no {mode} calibration with this id for the {side} knee.")
    raise Conflict(f"This patient has no {mode} calibration for the {side} knee. Calibrate first.")


def _of(patient_id: str, side: Side | None, mode: EmgMode | None) -> Select[CalibrationRow]:
    wanted = {"patient_id": patient_id, "side": side, "mode": mode}
    return select(CalibrationRow).filter_by(**{name: value for name, value in wanted.items() if value})
