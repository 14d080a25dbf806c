"""From a patient's stored sessions and CPM runs to the items and series of their progress."""

from collections import defaultdict
from datetime import date, datetime
from typing import Any

from sqlalchemy import select

from app.emg.units import to_microvolts
from app.reports.progress.items import CpmItem, EmgPoint, ProgressItem, Spread, days_since, local_day
from app.reports.progress.series import Best, Series, Setup
from app.storage import cpm_runs
from app.storage.database import Db
from app.storage.digests import Digest
from app.storage.tables.patients import PatientRow
from app.storage.tables.sessions import UNDER_WAY, SessionRow
from app.therapy.program import Side


def read_sessions(db: Db, patient: PatientRow) -> tuple[list[ProgressItem], list[Series]]:
    """Oldest first. The series are in the order in which they began."""
    row = SessionRow
    found = db.execute(
        select(row.id, row.started_at, row.side, row.status, row.origin, row.purpose, row.program, row.digest)
        .add_columns(row.station_id, row.device, row.load_kg, row.pain_before, row.pain_after)
        .add_columns(row.excluded_reason)
        .where(row.patient_id == patient.id, row.status.not_in(UNDER_WAY))
        .order_by(row.started_at, row.id)
    )
    items = []
    lines: dict[Setup, list[tuple[str, EmgPoint]]] = defaultdict(list)
    for session in found:
        digest = Digest.model_validate(session.digest) if session.digest else None
        left_out, point = _left_out(session, digest), None
        if digest and not left_out:
            setup = Setup.of(session.side, session.device, digest, session.station_id or session.id)
            line = lines.get(setup)
            if point := _point(
                line[0][1].series if line else setup.key, digest, session.program.get("target")
            ):
                lines[setup].append((session.id, point))
            else:
                left_out = "No round can be trusted."
        items.append(_item(session, digest, patient.surgery_date, left_out, point))
    return items, _series(lines)


def read_cpm_runs(db: Db, patient: PatientRow) -> list[CpmItem]:
    """Those that ran and have ended, oldest first."""
    return [
        CpmItem.model_validate(vars(run) | _days(run.started_at, patient.surgery_date) | {"run_id": run.id})
        for run in cpm_runs.finished(db, patient.id)
    ]


def _days(started_at: datetime, surgery_date: date | None) -> dict[str, Any]:
    on = local_day(started_at)
    return {"on": on, "days_since_surgery": days_since(surgery_date, on)}


def _left_out(session: Any, digest: Digest | None) -> str | None:
    if session.excluded_reason:
        return f"Excluded: {session.excluded_reason}"
    if digest is None:
        return "It has no result."
    return "A reference contraction is not an exercise." if session.purpose == "reference" else None


def _point(series: str, digest: Digest, target: dict[str, Any] | None) -> EmgPoint | None:
    factor = to_microvolts(digest.unit) or 1.0
    vl, vm = Spread.of(digest.vl, factor), Spread.of(digest.vm, factor)
    if not vl or not vm:
        return None
    level = "half of the peak" if digest.hold_basis == "half_peak" else "the target"
    if target and digest.hold_basis == "target":
        level = f"{target['value']:g}{' µV' if target['kind'] == 'microvolts' else '% of the reference'}"
    return EmgPoint(
        series=series,
        vl=vl,
        vm=vm,
        vm_vl_ratio=digest.vm_vl_ratio,
        balance_percent=digest.balance_percent,
        hold_s=digest.hold_s_mean,
        hold_level=level,
    )


def _item(
    session: Any,
    digest: Digest | None,
    surgery_date: date | None,
    left_out: str | None,
    point: EmgPoint | None,
) -> ProgressItem:
    measured: dict[str, Any] = {}
    if digest:
        measured = {
            "unit": digest.unit,
            "delta_rms_sum": digest.delta_rms_sum,
            "vl_rms_max": digest.vl.max,
            "vm_rms_max": digest.vm.max,
            "range_of_motion": digest.range_of_motion,
            "score": digest.score_mean,
            "rounds": digest.rounds,
            "trusted_rounds": digest.trusted_rounds,
            "quality_warnings": digest.quality_warnings,
        }
    return ProgressItem(
        session_id=session.id,
        started_at=session.started_at,
        side=session.side,
        status=session.status,
        origin=session.origin,
        purpose=session.purpose,
        program_name=session.program["name"],
        load_kg=session.load_kg,
        pain_before=session.pain_before,
        pain_after=session.pain_after,
        excluded=bool(session.excluded_reason),
        left_out=left_out,
        point=point,
        **_days(session.started_at, surgery_date),
        **measured,
    )


def _series(lines: dict[Setup, list[tuple[str, EmgPoint]]]) -> list[Series]:
    series = []
    previous: dict[Side, Setup] = {}
    for setup, points in lines.items():
        vl_id, vl = max(points, key=lambda each: each[1].vl.max)
        vm_id, vm = max(points, key=lambda each: each[1].vm.max)
        series.append(
            Series(
                key=setup.key,
                side=setup.side,
                unit=setup.unit,
                label=setup.label,
                reason=setup.reason_after(previous[setup.side]) if setup.side in previous else None,
                caution=setup.caution(len(points)),
                sessions=len(points),
                vl_best=Best(value=vl.vl.max, session_id=vl_id),
                vm_best=Best(value=vm.vm.max, session_id=vm_id),
            )
        )
        previous[setup.side] = setup
    return series
