"""The patient's own version. It is built field by field, so that nothing else of the record can slip in."""

from datetime import date
from typing import get_args

from pydantic import BaseModel, Field

from app.reports.progress.adherence import Adherence
from app.reports.progress.goals import SCALES, GoalProgress, Measure, readings
from app.reports.progress.items import days_since
from app.reports.progress.overview import Progress
from app.storage.tables.patients import PatientRow
from app.therapy.program import Side

PLAIN_TITLES: dict[Measure, str] = {
    "vl_peak_uv": "Outer thigh muscle",
    "vm_peak_uv": "Inner thigh muscle",
    "vm_percent_of_vl": "Inner muscle against outer",
    "hold_s": "How long you hold",
    "extension_lag_deg": "How far from straight",
    "flexion_deg": "How far the knee bends",
    "load_kg": "Weight lifted",
    "pain": "Pain after exercise",
}


class Reading(BaseModel):
    on: date
    value: float


class PlainChart(BaseModel):
    side: Side
    measure: Measure
    title: str
    unit: str
    lower_is_better: bool
    readings: list[Reading] = Field(description="Those that compare with the latest one, oldest first.")


class PlainProgress(BaseModel):
    given_name: str
    demo: bool
    days_since_surgery: int | None
    sessions: int
    cpm_runs: int
    charts: list[PlainChart] = Field(description="The affected side's come first.")
    goals: list[GoalProgress]
    adherence: Adherence


def plain_progress(patient: PatientRow, progress: Progress) -> PlainProgress:
    charts = [
        PlainChart(
            side=side,
            measure=measure,
            title=title,
            unit=SCALES[measure].unit,
            lower_is_better=SCALES[measure].lower_is_better,
            readings=[Reading(on=on, value=value) for on, value in taken],
        )
        for side in affected_first(patient.affected_side)
        for measure, title in PLAIN_TITLES.items()
        if (taken := readings(measure, side, progress.items, progress.series, progress.cpm_runs))
    ]
    return PlainProgress(
        given_name=patient.given_name,
        demo=patient.demo,
        days_since_surgery=days_since(progress.surgery_date, progress.today),
        sessions=sum(not item.excluded for item in progress.items),
        cpm_runs=len(progress.cpm_runs),
        charts=charts,
        goals=[goal.model_copy(update={"label": PLAIN_TITLES[goal.measure]}) for goal in progress.goals],
        adherence=progress.adherence,
    )


def affected_first(affected_side: str | None) -> list[Side]:
    return sorted(get_args(Side), key=lambda side: side != affected_side)
