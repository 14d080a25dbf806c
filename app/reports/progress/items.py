"""Finished sessions and CPM runs, as a progress chart needs them."""

from datetime import date, datetime
from typing import Self

from pydantic import BaseModel, ConfigDict, Field

from app.emg.result import RangeOfMotion, WarningCode, ratio
from app.storage.digests import Peaks
from app.storage.tables.cpm import RunStatus
from app.storage.tables.sessions import Origin, Status
from app.therapy.program import Purpose, Side
from app.wire.cpm_plan import Mode


class Spread(BaseModel):
    """Of the RMS maxima of a session's trusted rounds."""

    mean: float
    min: float
    max: float
    percent_of_reference: float | None

    @classmethod
    def of(cls, peaks: Peaks, factor: float) -> Self | None:
        mean, least, most = (ratio(value, 1, factor) for value in (peaks.mean, peaks.min, peaks.max))
        if mean is None or least is None or most is None:
            return None
        return cls(mean=mean, min=least, max=most, percent_of_reference=peaks.percent_of_reference)


class EmgPoint(BaseModel):
    """A session on the EMG lines. Amplitudes are in the unit of its series."""

    series: str
    vl: Spread
    vm: Spread
    vm_vl_ratio: float | None
    balance_percent: float | None
    hold_s: float | None
    hold_level: str = Field(description="In words. Join hold times only where this is the same too.")


class Dated(BaseModel):
    model_config = ConfigDict(json_schema_serialization_defaults_required=True)

    started_at: datetime
    on: date = Field(description="In the server's time zone.")
    days_since_surgery: int | None
    side: Side


class ProgressItem(Dated):
    """The amplitudes outside `point` are in the session's own `unit`, as in its result."""

    session_id: str
    status: Status
    origin: Origin
    purpose: Purpose
    program_name: str
    load_kg: float | None
    pain_before: int | None
    pain_after: int | None
    excluded: bool = Field(description="If so, it is on no line at all and counts towards nothing.")
    left_out: str | None = Field(description="Why it has no `point`.")
    point: EmgPoint | None = None
    unit: str | None = None
    delta_rms_sum: float | None = None
    vl_rms_max: float | None = Field(None, description="Of the trusted rounds.")
    vm_rms_max: float | None = Field(None, description="Of the trusted rounds.")
    range_of_motion: RangeOfMotion | None = None
    score: float | None = None
    rounds: int = 0
    trusted_rounds: int = 0
    quality_warnings: list[WarningCode] = []


class CpmItem(Dated):
    run_id: str
    mode: Mode
    status: RunStatus
    cycles: int
    elapsed_s: float
    reached_min_deg: float | None
    reached_max_deg: float | None


def local_time(at: datetime) -> datetime:
    try:
        return at.astimezone()
    except (OverflowError, OSError):  # Windows has no zone rules before 1970, where old files may be dated
        return at


def local_day(at: datetime) -> date:
    return local_time(at).date()


def days_since(surgery_date: date | None, on: date) -> int | None:
    return (on - surgery_date).days if surgery_date else None
