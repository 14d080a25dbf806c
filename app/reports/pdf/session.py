"""The one-page report of a session: `session_pdf(gather_session(db, session))`."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from sqlalchemy import select

from app.emg.result import MuscleResult, Result, Symmetry
from app.errors import Conflict
from app.reports.pdf import wording
from app.reports.pdf.heading import Heading
from app.reports.pdf.session_charts import maxima_chart, sum_unit, telling_rounds, time_charts
from app.reports.pdf.session_rounds import rounds_table
from app.reports.pdf.typeset import typeset
from app.reports.pdf.wording import Amplitudes, counted, number, own_words, percent
from app.reports.progress.items import days_since, local_day
from app.storage import patients, sessions, signals
from app.storage.database import Db
from app.storage.plans import SessionPlan, result_of
from app.storage.signals import StoredSignal
from app.storage.tables.base import now
from app.storage.tables.sessions import MarkerRow, SessionRow

MOST_WARNINGS = 4
MOST_MARKERS = 6


@dataclass(frozen=True)
class SessionReport:
    """All that the report needs from the database. It is cheap to hand to a worker process."""

    heading: Heading
    title: str
    facts: list[tuple[str, str]]
    alerts: list[str]
    remarks: list[str]
    pain: str
    session_id: str
    plan: SessionPlan
    result: Result
    stored: StoredSignal
    symmetry: Symmetry | None


def gather_session(db: Db, session: SessionRow) -> SessionReport:
    sessions.require_ended(session)
    result = result_of(session)
    if not result or not result.samples:
        raise Conflict("This session has no result to report: it ended before any signal was analysed.")
    patient, plan = patients.get(db, session.patient_id), SessionPlan.of(session)
    compared = sessions.visit_symmetry(db, session)
    return SessionReport(
        heading=Heading.of(patient, now()),
        title=f"{session.side.capitalize()} knee, {wording.moment(session.started_at)}",
        facts=_facts(session, plan, patient.surgery_date),
        alerts=_alerts(session),
        remarks=_remarks(db, session),
        pain=wording.pain(session.pain_before, session.pain_after),
        session_id=session.id,
        plan=plan,
        result=result,
        stored=signals.read(db, session.recording_id),
        symmetry=compared[2] if compared else None,
    )


def session_pdf(report: SessionReport) -> bytes:
    """Heavy: call it in a worker process."""
    result = report.result
    peaks = [peak for each in telling_rounds(result) for peak in (each.vl_rms_max, each.vm_rms_max) if peak]
    scale = Amplitudes.reaching(max(peaks, default=None), result.unit)
    data = {
        "heading": report.heading,
        "title": report.title,
        "facts": report.facts,
        "alerts": report.alerts,
        "tiles": _tiles(report, scale),
        "charts": time_charts(report.stored.signal(), report.plan, result, scale),
        "maxima": maxima_chart(result, scale),
        "rounds": rounds_table(result, scale),
        "summary": result.summary + _symmetry(report.symmetry),
        "warnings": _warnings(result),
        "remarks": report.remarks,
        "method": _method(report),
    }
    return typeset("session", data)


def _facts(session: SessionRow, plan: SessionPlan, surgery_date: date | None) -> list[tuple[str, str]]:
    days = days_since(surgery_date, local_day(session.started_at))
    facts = {
        "Program": own_words(plan.timeline.program.name, 60),
        "Load": session.load_kg is not None and f"{session.load_kg:g} kg",
        "Before surgery" if days and days < 0 else "Since surgery": days is not None
        and counted(abs(days), "day"),
        "Imported by" if session.origin == "import" else "Run by": own_words(session.started_by, 40),
    }
    return [(label, value) for label, value in facts.items() if value]


def _alerts(session: SessionRow) -> list[str]:
    alerts = []
    if session.status != "completed":
        alerts.append(
            f"This session was {session.status} before its end. {own_words(session.end_reason or '', 120)}"
        )
    if session.excluded_reason:
        alerts.append(f"Excluded from progress: {own_words(session.excluded_reason, 160)}")
    return alerts


def _remarks(db: Db, session: SessionRow) -> list[str]:
    markers = db.scalars(
        select(MarkerRow).where(MarkerRow.session_id == session.id).order_by(MarkerRow.at_s)
    ).all()
    marked = [
        f"At {number(marker.at_s, 0, 's')}: {own_words(marker.text, 50)}" for marker in markers[:MOST_MARKERS]
    ]
    if len(markers) > MOST_MARKERS:
        marked.append(f"and {counted(len(markers) - MOST_MARKERS, 'more marker')}")
    return [remark for remark in (own_words(session.notes or "", 400), "; ".join(marked)) if remark]


def _tiles(report: SessionReport, scale: Amplitudes) -> list[dict[str, Any]]:
    result, motion = report.result, report.result.range_of_motion

    def peak(colour: str, muscle: MuscleResult) -> tuple[str, str, str, str]:
        spread = f"{scale.digits(muscle.peak_min)} to {scale.digits(muscle.peak_max)}"
        note = "no trusted round" if muscle.peak_mean is None else spread
        return f"{colour.upper()} mean peak", scale.text(muscle.peak_mean), note, f"{colour}-ink"

    tiles = [
        peak("vl", result.vl),
        peak("vm", result.vm),
        (
            "VM:VL",
            percent(result.vm_vl_ratio),
            f"{result.trusted_rounds} of {len(result.rounds)} rounds",
            "ink",
        ),
        (
            "Delta sum",
            Amplitudes.reaching(result.delta_rms_sum, None).digits(result.delta_rms_sum),
            f"{sum_unit(result)}, all rounds",
            "ink",
        ),
        ("Hold", number(result.hold_s_mean, 1, "s"), "a round", "ink"),
        (
            "Flexion",
            wording.flexion(motion),
            "0 is straight",
            "ink",
        ),
        ("Pain, 0 to 10", report.pain, "before / after", "ink"),
    ]
    return [dict(zip(("label", "value", "note", "colour"), tile, strict=True)) for tile in tiles]


def _symmetry(symmetry: Symmetry | None) -> list[str]:
    if not symmetry or symmetry.vl_percent is None or symmetry.vm_percent is None:
        return []
    return [
        f"At this visit the affected leg reached {symmetry.vl_percent:.0f}% of the other for VL, "
        f"and {symmetry.vm_percent:.0f}% for VM."
    ]


def _warnings(result: Result) -> list[str]:
    """The gravest in full, and the others by name."""
    lines = [own_words(warning.message, 260) for warning in result.warnings[:MOST_WARNINGS]]
    if others := result.warnings[MOST_WARNINGS:]:
        names = (
            f"{each.code.replace('_', ' ')}{f' ({each.channel})' if each.channel else ''}" for each in others
        )
        lines.append(f"Also: {', '.join(dict.fromkeys(names))}.")
    return lines


def _method(report: SessionReport) -> str:
    result = report.result
    notch = f", {result.notch_hz} Hz notch" if result.notch_hz else ""
    return (
        f"{own_words(report.stored.layout.device, 60) or 'Unnamed device'}, {result.sample_rate_hz:g} Hz. "
        f"Filter: {result.filter}{notch}. RMS over {counted(result.window_samples, 'sample')}. "
        f"{counted(result.missing_samples, 'sample')} missing. Analysis {result.analysis_version}.\n"
        f"Session {report.session_id}."
    )
