"""The stations, and the check of their electrodes."""

import asyncio
from contextlib import suppress

from app.api.access import Right, needs
from app.api.fields import Body, FilledLine, Page
from app.api.routing import PageWanted, Router, TheClinic, TheStation, Who
from app.errors import Conflict, Unavailable
from app.live.checking import check_electrodes
from app.live.screens import note_sights
from app.live.views import SignalCheck, StationView
from app.storage import audit, credentials, sessions, stations
from app.storage.database import Db
from app.storage.paging import page_of
from app.storage.tables.accounts import CredentialRow
from app.storage.tables.stations import StationRow

router = Router("stations")

LAST_RESULTS_WAIT_S = 15


class StationChange(Body):
    name: FilledLine


@router.get("/stations")
@needs(Right.READ)
async def list_stations(clinic: TheClinic, who: Who, paging: PageWanted) -> Page[StationView]:
    """By name. It answers with the database down, too. To add a station, make a token for it."""
    if not clinic.saver.problem:
        with suppress(Unavailable):
            await clinic.refresh_stations()
    shown, cursor = page_of(
        clinic.stations.values(), lambda station: (station.name.casefold(), station.id), paging
    )
    clinic.readings.note(who, "clinic overview")
    return Page(items=[station.view() for station in shown], next=cursor)


@router.get("/stations/{station_id}")
@needs(Right.READ)
async def read_station(station: TheStation, clinic: TheClinic, who: Who) -> StationView:
    note_sights(clinic, who, station)
    return station.view()


@router.patch("/stations/{station_id}")
@needs(Right.ADMINISTER)
async def rename_station(
    change: StationChange, station: TheStation, clinic: TheClinic, who: Who
) -> StationView:
    def rename(db: Db) -> StationRow:
        audit.record(db, who, "update", "station", subject_id=station.id)
        return stations.rename(db, station.id, credentials.checked_name(change.name))

    clinic.learn(await clinic.database.run(rename))
    return station.view()


@router.delete("/stations/{station_id}", status_code=204)
@needs(Right.ADMINISTER)
async def remove_station(station: TheStation, clinic: TheClinic, who: Who) -> None:
    """Revokes its tokens. Its sessions stay, and a new token of the same name brings it back.

    A session that awaits the station keeps the result that it has.
    """

    def archive(db: Db) -> tuple[StationRow, list[str]]:
        row = stations.get(db, station.id)
        if sessions.unfinished(db, station.id):
            raise Conflict("The station's last session is still being saved. Try again shortly.")
        row.archived = True
        audit.record(db, who, "delete", "station", subject_id=station.id)
        return row, credentials.revoke(db, CredentialRow.station_id == station.id)

    with station.occupied("it is being removed"):
        if station.active:
            raise Conflict("This station's machine is in use. Stop it first.")
        for session in station.sessions:
            if session.awaits_station:
                session.recorder.give_up()
        await clinic.save()
        with suppress(TimeoutError):
            await asyncio.wait_for(station.all_stored(), LAST_RESULTS_WAIT_S)
        row, revoked = await clinic.database.run(archive)
    clinic.keyring.revoked(revoked)
    clinic.learn(row)


@router.post("/stations/{station_id}/signal-check")
@needs(Right.RUN_SESSIONS)
async def check_signal(station: TheStation) -> SignalCheck:
    """Listens to the resting leg for 3 s. A session that starts within 10 minutes keeps the outcome."""
    return await check_electrodes(station)
