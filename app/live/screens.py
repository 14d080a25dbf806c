"""The patients whom the stations show: who sees them goes on the audit trail, and an erased one leaves."""

from sqlalchemy import select

from app.errors import Conflict
from app.live.clinic import Clinic
from app.live.station import Station
from app.storage.credentials import Identity
from app.storage.tables.patients import PatientRow

EVERY_S = 1.0

Sight = tuple[str, str, str]  # what is shown, the patient's id, and the id of the session or the station


def watch_screens(clinic: Clinic) -> None:
    seen: set[tuple[str, Sight]] = set()

    async def note_viewers() -> None:
        """A screen that stays open sees one patient after another."""
        nonlocal seen
        before = seen
        seen = {
            (credential_id, sight)
            for station in clinic.stations.values()
            if station.audience.viewers
            for sight in _sights(clinic, station)
            for credential_id in station.audience.viewers.values()
        }
        for credential_id, sight in seen - before:
            if who := clinic.keyring.identity(credential_id):
                clinic.readings.note(who, *sight)

    clinic.tasks.repeat(note_viewers, EVERY_S)
    if clinic.settings.nats_url:  # another server may have erased or merged a patient
        clinic.tasks.repeat(lambda: clear_departed(clinic), EVERY_S)


def note_sights(clinic: Clinic, who: Identity, station: Station) -> None:
    for sight in _sights(clinic, station):
        clinic.readings.note(who, *sight)


def require_off_the_machines(clinic: Clinic, *patient_ids: str) -> None:
    """A leg that is being brought to rest, or lies in a faulted machine, still needs its prescription."""
    for station in clinic.stations.values():
        view = clinic.machines.at(station).view()
        calibrated = view.calibration and view.calibration.patient.id in patient_ids
        if calibrated or (view.leg and view.leg.patient.id in patient_ids and (view.in_use or view.fault)):
            raise Conflict(f"This patient is at the CPM machine of {station.name}. Finish there first.")


async def clear_departed(clinic: Clinic) -> None:
    """Takes those who were erased or merged away off this server's stations."""
    shown = {each for station in clinic.stations.values() for _, each, _ in _sights(clinic, station)}
    present = select(PatientRow.id).where(PatientRow.id.in_(shown), PatientRow.merged_into.is_(None))
    if not shown or not (departed := shown - await clinic.database.run(lambda db: set(db.scalars(present)))):
        return
    for station in clinic.stations.values():
        if station.shown and station.shown.ending and station.shown.patient.id in departed:
            station.shown = None
            station.announce()
        machine = clinic.machines.at(station)
        if machine.calibrating and machine.calibrating.view().patient.id in departed:
            machine.calibrate(None)
        if machine.leg and machine.leg.patient.id in departed and not machine.active:
            machine.leg = None
            machine.changed()


def _sights(clinic: Clinic, station: Station) -> list[Sight]:
    session, machine = (
        station.remote.session if station.remote else station.shown,
        clinic.machines.at(station),
    )
    found = [("live session", session.patient.id, session.id)] if session else []
    at_machine = (machine.leg, machine.calibrating and machine.calibrating.view())
    return found + [("live CPM", each.patient.id, station.id) for each in at_machine if each]
