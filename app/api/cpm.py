"""A station's CPM machine. A command takes effect at once or is refused: none waits for later."""

from collections.abc import AsyncIterator
from typing import Annotated, Any

from fastapi import Depends
from fastapi.exceptions import RequestValidationError

from app.api.access import Right, needs
from app.api.fields import Page
from app.api.routing import PageWanted, Router, TheClinic, TheStation, Who
from app.live.cpm import moving
from app.live.cpm.machine import Machine
from app.live.cpm.orders import CpmHome, CpmRelease, CpmStart
from app.live.cpm.views import CpmView
from app.live.screens import note_sights
from app.storage import cpm_log
from app.storage.cpm_log import CpmLogEntry
from app.storage.tables.cpm import LogKind

router = Router("cpm")


async def _machine(clinic: TheClinic, station: TheStation) -> Machine:
    return clinic.machines.at(station)


TheMachine = Annotated[Machine, Depends(_machine)]


def _logged_if_malformed(kind: LogKind) -> Any:
    async def watch(machine: TheMachine, who: Who) -> AsyncIterator[None]:
        try:
            yield
        except RequestValidationError as error:
            first = error.errors()[0]
            reason = f"The request is malformed: {first['loc'][-1]}: {first['msg']}."[:300]
            machine.log_refusal(machine.entry(kind, who.name), reason)
            raise

    return Depends(watch)


@router.get("/stations/{station_id}/cpm")
@needs(Right.READ)
async def read_cpm(machine: TheMachine, clinic: TheClinic, who: Who) -> CpmView:
    """It answers with the database down, too. The live websockets send the same as `cpm` messages."""
    note_sights(clinic, who, machine.station)
    return machine.view()


@router.post("/stations/{station_id}/cpm/stop")
@needs(Right.STOP_MACHINE)
async def stop_cpm(machine: TheMachine, who: Who) -> CpmView:
    """Works in every state, and with the database down. See `stop_confirmed` in the answer.

    It answers once the machine has acknowledged the stop, or has failed to for a second.
    """
    await machine.stop(who.name)
    return machine.view()


@router.post("/stations/{station_id}/cpm/start", dependencies=[_logged_if_malformed("start")])
@needs(Right.MOVE_MACHINE)
async def start_cpm(order: CpmStart, machine: TheMachine, clinic: TheClinic, who: Who) -> CpmView:
    """Answers once the machine has read back its limits and started. It homes first if it must.

    A value outside the prescription or the machine's range answers 422, and is never clamped. A machine
    that is offline, in use or at fault answers 409.
    """
    await moving.start(machine, clinic.database, order, who)
    return machine.view()


@router.post("/stations/{station_id}/cpm/home", dependencies=[_logged_if_malformed("home")])
@needs(Right.MOVE_MACHINE)
async def home_cpm(machine: TheMachine, clinic: TheClinic, who: Who, order: CpmHome | None = None) -> CpmView:
    """Moves to 0°, or as near as the prescription allows. It answers as the move begins."""
    await moving.home(machine, clinic.database, order or CpmHome(), who)
    return machine.view()


@router.post("/stations/{station_id}/cpm/release", dependencies=[_logged_if_malformed("release")])
@needs(Right.MOVE_MACHINE)
async def release_cpm(
    machine: TheMachine, clinic: TheClinic, who: Who, order: CpmRelease | None = None
) -> CpmView:
    """Brings the leg to a safe angle at 45°/min at most. It answers as the move begins."""
    await moving.release(machine, clinic.database, order or CpmRelease(), who)
    return machine.view()


@router.post("/stations/{station_id}/cpm/reset")
@needs(Right.MOVE_MACHINE)
async def reset_cpm(machine: TheMachine, who: Who) -> CpmView:
    """Clears a fault whose cause is gone. It moves nothing."""
    await moving.reset(machine, who)
    return machine.view()


@router.get("/stations/{station_id}/cpm/log")
@needs(Right.READ)
async def read_cpm_log(station: TheStation, clinic: TheClinic, paging: PageWanted) -> Page[CpmLogEntry]:
    """Every command and event, newest first."""
    await clinic.machines.save()
    rows, cursor = await clinic.database.run(lambda db: cpm_log.listed(db, paging, station_id=station.id))
    return Page(items=[CpmLogEntry.model_validate(row) for row in rows], next=cursor)
