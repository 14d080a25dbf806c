"""All of one patient's progress."""

from datetime import date

from pydantic import BaseModel, Field

from app.reports.progress.adherence import Adherence, adherence
from app.reports.progress.goals import GoalProgress, Goals, goal_progress
from app.reports.progress.items import CpmItem, ProgressItem, local_day
from app.reports.progress.reading import read_cpm_runs, read_sessions
from app.reports.progress.series import Series
from app.storage.database import Db
from app.storage.tables.base import now
from app.storage.tables.patients import PatientRow


class Progress(BaseModel):
    items: list[ProgressItem] = Field(description="One per finished session, oldest first.")
    series: list[Series]
    cpm_runs: list[CpmItem]
    goals: list[GoalProgress]
    adherence: Adherence
    surgery_date: date | None
    today: date


def goals_of(patient: PatientRow) -> Goals:
    return Goals.model_validate(patient.goals or {})


def progress_of(db: Db, patient: PatientRow) -> Progress:
    items, series = read_sessions(db, patient)
    runs, goals, today = read_cpm_runs(db, patient), goals_of(patient), local_day(now())
    treated_on = {item.on for item in items if not item.excluded} | {run.on for run in runs}
    return Progress(
        items=items,
        series=series,
        cpm_runs=runs,
        goals=[goal_progress(goal, items, series, runs) for goal in goals.targets],
        adherence=adherence(treated_on, goals, today),
        surgery_date=patient.surgery_date,
        today=today,
    )
