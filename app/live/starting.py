"""Starts a session: the station records from this moment, and the database has the last word."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from app.emg.inputs import sample_at
from app.errors import Conflict, Unavailable
from app.live.claim import require_held
from app.live.clinic import Clinic
from app.live.feed import Feed
from app.live.metering import processing_of
from app.live.recorder import Recorder
from app.live.session import LiveSession
from app.live.station import Station
from app.live.views import PatientName
from app.storage import audit, patients, programs, sessions
from app.storage.credentials import Identity
from app.storage.database import Db
from app.storage.plans import SessionPlan
from app.storage.signals import muscle_columns
from app.storage.tables.base import new_id, now
from app.storage.tables.recordings import RecordingRow
from app.storage.tables.sessions import SessionRow
from app.storage.tables.stations import StationRow
from app.therapy.program import Side
from app.therapy.timeline import Timeline
from app.wire.stream import Layout

MAX_VALUES = 250_000_000  # of all channels together: two hours of 16 channels at 2 kHz, and some to spare
LAST_RESULT_WAIT_S = 15


@dataclass(frozen=True)
class Order:
    """`also` writes what belongs in the same transaction as the new row. It may refuse by raising."""

    session_id: str
    patient_id: str
    side: Side
    program_id: str
    load_kg: float | None
    pain_before: int | None
    count_in_s: float
    who: Identity
    also: Callable[[Db, SessionRow], None]


async def start_session(clinic: Clinic, station: Station, order: Order) -> None:
    with station.occupied("a session is starting"):
        await clinic.database.run(lambda db: _check(db, order))
        await _last_result_saved(station)
        feed = station.online_feed()
        patient, plan = await clinic.database.run(lambda db: _planned(db, order, feed.layout))
        if station.online_feed() is not feed:
            raise Conflict("The station's device changed meanwhile. Try again.")
        session = _recording(station, feed, order, patient, plan)
    clinic.quick.warm_up("app.live.finishing")
    check, course = station.signal_check, session.course()

    def insert(db: Db) -> None:
        require_held(db, station.id, station.claim)
        recorder = session.recorder
        layout = feed.layout.model_dump(mode="json")
        db.add(
            RecordingRow(
                id=recorder.recording_id,
                layout=layout,
                stream_id=feed.stream_id,
                stream_offset=recorder.start,
            )
        )
        db.flush()
        row = SessionRow(
            id=session.id,
            patient_id=patient.id,
            station_id=station.id,
            recording_id=recorder.recording_id,
            side=order.side,
            status="running",
            program_id=order.program_id,
            device=feed.layout.device,
            signal_check=check and check.model_dump(mode="json"),
            load_kg=session.load_kg,
            pain_before=order.pain_before,
            started_by=order.who.name,
            **plan.columns() | {"timeline": course},
        )
        db.add(row)
        db.flush()
        order.also(db, row)
        audit.record(db, order.who, "create", "session", patient.id, session.id)

    try:
        await clinic.database.run(insert)
    except (Unavailable, asyncio.CancelledError):
        clinic.tasks.start(_settle_doubt(clinic, station, session, order.who))
        raise
    except BaseException:
        _withdraw(station, session)
        raise
    _show(station, session, order.who)


def _check(db: Db, order: Order) -> None:
    """A mistake in the request is named before any trouble at the station."""
    patients.get_for_treatment(db, order.patient_id)
    programs.get(db, order.program_id)


async def _last_result_saved(station: Station) -> None:
    if station.sessions:
        try:
            await asyncio.wait_for(station.sessions[-1].result_saved.wait(), LAST_RESULT_WAIT_S)
        except TimeoutError:
            raise Conflict("The station's last session is still being saved. Try again shortly.") from None


def _planned(db: Db, order: Order, layout: Layout) -> tuple[PatientName, SessionPlan]:
    patient, program = patients.get_for_treatment(db, order.patient_id), programs.get(db, order.program_id)
    unit = layout.channels[muscle_columns(layout)[0]].unit
    timeline = Timeline.of(program, layout.sample_rate_hz)
    if timeline.end * len(layout.channels) > MAX_VALUES:
        raise Conflict(
            f"At this station the program would record more than the limit of {MAX_VALUES:,} values. "
            "Choose a shorter program, or record fewer channels."
        )
    processing = processing_of(layout)
    reference = None
    if program.purpose != "reference":
        reference = sessions.visit_reference(db, patient.id, order.side, layout, processing)
    plan = SessionPlan(timeline, processing, program.target_levels(unit, reference), reference)
    return PatientName.model_validate(patient), plan


def _recording(
    station: Station, feed: Feed, order: Order, patient: PatientName, plan: SessionPlan
) -> LiveSession:
    """The recorder comes before the row, so that the bridge is never told to forget the first samples."""
    count_in = sample_at(order.count_in_s, feed.layout.sample_rate_hz)
    start = (feed.next_sample or 0) + count_in
    recorder = Recorder(new_id(), feed.stream_id, feed.layout, start, start + plan.timeline.end)
    load_kg = plan.timeline.program.load_kg if order.load_kg is None else order.load_kg
    session = LiveSession(order.session_id, patient, order.side, load_kg, plan, recorder, now(), -count_in)
    station.recorders.append(recorder)
    station.sessions.append(session)
    return session


def _show(station: Station, session: LiveSession, who: Identity) -> None:
    session.recorder.registered = True
    station.shown, station.signal_check = session, None
    station.attendants.add(who.credential_id)
    station.session_changed(session)


def _withdraw(station: Station, session: LiveSession) -> None:
    station.recorders.remove(session.recorder)
    station.sessions.remove(session)


async def _settle_doubt(clinic: Clinic, station: Station, session: LiveSession, who: Identity) -> None:
    """The commit may have gone through though its answer was lost. If it did, the session goes on."""

    def was_committed(db: Db) -> bool:
        # A commit that is still under way holds the station's row through its foreign key, so this waits for it.
        db.get(StationRow, station.id, with_for_update=True)
        return db.get(RecordingRow, session.recorder.recording_id) is not None

    while True:
        await asyncio.sleep(0.5)
        with suppress(Unavailable):
            if await clinic.database.run(was_committed):
                return _show(station, session, who)
            return _withdraw(station, session)
