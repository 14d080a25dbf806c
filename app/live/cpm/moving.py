"""A person's start, home, release and reset. Each is logged, and either takes effect now or is refused.

The bridge checks the limits again. They are checked here first, so that a refusal leaves no run behind.
"""

import asyncio
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from app.errors import Conflict, Unavailable, VastusError
from app.live.cpm.machine import LEG_HELD_S, SERVER, Machine
from app.live.cpm.orders import CpmHome, CpmRelease, CpmStart, Leg
from app.live.cpm.run import Ending, LiveRun
from app.live.cpm.views import CpmLeg
from app.live.views import PatientName
from app.storage import audit, cpm_calibrations, cpm_prescriptions, cpm_runs, patients
from app.storage.cpm_log import CpmLogEntry
from app.storage.credentials import Identity
from app.storage.database import Database, Db
from app.storage.paging import Paging
from app.storage.tables.base import now
from app.storage.tables.cpm import RunRow, RunStatus
from app.storage.tables.recordings import RecordingRow
from app.therapy.cpm.guards import ARRIVED_DEG
from app.therapy.program import Side
from app.wire.cpm_link import Home, Outcome, Release, Reset, Start
from app.wire.cpm_plan import Limits, OutsideLimits, Plan, check_limits, check_within

LONGEST_CHECK_S = 4.0  # a move that came later than this would surprise the person who asked for it


async def start(machine: Machine, database: Database, order: CpmStart, who: Identity) -> None:
    asked = f"{order.extension_deg:g}° to {order.flexion_deg:g}° at {order.speed_deg_per_min:g}°/min"
    entry = machine.entry("start", who.name, f"{order.side.title()} knee, {order.mode}, {asked}.")
    entry.run_id = entry.patient_id = None
    run = None
    try:
        with _preparing(machine, entry):
            leg, plan, calibration_id = await database.run(lambda db: _planned(db, order))
            entry.patient_id = leg.patient.id
            check_limits(await _device_limits(machine), leg.prescription, plan.limits)
            station = machine.station
            machine.records.begin(run := LiveRun(leg, plan, None if station.problem else station.feed))
            await database.run(lambda db: _insert(db, run, station.id, calibration_id, who))
            entry.run_id = run.id
            if run.recorder:
                run.recorder.registered = True
        machine.hold(leg)
        station.attendants.add(who.credential_id)
        given = machine.commands.give(Start, entry, run_id=run.id, prescription=leg.prescription, plan=plan)
        await _taken(machine, given)
    except BaseException as error:
        if run and not run.ending and not run.accepted:
            status: RunStatus = "interrupted" if isinstance(error, Unconfirmed) else "refused"
            run.end(Ending(status, str(error)), machine.station.feed)
            machine.changed()
        raise


async def home(machine: Machine, database: Database, order: CpmHome, who: Identity) -> None:
    entry = machine.entry("home", who.name, "The machine was declared empty." if order.empty else None)
    with _preparing(machine, entry):
        leg = None if order.empty else await _leg_in(machine, database, order)
        await _device_limits(machine)
    machine.hold(leg)
    entry.patient_id = leg.patient.id if leg else None
    prescription = leg and leg.prescription
    await _taken(machine, machine.commands.give(Home, entry, prescription=prescription, empty=order.empty))
    home_deg, angle_deg = prescription.nearest(0) if prescription else 0, machine.view().angle_deg
    if angle_deg is not None and abs(angle_deg - home_deg) <= ARRIVED_DEG:
        # It is there already and only beeps, so a start can follow this answer.
        await machine.shortly(lambda: not machine.view().in_use, time.monotonic())


async def release(machine: Machine, database: Database, order: CpmRelease, who: Identity) -> None:
    entry = machine.entry(
        "release", who.name, None if order.angle_deg is None else f"To {order.angle_deg:g}°."
    )
    with _preparing(machine, entry):
        if not (leg := await _leg_in(machine, database, order)):
            raise Conflict("A release stays within a prescription. Name the patient and side.")
        await _device_limits(machine)
    machine.hold(leg)
    entry.patient_id = leg.patient.id
    given = machine.commands.give(Release, entry, prescription=leg.prescription, angle_deg=order.angle_deg)
    await _taken(machine, given)


async def reset(machine: Machine, who: Identity) -> None:
    await machine.greeted()
    entry = machine.entry("reset", who.name)
    entry.fault = machine.view().fault
    with _logged_if_refused(machine, entry):
        if not machine.status:
            raise Conflict(f"The machine is offline. {machine.view().problem}")
    await _taken(machine, machine.commands.give(Reset, entry))


class Unconfirmed(Unavailable):
    """The command left, and nothing came back."""


@contextmanager
def _logged_if_refused(machine: Machine, entry: CpmLogEntry) -> Iterator[None]:
    try:
        yield
    except VastusError as error:
        machine.log_refusal(entry, str(error))
        raise


