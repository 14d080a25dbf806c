"""The demo's past CPM runs: an ideal machine that follows its plan, a little further at each visit."""

from datetime import date, datetime, time, timedelta

import numpy as np

from app.cli.demo_patients import AUTHOR, DemoPatient
from app.storage import cpm_runs, cpm_traces, stations
from app.storage.database import Db
from app.storage.tables.cpm import RunRow
from app.wire.cpm_plan import Limits, Plan

PRESCRIPTION = Limits(min_deg=0, max_deg=100, max_speed_deg_per_min=150)
STATION = "Demo history"
CYCLES = 12


def add_cpm_runs(db: Db, patient_id: str, demo: DemoPatient, surgery_date: date) -> None:
    for visit, day in enumerate(demo.visits[: demo.cpm_visits]):
        station = stations.get_or_create(db, STATION)
        station.archived = True  # nothing is connected to it
        plan = Plan(
            extension_deg=max(0, 10 - 3 * visit),
            flexion_deg=min(55 + 8 * visit, PRESCRIPTION.max_deg),
            speed_deg_per_min=120,
            cycles=CYCLES,
        )
        points = _path(plan)
        run = RunRow(
            patient_id=patient_id,
            station_id=station.id,
            side=demo.side,
            mode=plan.mode,
            status="running",
            plan=plan.model_dump(mode="json"),
            prescription=PRESCRIPTION.model_dump(),
            cycles=CYCLES,
            elapsed_s=points[-1].time_s,
            reached_min_deg=plan.extension_deg,
            reached_max_deg=plan.flexion_deg,
            started_by=AUTHOR,
            started_at=datetime.combine(surgery_date + timedelta(days=day), time(8)).astimezone(),
        )
        db.add(run)
        cpm_runs.end(
            db, run, "completed", at=run.started_at + timedelta(seconds=run.elapsed_s), announce=False
        )
        cpm_traces.append(db, run.id, points)


def _path(plan: Plan) -> list[cpm_traces.Point]:
    """Two points a second."""
    low, high = plan.extension_deg, plan.flexion_deg
    stroke_s = 60 * (high - low) / plan.speed_deg_per_min
    turns_s = np.cumsum([0, stroke_s, plan.flexion_pause_s, stroke_s, plan.extension_pause_s])
    times_s = np.arange(0, CYCLES * turns_s[-1] + 0.25, 0.5)
    angles = np.interp(times_s % turns_s[-1], turns_s, [low, high, high, low, low])
    return [cpm_traces.Point(at, deg, deg) for at, deg in zip(times_s.tolist(), angles.tolist(), strict=True)]
