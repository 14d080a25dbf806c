"""The demo's weeks of history: simulated, put through the real analysis, and stored like real sessions."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta

import numpy as np
from sqlalchemy import select

from app.cli.demo_cpm_runs import PRESCRIPTION, add_cpm_runs
from app.cli.demo_patients import AUTHOR, DEMO_PATIENTS, DemoPatient
from app.emg.comparison import reference_from
from app.emg.inputs import Processing, Reference
from app.fhir.elements import knee
from app.fhir.parameters import Context
from app.fhir.service_requests import save_order
from app.reports.progress.goals import Goal, Goals
from app.reports.progress.items import local_day
from app.simulator.patient import Patient, Traits
from app.storage import cpm_prescriptions, patients, sessions, signals
from app.storage.database import Database, Db
from app.storage.plans import SessionPlan
from app.storage.signals import StoredSignal
from app.storage.tables.base import now
from app.storage.tables.patients import PatientRow
from app.storage.tables.sessions import SessionRow
from app.therapy.presets import PRESETS, PUBLISHED
from app.therapy.program import Side
from app.therapy.timeline import Timeline
from app.wire.stream import Cue

OTHER_LEG_EVERY = 3  # visits
LOOSE_ELECTRODE_VISIT = 8


@dataclass(frozen=True)
class _Exercise:
    side: Side
    started_at: datetime
    traits: Traits
    load_kg: float | None = None
    pain: tuple[int | None, int | None] = (None, None)
    program_id: str = PUBLISHED
    loose_electrode: bool = False
    hold_share: float = 1.0  # of the hold, after which the leg sinks


def seed(database: Database) -> None:
    """All or nothing, and nothing if a demo patient is there already."""
    with database.transaction() as db:
        if db.scalar(select(PatientRow.id).where(PatientRow.demo).limit(1)):
            return
        for number, demo in enumerate(DEMO_PATIENTS, start=1):
            surgery_date = local_day(now()) - timedelta(days=demo.visits[-1] + 1)
            patient = _admit(db, demo, number, surgery_date)
            references: dict[tuple[date, Side], Reference | None] = {}
            for exercise in _course(demo, number, surgery_date):
                visit = (exercise.started_at.date(), exercise.side)
                references[visit] = _perform(db, patient, exercise, references.get(visit))
            add_cpm_runs(db, patient.id, demo, surgery_date)
            if number % 2:
                _order_more(db, patient.id, demo)


def _order_more(db: Db, patient_id: str, demo: DemoPatient) -> None:
    order = {
        "resourceType": "ServiceRequest",
        "status": "active",
        "intent": "order",
        "code": {"text": "Quadriceps training"},
        "subject": {"reference": f"Patient/{patient_id}"},
        "bodySite": [knee(demo.side)],
        "occurrenceTiming": {"repeat": {"count": 6}},
        "requester": {"display": AUTHOR},
        "reasonCode": [{"text": demo.diagnosis}],
    }
    save_order(Context(db, "", None), order, None)


def _admit(db: Db, demo: DemoPatient, number: int, surgery_date: date) -> PatientRow:
    side = demo.side
    targets = [
        Goal(measure="vm_peak_uv", side=side, value=260, by=surgery_date + timedelta(weeks=12)),
        Goal(measure="extension_lag_deg", side=side, value=5, by=surgery_date + timedelta(weeks=8)),
        Goal(measure="load_kg", side=side, value=4),
        Goal(measure="pain", side=side, value=2),
    ]
    patient = PatientRow(
        mrn=f"DEMO-{number:03}",
        family_name=demo.family_name,
        given_name=demo.given_name,
        birth_date=demo.birth_date,
        sex=demo.sex,
        weight_kg=demo.weight_kg,
        affected_side=side,
        diagnosis=demo.diagnosis,
        surgery_date=surgery_date,
        notes="A demo patient. Every session is simulated.",
        program_id=PUBLISHED,
        goals=Goals(targets=targets, days_per_week=demo.days_per_week).model_dump(mode="json"),
        demo=True,
    )
    patients.save(db, patient)
    cpm_prescriptions.prescribe(db, patient.id, side, PRESCRIPTION, AUTHOR)
    return patient


def _course(demo: DemoPatient, number: int, surgery_date: date) -> Iterator[_Exercise]:
    """Recovery is quick at first and then levels off, with good days and bad ones."""
    random = np.random.default_rng(number)
    other_side: Side = "left" if demo.side == "right" else "right"
    for visit, day in enumerate(demo.visits):
        at = datetime.combine(surgery_date + timedelta(days=day), time(8 + number, 30)).astimezone()
        elapsed = (day - demo.visits[0]) / (demo.visits[-1] - demo.visits[0])
        recovery = demo.recovery * float(np.expm1(-1.6 * elapsed) / np.expm1(-1.6))
        placement, balance, ache = random.normal(0, (0.04, 0.025, 0.5)).tolist()
        traits = Traits(
            strength_mv=(0.1 + 0.2 * recovery) * (1 + placement),
            vm_to_vl=0.5 + 0.3 * recovery + balance,
            fatigue=0.12 - 0.08 * recovery,
            variability=0.11 - 0.05 * recovery,
            extension_deg=24 - 22 * recovery,
            flexion_deg=68 + 22 * recovery,
            seed=1000 * number + visit,
        )
        pain = round(max(0, 5 - 4.5 * recovery + ache))
        load_kg = round(6 * recovery) / 2
        last = day == demo.visits[-1]
        if last and number == 1:
            utmost = replace(traits, strength_mv=1.6 * traits.strength_mv)
            yield _Exercise(demo.side, at - timedelta(minutes=5), utmost, program_id="reference")
        if last or visit % OTHER_LEG_EVERY == 0:
            healthy = Traits((0.33 + 0.02 * recovery) * (1 - placement), 0.88 - balance, 0.03, 0.05, 0, 92)
            yield _Exercise(other_side, at, replace(healthy, seed=traits.seed + 500), load_kg)
        yield _Exercise(
            demo.side,
            at + timedelta(minutes=6),
            traits,
            load_kg,
            (pain, pain + (recovery < 0.8)),
            loose_electrode=visit == LOOSE_ELECTRODE_VISIT,
            hold_share=min(1, 0.3 + 0.75 * recovery + balance),
        )


def _perform(
    db: Db, patient: PatientRow, exercise: _Exercise, reference: Reference | None
) -> Reference | None:
    """Stores one session, and returns the visit's reference contraction as it stands afterwards."""
    body = Patient(exercise.traits)
    layout, program = body.layout, PRESETS[exercise.program_id]
    timeline = Timeline.of(program, layout.sample_rate_hz)
    numbers = layout.numbers(body.perform(_cues(timeline, exercise.hold_share))).copy()
    if exercise.loose_electrode:  # VM lies on the converter's rail for part of round 3
        span = timeline.spans[2]
        numbers[span.start + 2000 : span.start + 2400, layout.column("vm")] = np.iinfo(np.int16).max
    stored = StoredSignal.of(layout, numbers)
    plan = SessionPlan(timeline, Processing(layout.filter, layout.notch_hz), reference=reference)
    session = SessionRow(
        patient_id=patient.id,
        recording_id=signals.create(db, stored),
        origin="demo",
        side=exercise.side,
        program_id=exercise.program_id,
        device=layout.device,
        load_kg=exercise.load_kg,
        pain_before=exercise.pain[0],
        pain_after=exercise.pain[1],
        started_by=AUTHOR,
        started_at=exercise.started_at,
        ended_at=exercise.started_at + timedelta(seconds=program.duration_s),
        **plan.columns(),
    )
    result = plan.analysed(stored)
    sessions.end(db, session, "completed", result)
    return reference_from(result, session.id) if program.purpose == "reference" else reference


def _cues(timeline: Timeline, hold_share: float) -> Iterator[tuple[Cue, int]]:
    at = 0
    while at < timeline.end:
        phase = timeline.phase(at)
        samples = phase.stop_sample - at
        kept_up = round(samples * hold_share) if phase.cue == "hold" else samples
        yield phase.cue, kept_up
        if kept_up < samples:
            yield "lower", samples - kept_up
        at = phase.stop_sample