@contextmanager
def _preparing(machine: Machine, entry: CpmLogEntry) -> Iterator[None]:
    """While the database is asked. A stop, a reconnect or a long wait meanwhile voids the move."""
    with _logged_if_refused(machine, entry):
        if machine.active:
            raise Conflict("The machine is in use. Stop it first.")
        if machine.calibrating and machine.calibrating.is_recording:
            raise Conflict("A calibration is being recorded. Wait for its end.")
        began_s, stops, link = time.monotonic(), machine.stops, machine.station.link
        machine.preparing = True
        try:
            machine.changed()
            yield
        finally:
            machine.preparing = False
            asyncio.get_running_loop().call_soon(machine.changed)  # by then the command has left, if it does
        if machine.stops != stops:
            raise Conflict("A stop came first.")
        if machine.station.link is not link:
            raise Conflict("The station's connection changed meanwhile. Give the command again.")
        if time.monotonic() - began_s > LONGEST_CHECK_S:
            raise Unavailable("The database took too long, so nothing was moved. Give the command again.")


async def _taken(machine: Machine, given: asyncio.Future[Outcome]) -> None:
    machine.changed()
    outcome = await given
    if outcome.result == "refused":
        raise Conflict(outcome.reason or "The station refused the command.")
    if outcome.result == "unconfirmed":
        machine.stop(SERVER, "A command went unanswered.")
        raise Unconfirmed(outcome.reason)


async def _device_limits(machine: Machine) -> Limits:
    await machine.greeted()
    view = machine.view()
    if view.fault:
        raise Conflict(f"The machine has a fault. {view.fault_cause} {view.fault_remedy}")
    if view.problem or not view.device_limits:
        raise Conflict(f"The machine is offline. {view.problem or 'It has not told its limits.'}")
    return view.device_limits


def _planned(db: Db, order: CpmStart) -> tuple[CpmLeg, Plan, str | None]:
    """A mistake in the request is named before any trouble at the station."""
    leg = _leg(db, patients.get_for_treatment(db, order.patient_id).id, order.side)
    check_within(order.plan(None).limits, "run", leg.prescription, "prescription")
    if order.mode == "passive":
        return leg, order.plan(None), None
    calibration = cpm_calibrations.for_run(db, order.patient_id, order.side, order.mode, order.calibration_id)
    return leg, order.plan(calibration.effort), calibration.id


def _leg(db: Db, patient_id: str, side: Side) -> CpmLeg:
    patient = PatientName.model_validate(patients.get(db, patient_id))
    if not (prescription := cpm_prescriptions.current(db, patient_id, side)):
        raise OutsideLimits(f"This patient has no CPM prescription for the {side} knee. Enter one first.")
    return CpmLeg(patient=patient, side=side, prescription=prescription.limits)


async def _leg_in(machine: Machine, database: Database, named: Leg) -> CpmLeg | None:
    """With the database down, the leg that was just moved can still be brought to rest."""
    if machine.leg_in_doubt and not named.patient_id:
        return None
    held = machine.leg
    patient_id, side = named.patient_id or (held and held.patient.id), named.side or (held and held.side)

    def find(db: Db) -> CpmLeg | None:
        if patient_id and side:
            return _leg(db, patient_id, side)
        for run in cpm_runs.listed(db, Paging(1), station_id=machine.station.id)[0]:
            if now() - run.updated_at < timedelta(seconds=LEG_HELD_S):
                return _leg(db, run.patient_id, run.side)
        return None

    try:
        return await asyncio.wait_for(database.run(find), LONGEST_CHECK_S / 2)
    except (Unavailable, TimeoutError):
        if held and (patient_id, side) == (held.patient.id, held.side):
            return held
        raise Unavailable("The prescription cannot be read, as the database is not available.") from None


def _insert(db: Db, run: LiveRun, station_id: str, calibration_id: str | None, who: Identity) -> None:
    recorder, emg_unit = run.recorder, None
    if recorder:
        layout = recorder.layout
        stream = {"stream_id": recorder.stream_id, "stream_offset": recorder.start}
        db.add(RecordingRow(id=recorder.recording_id, layout=layout.model_dump(mode="json"), **stream))
        db.flush()
        emg_unit = next((channel.unit for channel in layout.channels if channel.role in ("vl", "vm")), None)
    row = RunRow(
        id=run.id,
        patient_id=run.leg.patient.id,
        station_id=station_id,
        recording_id=recorder and recorder.recording_id,
        calibration_id=calibration_id,
        side=run.leg.side,
        mode=run.plan.mode,
        status="running",
        plan=run.plan.model_dump(mode="json"),
        prescription=run.leg.prescription.model_dump(),
        emg_unit=emg_unit,
        started_by=who.name,
    )
    db.add(row)
    audit.record(db, who, "create", "CPM run", row.patient_id, row.id)
