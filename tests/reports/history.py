"""Stored sessions of plain sines, whose RMS is known: the amplitude over the root of two."""

from datetime import date, datetime, time, timedelta

import numpy as np

from app.emg.inputs import Processing
from app.storage import patients, sessions, signals, stations
from app.storage.plans import SessionPlan
from app.storage.signals import StoredSignal
from app.storage.tables.cpm import RunRow
from app.storage.tables.patients import PatientRow
from app.storage.tables.sessions import SessionRow
from app.therapy.program import Program
from app.therapy.timeline import Timeline
from app.wire.stream import Channel, Layout

SURGERY = date(2025, 3, 1)
PROGRAM = Program(name="Three rounds", rounds=3, round_seconds=4)
UNFILTERED = Processing()


def at_day(day):
    return datetime.combine(SURGERY + timedelta(days=day), time(12)).astimezone()


def add_patient(db, **columns):
    usual = {"mrn": "T-1", "family_name": "Example", "given_name": "Pat", "surgery_date": SURGERY}
    return patients.save(db, PatientRow(**usual | columns))


def sines(vl_rms, vm_rms, program=PROGRAM, rate_hz=1000):
    """VL, VM and the angle. Each round has effort in its middle half; a level is one number, or one per round."""
    per_round = round(program.round_seconds * rate_hz)
    time_s = np.arange(per_round * program.rounds) / rate_hz
    working = np.abs(np.arange(len(time_s)) % per_round / per_round - 0.45) < 0.25
    muscles = [
        np.where(working, np.repeat(np.broadcast_to(rms, program.rounds), per_round), 0.01 * np.mean(rms))
        * np.sqrt(2)
        * np.sin(2 * np.pi * hz * time_s * rate_hz / 1000)
        for rms, hz in ((vl_rms, 83), (vm_rms, 97))
    ]
    return np.column_stack([*muscles, np.where(working, 10.0, 80.0)])


def add_session(
    db,
    patient,
    day,
    values=None,
    *,
    unit="mV",
    device="Amplifier A",
    rate_hz=1000,
    program=PROGRAM,
    processing=UNFILTERED,
    station=None,
    status="completed",
    **columns,
):
    channels = (
        Channel(name="VL", role="vl", unit=unit),
        Channel(name="VM", role="vm", unit=unit),
        Channel(name="knee", role="angle", unit="deg"),
    )
    layout = Layout(sample_rate_hz=rate_hz, encoding="float64", channels=channels, device=device)
    stored = StoredSignal.of(layout, sines(0.2, 0.1, program, rate_hz) if values is None else values)
    plan = SessionPlan(Timeline.of(program, rate_hz), processing, program.target_levels(unit, None))
    session = SessionRow(
        patient_id=patient.id,
        station_id=station and stations.get_or_create(db, station).id,
        recording_id=signals.create(db, stored),
        device=device,
        started_at=at_day(day),
        **plan.columns() | {"side": "left", "started_by": "test"} | columns,
    )
    sessions.end(db, session, status, plan.analysed(stored) if stored.samples else None)
    return session


def add_run(db, patient, day, flexion_deg, status="completed"):
    run = RunRow(
        patient_id=patient.id,
        station_id=stations.get_or_create(db, "Machine").id,
        side="left",
        mode="passive",
        status=status,
        plan={},
        prescription={},
        cycles=7,
        elapsed_s=600,
        reached_min_deg=0,
        reached_max_deg=flexion_deg,
        started_by="test",
        started_at=at_day(day) - timedelta(hours=1),
    )
    db.add(run)
    db.flush()
    return run
