from datetime import datetime
from typing import Literal

from sqlalchemy import ForeignKey, Index, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.storage.tables.base import BYTE_ORDERED, CreatedAt, Id, Json, Serial, Table, UpdatedAt
from app.therapy.program import Side
from app.wire.cpm_plan import Limits, Mode

EmgMode = Literal["emg_target", "emg_trigger", "emg_proportional"]
RunStatus = Literal["running", "completed", "stopped", "fault", "interrupted", "refused"]
LogKind = Literal["start", "stop", "home", "release", "reset", "fault", "trigger", "run_ended"]
LogOutcome = Literal["done", "refused", "unconfirmed"]


class PrescriptionRow(Table):
    """Never changed. The newest row of a patient and side holds, unless it is a withdrawal."""

    __tablename__ = "cpm_prescriptions"
    __table_args__ = (Index(None, "patient_id", "side", "id"),)

    id: Mapped[Serial]
    patient_id: Mapped[str] = mapped_column(BYTE_ORDERED, ForeignKey("patients.id", ondelete="CASCADE"))
    side: Mapped[Side] = mapped_column(Text)
    min_deg: Mapped[float]
    max_deg: Mapped[float]
    max_speed_deg_per_min: Mapped[float]
    withdrawn: Mapped[bool] = mapped_column(default=False)
    note: Mapped[str | None]
    created_by: Mapped[str]
    created_at: Mapped[CreatedAt]

    @property
    def limits(self) -> Limits:
        return Limits.model_validate(self, from_attributes=True)


class CalibrationRow(Table):
    """`side` is the knee in the machine, and `driving_side` the leg with the electrodes."""

    __tablename__ = "cpm_calibrations"
    __table_args__ = (Index(None, "patient_id", "created_at", "id"),)

    id: Mapped[Id]
    patient_id: Mapped[str] = mapped_column(BYTE_ORDERED, ForeignKey("patients.id", ondelete="CASCADE"))
    side: Mapped[Side] = mapped_column(Text)
    driving_side: Mapped[Side] = mapped_column(Text)
    mode: Mapped[EmgMode] = mapped_column(Text)
    method: Mapped[str | None]
    effort: Mapped[Json]
    created_by: Mapped[str]
    created_at: Mapped[CreatedAt]


class RunRow(Table):
    """It holds copies of the plan and the prescription that it ran with."""

    __tablename__ = "cpm_runs"
    __table_args__ = (
        Index(None, "patient_id", "started_at", "id"),
        Index(None, "station_id", "started_at", "id"),
        Index(None, "started_at", "id"),
    )

    id: Mapped[Id]
    patient_id: Mapped[str] = mapped_column(BYTE_ORDERED, ForeignKey("patients.id", ondelete="CASCADE"))
    station_id: Mapped[str] = mapped_column(BYTE_ORDERED, ForeignKey("stations.id"))
    recording_id: Mapped[str | None] = mapped_column(BYTE_ORDERED, ForeignKey("recordings.id"), unique=True)
    calibration_id: Mapped[str | None]
    side: Mapped[Side] = mapped_column(Text)
    mode: Mapped[Mode] = mapped_column(Text)
    status: Mapped[RunStatus] = mapped_column(Text, index=True)
    end_reason: Mapped[str | None]
    fault: Mapped[str | None]
    plan: Mapped[Json]
    prescription: Mapped[Json]
    emg_unit: Mapped[str | None]

    cycles: Mapped[int] = mapped_column(default=0)
    elapsed_s: Mapped[float] = mapped_column(default=0.0)
    reached_min_deg: Mapped[float | None]
    reached_max_deg: Mapped[float | None]

    started_by: Mapped[str]
    started_at: Mapped[CreatedAt]
    ended_at: Mapped[datetime | None]
    updated_at: Mapped[UpdatedAt]


class TraceRow(Table):
    """A few seconds of a run's angles and EMG levels, packed by `cpm_traces`."""

    __tablename__ = "cpm_traces"

    run_id: Mapped[str] = mapped_column(
        BYTE_ORDERED, ForeignKey("cpm_runs.id", ondelete="CASCADE"), primary_key=True
    )
    first_ms: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    last_ms: Mapped[int]
    data: Mapped[bytes]


class LogRow(Table):
    """A command or an event. It has no foreign keys, so that no entry can be turned away."""

    __tablename__ = "cpm_log"
    __table_args__ = (Index(None, "station_id", "at", "id"), Index(None, "run_id", "at", "id"))

    id: Mapped[Id]
    at: Mapped[CreatedAt]
    station_id: Mapped[str] = mapped_column(BYTE_ORDERED)
    run_id: Mapped[str | None] = mapped_column(BYTE_ORDERED)
    patient_id: Mapped[str | None] = mapped_column(BYTE_ORDERED)
    kind: Mapped[LogKind] = mapped_column(Text)
    actor: Mapped[str]
    outcome: Mapped[LogOutcome | None] = mapped_column(Text)
    fault: Mapped[str | None]
    detail: Mapped[str | None]
    angle_deg: Mapped[float | None]
