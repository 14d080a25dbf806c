"""Days of treatment, week by week, against the plan."""

from collections import Counter
from collections.abc import Collection
from datetime import date, timedelta

from pydantic import BaseModel, Field

from app.reports.progress.goals import Goals

MOST_WEEKS = 104


class Week(BaseModel):
    starts_on: date
    days: int = Field(description="With a session or a CPM run.")
    finished: bool


class Adherence(BaseModel):
    days_per_week: int | None
    weeks: list[Week] = Field(description=f"From the plan's start; the last {MOST_WEEKS} at most.")
    percent: float | None = Field(
        description="Of the planned days of the finished weeks. Extra days add nothing."
    )


def adherence(treated_on: Collection[date], goals: Goals, today: date) -> Adherence:
    """With no plan the weeks end at the last treatment, since nothing was missed after it."""
    planned, weeks = goals.days_per_week, []
    first = goals.plan_from or min(treated_on, default=None)
    last = min(today, goals.plan_until or (today if planned else max(treated_on, default=today)))
    if first:
        days = Counter((on - first).days // 7 for on in set(treated_on) if on <= last)
        for number in range((last - first).days // 7 + 1)[-MOST_WEEKS:]:
            starts_on = first + timedelta(weeks=number)
            ends_on = starts_on + timedelta(days=6)
            finished = ends_on < today and ends_on <= (goals.plan_until or today)
            weeks.append(Week(starts_on=starts_on, days=days[number], finished=finished))
    percent = None
    if planned and (kept := [min(week.days, planned) for week in weeks if week.finished]):
        percent = 100 * sum(kept) / (planned * len(kept))
    return Adherence(days_per_week=planned, weeks=weeks, percent=percent)
