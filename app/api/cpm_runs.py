"""Stored CPM runs: what was asked, what the machine did, and the signals."""

import math
from collections.abc import AsyncIterator
from datetime import datetime
from functools import partial
from typing import Annotated

from fastapi import Query
from pydantic import Field

from app.api.access import Right, needs
from app.api.fields import Id, Page
from app.api.routing import PageWanted, Router, TheClinic, Who
from app.api.session_signal import CsvResponse, Seconds
from app.errors import NotFound
from app.live.clinic import Clinic
from app.live.views import View
from app.reports import signal_table
from app.storage import cpm_log, cpm_runs, cpm_traces, signals
from app.storage.cpm_log import CpmLogEntry
from app.storage.credentials import Identity
from app.storage.database import Db
from app.storage.tables.cpm import RunRow, RunStatus
from app.therapy.program import Side
from app.wire.cpm_faults import Fault
from app.wire.cpm_plan import Limits, Mode, Plan

router = Router("cpm")

Curve = list[float | None]


class CpmRun(View):
    id: str
    patient_id: str
    station_id: str
    side: Side
    mode: Mode
    status: RunStatus
    end_reason: str | None
    fault: Fault | None
    plan: Plan
    prescription: Limits = Field(description="As it stood at the start.")
    calibration_id: str | None
    recording_id: str | None = Field(description="Null if the station sent no samples.")
    emg_unit: str | None
    cycles: int
    elapsed_s: float
    reached_min_deg: float | None
    reached_max_deg: float | None
    started_by: str
    started_at: datetime
    ended_at: datetime | None


class CpmTrace(View):
    """Columns of one length. Where points are left out, the least and the greatest values are kept."""

    time_s: list[float]
    angle_deg: Curve
    commanded_deg: Curve
    knee_deg: Curve = Field(description="From the run's `angle_source`.")
    effort_level: Curve = Field(description="Of the driving channel, in an EMG mode.")
    vl_rms: Curve
    vm_rms: Curve


@router.get("/cpm-runs")
@needs(Right.READ)
async def list_cpm_runs(
    clinic: TheClinic,
    who: Who,
    paging: PageWanted,
    patient_id: Id | None = None,
    station_id: Id | None = None,
    side: Side | None = None,
) -> Page[CpmRun]:
    """Newest first."""
    await clinic.machines.save()
    rows, cursor = await clinic.database.run(
        lambda db: cpm_runs.listed(db, paging, patient_id=patient_id, station_id=station_id, side=side)
    )
    await clinic.readings.record(who, "CPM runs", patient_id)
    return Page(items=[CpmRun.model_validate(row) for row in rows], next=cursor)


@router.get("/cpm-runs/{run_id}")
@needs(Right.READ)
async def read_cpm_run(run_id: str, clinic: TheClinic, who: Who) -> CpmRun:
    return CpmRun.model_validate(await _opened(clinic, who, run_id))


@router.get("/cpm-runs/{run_id}/trace")
@needs(Right.READ)
async def read_cpm_trace(
    run_id: str,
    clinic: TheClinic,
    who: Who,
    start_s: Seconds = 0,
    end_s: Seconds = 1e7,
    points: Annotated[int, Query(ge=2, le=10_000, description="At most this many.")] = 2000,
) -> CpmTrace:
    """Angles and EMG levels, stored five times a second. It works while the run goes on, too."""

    def read(db: Db) -> CpmTrace:
        columns = cpm_traces.thinned(cpm_traces.read(db, run_id, start_s, end_s), points).T.tolist()
        known = ([None if math.isnan(value) else float(f"{value:.7g}") for value in each] for each in columns)
        return CpmTrace.model_validate(dict(zip(cpm_traces.Point._fields, known, strict=True)))

    await _opened(clinic, who, run_id)
    return await clinic.database.run(read)


@router.get("/cpm-runs/{run_id}/log")
@needs(Right.READ)
async def read_cpm_run_log(run_id: str, clinic: TheClinic, who: Who, paging: PageWanted) -> Page[CpmLogEntry]:
    """Its commands, triggers and faults, newest first."""
    await _opened(clinic, who, run_id)
    rows, cursor = await clinic.database.run(lambda db: cpm_log.listed(db, paging, run_id=run_id))
    return Page(items=[CpmLogEntry.model_validate(row) for row in rows], next=cursor)


@router.get("/cpm-runs/{run_id}/signal.csv", response_class=CsvResponse)
@needs(Right.READ)
async def download_cpm_signal(run_id: str, clinic: TheClinic, who: Who) -> CsvResponse:
    """Every raw sample of the run, in the form of a session's `signal.csv`."""
    if not (recording_id := (await _opened(clinic, who, run_id)).recording_id):
        raise NotFound("This run has no samples, since its station sent none.")
    read = partial(signals.read, recording_id=recording_id)
    whole = await clinic.database.run(partial(read, stop=0))
    heading = signal_table.heading(whole.layout)

    async def lines() -> AsyncIterator[bytes]:
        yield heading
        for start in range(0, whole.samples, signal_table.ROWS_AT_ONCE):  # hours of it never lie in memory
            stop = min(start + signal_table.ROWS_AT_ONCE, whole.samples)
            part = await clinic.database.run(partial(read, start=start, stop=stop))
            yield await clinic.workers_for(whole.size).run(signal_table.rows, part, start, stop)

    return CsvResponse(
        lines(), headers={"Content-Disposition": f'attachment; filename="cpm-run-{run_id}.csv"'}
    )


async def _opened(clinic: Clinic, who: Identity, run_id: str) -> RunRow:
    await clinic.machines.save()
    run = await clinic.database.run(lambda db: cpm_runs.get(db, run_id))
    await clinic.readings.record(who, "CPM run", run.patient_id, run_id)
    return run
