"""The progress report: goals and adherence, each side's charts, and every session and CPM run."""

from dataclasses import dataclass
from typing import Any

from app.reports.pdf import wording
from app.reports.pdf.heading import Heading
from app.reports.pdf.progress_charts import SideCharts, adherence_chart
from app.reports.pdf.typeset import typeset
from app.reports.pdf.wording import (
    UNKNOWN,
    Amplitudes,
    brief,
    counted,
    day,
    flexion,
    number,
    own_words,
    percent,
    span,
)
from app.reports.progress.goals import GoalProgress
from app.reports.progress.items import CpmItem, ProgressItem
from app.reports.progress.overview import Progress, progress_of
from app.reports.progress.plain import affected_first
from app.storage.database import Db
from app.storage.tables.base import now
from app.storage.tables.patients import PatientRow
from app.therapy.program import Side

MOST_LISTED = 1000
MOST_DESCRIBED_SERIES = 8
CPM_MODES = {
    "passive": "Passive",
    "emg_target": "EMG target",
    "emg_trigger": "EMG trigger",
    "emg_proportional": "EMG proportional",
}


@dataclass(frozen=True)
class ProgressReport:
    heading: Heading
    progress: Progress
    affected_side: str | None


def gather_progress(db: Db, patient: PatientRow) -> ProgressReport:
    return ProgressReport(Heading.of(patient, now()), progress_of(db, patient), patient.affected_side)


def progress_pdf(report: ProgressReport) -> bytes:
    """Heavy: call it in a worker process."""
    progress, affected_side = report.progress, report.affected_side
    names = {
        series.key: f"{side[0].upper()}{number}"
        for side in affected_first(affected_side)
        for number, series in enumerate((each for each in progress.series if each.side == side), start=1)
    }
    scales = {
        series.key: Amplitudes.reaching(max(series.vl_best.value, series.vm_best.value), series.unit)
        for series in progress.series
    }
    dates = [each.on for each in (*progress.items, *progress.cpm_runs)]
    adherence = progress.adherence
    sides = [_side(progress, side, affected_side, names, scales) for side in affected_first(affected_side)]
    data = {
        "heading": report.heading,
        "title": f"{day(min(dates))} to {day(max(dates))}" if dates else "No treatment yet",
        "facts": _facts(progress),
        "goals": [_goal(goal) for goal in progress.goals],
        "adherence": adherence_chart(adherence) if adherence.weeks else None,
        "sides": [side for side in sides if side["charts"]],
        "sessions": {
            "head": [
                "Date",
                "Day",
                "Side",
                "Series",
                "VL peak",
                "VM peak",
                "VM:VL",
                "Hold, s",
                "Flexion",
                "Load",
                "Pain",
                "Remark",
            ],
            "rows": [_session(item, names, scales) for item in progress.items[-MOST_LISTED:]],
            "note": "A peak is the mean of the maxima of the trusted rounds. Pain is before / after."
            + _cut(progress.items),
        },
        "runs": {
            "head": ["Date", "Day", "Side", "Mode", "Flexion", "Cycles", "Minutes", "End"],
            "rows": [_run(run) for run in progress.cpm_runs[-MOST_LISTED:]],
            "note": _cut(progress.cpm_runs),
        },
    }
    return typeset("progress", data)


def _facts(progress: Progress) -> list[tuple[str, str]]:
    adherence, excluded = progress.adherence, sum(item.excluded for item in progress.items)
    planned = adherence.days_per_week
    facts = {
        "Sessions": f"{len(progress.items)}{f' ({excluded} excluded)' if excluded else ''}",
        "CPM runs": progress.cpm_runs and str(len(progress.cpm_runs)),
        "Plan": planned and f"{counted(planned, 'day')} a week",
        "Adherence": adherence.percent is not None and number(adherence.percent, 0, "%"),
    }
    return [(label, value) for label, value in facts.items() if value]


def _goal(goal: GoalProgress) -> dict[str, Any]:
    aim = f"{'at most' if goal.lower_is_better else 'at least'} {brief(goal.value, goal.unit)}"
    return {
        "label": f"{goal.label}, {goal.side}",
        "aim": f"{aim} by {day(goal.by)}" if goal.by else aim,
        "course": "not measured yet"
        if goal.latest is None
        else f"first {brief(goal.first)}, now {brief(goal.latest, goal.unit)}",
        "share": (goal.percent or 0) / 100,
        "met": goal.met,
    }


def _side(
    progress: Progress,
    side: Side,
    affected_side: str | None,
    names: dict[str, str],
    scales: dict[str, Amplitudes],
) -> dict[str, Any]:
    series = [each for each in progress.series if each.side == side]
    notes = []
    if len(series) > MOST_DESCRIBED_SERIES:
        notes.append(f"The last {MOST_DESCRIBED_SERIES} of {len(series)} series:")
    for each in series[-MOST_DESCRIBED_SERIES:]:
        scale = scales[each.key]
        best = f"Best round: VL {scale.text(each.vl_best.value)}, VM {scale.text(each.vm_best.value)}."
        sentences = (
            f"{each.label}.",
            each.reason and f"Not joined to the one before. {each.reason}",
            each.caution,
            best,
        )
        said = own_words(" ".join(filter(None, sentences)), 900)
        notes.append(f"Series {names[each.key]}, {counted(each.sessions, 'session')}: {said}")
    levels = dict.fromkeys(
        item.point.hold_level for item in progress.items if item.point and item.side == side
    )
    if levels:
        apart = ", each with a line of its own" if len(levels) > 1 else ""
        notes.append(f"Hold time is the time above {' or '.join(list(levels)[-6:])}{apart}.")
    return {
        "title": f"{side.capitalize()} knee{', affected' if affected_side in (side, 'both') else ''}",
        "axis": f"By {'days since surgery' if progress.surgery_date else 'date'}. A dashed line is a goal.",
        "charts": SideCharts(progress, side, names).charts(),
        "notes": notes,
    }


def _session(item: ProgressItem, names: dict[str, str], scales: dict[str, Amplitudes]) -> list[str]:
    measured = [UNKNOWN] * 5
    if point := item.point:
        peaks = [scales[point.series].text(muscle.mean) for muscle in (point.vl, point.vm)]
        measured = [names[point.series], *peaks, percent(point.vm_vl_ratio), number(point.hold_s, 1)]
    remarks = [code.replace("_", " ") for code in item.quality_warnings]
    if item.trusted_rounds < item.rounds:
        remarks.append(f"{item.trusted_rounds} of {item.rounds} rounds count")
    if item.status != "completed":
        remarks.append(item.status)
    return [
        day(item.on),
        number(item.days_since_surgery),
        item.side.capitalize(),
        *measured,
        flexion(item.range_of_motion),
        UNKNOWN if item.load_kg is None else f"{item.load_kg:g}\u00a0kg",
        wording.pain(item.pain_before, item.pain_after),
        own_words(item.left_out or "; ".join(remarks).capitalize(), 120),
    ]


def _run(run: CpmItem) -> list[str]:
    return [
        day(run.on),
        number(run.days_since_surgery),
        run.side.capitalize(),
        CPM_MODES[run.mode],
        span(run.reached_min_deg, run.reached_max_deg),
        number(run.cycles),
        number(run.elapsed_s / 60, 1),
        run.status.capitalize(),
    ]


def _cut(listed: list[Any]) -> str:
    return f" These are the last {MOST_LISTED:,} of {len(listed):,}." if len(listed) > MOST_LISTED else ""
