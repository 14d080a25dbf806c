"""A station's records on a clock that the test drives."""

import asyncio
import gc
import sys
from datetime import timedelta

import numpy as np
import pytest
from sqlalchemy import func, select

from app.errors import Unavailable
from app.live.audience import Audience
from app.live.cpm.records import Records
from app.live.cpm.run import LiveRun
from app.live.station import Station
from app.storage import cpm_runs, cpm_traces, patients, stations
from app.storage.tables.base import now
from app.storage.tables.cpm import LogRow, RunRow
from app.storage.tables.patients import PatientRow
from app.wire.cpm_link import Event, Status
from app.wire.cpm_plan import MAX_RUN_S, Plan

PLAN = Plan(extension_deg=0, flexion_deg=90, speed_deg_per_min=120)
STATUS = Status(link="a", clock_s=0, state="running")


def running(database, name="Bed 1"):
    run = LiveRun(None, PLAN, None)
    with database.transaction() as db:
        station_id = stations.get_or_create(db, name).id
        patient = patients.save(db, PatientRow(mrn=name, family_name="Test", given_name="Patient"))
        kept = {"side": "left", "mode": "passive", "plan": {}, "prescription": {}, "started_by": "Test"}
        db.add(RunRow(id=run.id, patient_id=patient.id, station_id=station_id, status="running", **kept))
    records = Records(Station(station_id, name, Audience(1), lambda: None), database)
    records.begin(run)
    return records, run


def report(run, time_s, angle_deg):
    progress = run.progress.model_copy(update={"elapsed_s": time_s})
    run.follow(STATUS.model_copy(update={"angle_deg": angle_deg}), progress, None)


def stored(database, run):
    with database.transaction() as db:
        return cpm_runs.get(db, run.id), cpm_traces.read(db, run.id)


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_eight_hours_are_stored_whole_in_flat_memory_and_drawn_with_their_one_peak(database):
    records, run = running(database)
    times_s = np.arange(MAX_RUN_S * 5) / 5
    angles_deg = 45 - 40 * np.cos(times_s / 15)
    angles_deg[77_777] = 91
    blocks = []

    async def run_through():
        for part in np.split(np.column_stack([times_s, angles_deg]), 16):
            for time_s, angle_deg in part.tolist():
                report(run, time_s, angle_deg)
            await records.save()
            gc.collect(0)
            blocks.append(sys.getallocatedblocks())

    asyncio.run(run_through())
    assert blocks[-1] - blocks[3] < len(times_s) / 10
    _, points = stored(database, run)
    np.testing.assert_allclose(points[:, :2], np.column_stack([times_s, angles_deg]), atol=1e-4)
    drawn = cpm_traces.thinned(points, 1000)
    assert (len(drawn), drawn[:, 1].max()) == (1000, 91)
    assert np.all(np.diff(drawn[:, 0]) > 0)


def test_a_commit_whose_answer_was_lost_stores_nothing_twice(database, monkeypatch):
    records, run = running(database)
    commit = database.run

    async def lose_the_answer(work):
        await commit(work)
        raise Unavailable("The connection broke.")

    async def run_through():
        report(run, 0.0, 10)
        records.hear(Event(event_id="e", kind="trigger", run=run.progress))
        monkeypatch.setattr(database, "run", lose_the_answer)
        with pytest.raises(Unavailable):
            await records.save()
        monkeypatch.undo()
        report(run, 0.2, 11)
        await records.save()
        return await database.run(lambda db: db.scalar(select(func.count(LogRow.id))))

    assert asyncio.run(run_through()) == 1
    assert stored(database, run)[1][:, 1].tolist() == [10, 11]


def test_a_station_cannot_end_another_stations_run(database):
    (records, _), (_, other) = running(database), running(database, "Bed 2")
    records.hear(Event(event_id="e", kind="run_ended", end="completed", run=other.progress))
    asyncio.run(records.save())
    assert stored(database, other)[0].status == "running"


def test_a_run_that_no_server_follows_is_interrupted_at_the_time_that_it_was_last_seen(database):
    runs = dict(
        zip(("abandoned", "own", "fresh"), (running(database, name)[1] for name in "ABC"), strict=True)
    )
    last_seen = now() - timedelta(minutes=1)
    with database.transaction() as db:
        for name in ("abandoned", "own"):
            row = cpm_runs.get(db, runs[name].id)
            row.started_at, row.updated_at = last_seen - timedelta(hours=1), last_seen
    with database.transaction() as db:
        cpm_runs.end_abandoned(db, [runs["own"].id])
    rows = [stored(database, run)[0] for run in runs.values()]
    assert [(row.status, row.ended_at) for row in rows] == [
        ("interrupted", last_seen),
        *[("running", None)] * 2,
    ]
