"""What a patient is working towards, and how far each goal has come."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from app.reports.progress.items import CpmItem, EmgPoint, ProgressItem
from app.reports.progress.series import VOLTAGE_UNIT, Series
from app.therapy.program import Side

Measure = Literal[
    "vl_peak_uv",
    "vm_peak_uv",
    "vm_percent_of_vl",
    "hold_s",
    "extension_lag_deg",
    "flexion_deg",
    "load_kg",
    "pain",
]
PlanDate = Annotated[date, Field(ge=date(1900, 1, 1), le=date(2200, 1, 1))]


@dataclass(frozen=True)
class Scale:
    label: str
    unit: str
    most: float
    lower_is_better: bool = False


SCALES: dict[Measure, Scale] = {
    "vl_peak_uv": Scale("VL peak", "µV", 10_000_000),
    "vm_peak_uv": Scale("VM peak", "µV", 10_000_000),
    "vm_percent_of_vl": Scale("VM as a share of VL", "%", 1000),
    "hold_s": Scale("Hold time", "s", 3600),
    "extension_lag_deg": Scale("Extension lag", "°", 180, lower_is_better=True),
    "flexion_deg": Scale("Flexion", "°", 180),
    "load_kg": Scale("Load", "kg", 200),
    "pain": Scale("Pain after exercise", "of 10", 10, lower_is_better=True),
}


class Goal(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    measure: Measure
    side: Side
    value: Annotated[float, Field(ge=0, description="At most, for lag and pain; else at least.")]
    by: PlanDate | None = None

    @model_validator(mode="after")
    def _is_on_the_scale(self) -> Self:
        scale = SCALES[self.measure]
        if self.value > scale.most:
            raise ValueError(f"a goal for {self.measure} can be {scale.most:g} at most")
        return self


class Goals(BaseModel):
    """What `patients.goals` holds."""

    model_config = ConfigDict(extra="forbid")

    targets: Annotated[list[Goal], Field(max_length=40)] = []
    days_per_week: Annotated[int, Field(ge=1, le=7)] | None = Field(None, description="Of treatment.")
    plan_from: PlanDate | None = Field(
        None, description="Adherence counts from here, or the first treatment."
    )
    plan_until: PlanDate | None = Field(None, description="Adherence counts until here, or until today.")

    @model_validator(mode="after")
    def _plan_runs_forwards(self) -> Self:
        if self.plan_from and self.plan_until and self.plan_until < self.plan_from:
            raise ValueError("the plan must not end before it begins")
        return self


class GoalProgress(Goal):
    """`first`, `latest` and `best` are null until the measure has been taken."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=True)

    label: str
    unit: str
    lower_is_better: bool
    first: float | None = None
    latest: float | None = None
    best: float | None = None
    met: bool = Field(False, description="By the latest value.")
    first_met_on: date | None = None
    percent: float | None = Field(None, description="Of the way from the first value to the goal, 0 to 100.")


def goal_progress(
    goal: Goal, items: Sequence[ProgressItem], series: Sequence[Series], runs: Sequence[CpmItem]
) -> GoalProgress:
    scale = SCALES[goal.measure]
    described = vars(goal) | {
        "label": scale.label,
        "unit": scale.unit,
        "lower_is_better": scale.lower_is_better,
    }
    if not (taken := readings(goal.measure, goal.side, items, series, runs)):
        return GoalProgress(**described)
    sign = -1 if scale.lower_is_better else 1
    first, latest = taken[0][1], taken[-1][1]
    met = sign * latest >= sign * goal.value
    way, come = sign * (goal.value - first), sign * (latest - first)
    return GoalProgress(
        **described,
        first=first,
        latest=latest,
        best=sign * max(sign * value for _, value in taken),
        met=met,
        first_met_on=next((on for on, value in taken if sign * value >= sign * goal.value), None),
        percent=100.0 if met else 100 * come / way if way > 0 and come > 0 else 0.0,
    )


def readings(
    measure: Measure,
    side: Side,
    items: Sequence[ProgressItem],
    series: Sequence[Series],
    runs: Sequence[CpmItem],
) -> list[tuple[date, float]]:
    """A measure's values that compare with its latest one, oldest first."""
    own = [item for item in items if item.side == side and not item.excluded and item.purpose != "reference"]
    moved = [(item.on, item.range_of_motion) for item in own if item.range_of_motion]
    found: Sequence[tuple[date, float | None]]
    match measure:
        case "load_kg":
            found = [(item.on, item.load_kg) for item in own]
        case "pain":
            found = [(item.on, item.pain_after) for item in own]
        case (
            "extension_lag_deg"
        ):  # what the patient's own muscles reach, so the machine's angles do not count
            found = [(on, motion.extension_lag_deg) for on, motion in moved]
        case "flexion_deg":
            # The greatest of each day, or a seated exercise would undo what the machine reached before it.
            angles = [(on, motion.max_deg) for on, motion in moved]
            angles += [
                (r.on, r.reached_max_deg) for r in runs if r.side == side and r.reached_max_deg is not None
            ]
            found = list(dict(sorted(angles)).items())
        case _:
            found = _emg_readings(measure, [(item.on, item.point) for item in own if item.point], series)
    return [(on, value) for on, value in found if value is not None]


def _emg_readings(
    measure: Measure, points: Sequence[tuple[date, EmgPoint]], series: Sequence[Series]
) -> Sequence[tuple[date, float | None]]:
    if not points:
        return []
    latest = points[-1][1]
    line = [(on, point) for on, point in points if point.series == latest.series]
    if measure == "hold_s":
        return [(on, point.hold_s) for on, point in line if point.hold_level == latest.hold_level]
    if measure == "vm_percent_of_vl":
        return [(on, point.vm_vl_ratio and 100 * point.vm_vl_ratio) for on, point in line]
    if not any(each.key == latest.series and each.unit == VOLTAGE_UNIT for each in series):
        return []
    return [(on, (point.vl if measure == "vl_peak_uv" else point.vm).mean) for on, point in line]
