"""One station's machine, as its bridge reports it.

The bridge moves it only while heartbeats come from here, and they come only while the bridge is heard.
`stop` touches neither the database nor a lock, and its message leaves before anything else is done.
"""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from app.errors import Unavailable
from app.live.cpm.calibrating import Calibrating
from app.live.cpm.commands import NO_BRIDGE, Commands
from app.live.cpm.logbook import Logbook
from app.live.cpm.records import Records
from app.live.cpm.run import Ending
from app.live.cpm.views import CpmLeg, CpmMessage, CpmView
from app.live.station import Station
from app.storage.cpm_log import CpmLogEntry
from app.storage.database import Database
from app.storage.tables.cpm import LogKind
from app.wire.bridge_link import Block
from app.wire.cpm_faults import FAULTS
from app.wire.cpm_link import HEARTBEAT_S, Event, Heartbeat, Outcome, State, Status, read_from_bridge
from app.wire.cpm_plan import OutsideLimits, check_within

SERVER = "server"
MOVES = ("start", "home", "release")
SILENT_AFTER_S = 3.0
STOPS_WITHIN_S = 2.0  # of losing the server: the bridge's second, the watchdog, and the motor's lag
LEG_HELD_S = 30 * 60
LAST_SAVE_WAIT_S = 3.0
MOMENT_S = 1.0


class Machine:
    """`status` is None unless the bridge has reported on its present connection."""

    def __init__(self, station: Station, database: Database, logbook: Logbook) -> None:
        self.station, self.logbook = station, logbook
        self.commands = Commands(station, logbook, self.changed)
        self.records = Records(station, database)
        self.status: Status | None = None
        self.leg: CpmLeg | None = None
        self.leg_in_doubt = False  # whether the last leg may have left, so that a move must name its own
        self.calibrating: Calibrating | None = None
        self.preparing = False  # a move is being checked against the database
        self.stops = 0
        self._present = self._shown = self._stop_unconfirmed = False
        self._heard_s = self._used_s = self._connected_s = 0.0
        self._news = asyncio.Event()
        self._beat: asyncio.TimerHandle | None = None

    @property
    def active(self) -> bool:
        return (
            bool(self.status and self.status.state.active) or self.preparing or self.commands.awaits(*MOVES)
        )

    def entry(self, kind: LogKind, actor: str, detail: str | None = None) -> CpmLogEntry:
        run = self.records.run
        return CpmLogEntry(
            station_id=self.station.id,
            run_id=run and run.id,
            patient_id=run and run.leg.patient.id,
            kind=kind,
            actor=actor,
            detail=detail,
            angle_deg=self.status and self.status.angle_deg,
        )

    def log_refusal(self, entry: CpmLogEntry, reason: str) -> None:
        self.logbook.write(entry.settled("refused", reason))

    def hold(self, leg: CpmLeg | None) -> None:
        self.leg, self.leg_in_doubt = leg, leg is None

    async def greeted(self) -> None:
        """A station is online a moment before its machine's first report. That moment alone is waited out."""
        await self.shortly(
            lambda: bool(self.status and self.status.state is not State.OFFLINE and self.status.connected),
            self._connected_s,
        )

    async def shortly(self, is_so: Callable[[], bool], since_s: float) -> None:
        """Waits for it until `MOMENT_S` after `since_s`."""
        with suppress(TimeoutError):
            async with asyncio.timeout(since_s + MOMENT_S - time.monotonic()):
                while not is_so():
                    self._news.clear()
                    await self._news.wait()

    def calibrate(self, calibrating: Calibrating | None) -> None:
        if calibrating:
            self._meet(calibrating.patient.id)
        if self.calibrating:
            self.calibrating.abandon()
        self.calibrating, self._used_s = calibrating, time.monotonic()
        self.changed()

    def stop(self, actor: str, reason: str | None = None) -> asyncio.Future[Outcome]:
        self.stops += 1
        self._stop_unconfirmed = True
        outcome = self.commands.stop(self.entry("stop", actor, reason))
        if run := self.records.run:
            run.stop_reason = run.stop_reason or reason or f"It was stopped by {actor}."
        self.changed()
        return outcome

    def view(self) -> CpmView:
        status, run = self.status, self.records.run
        view = CpmView.model_validate(status.model_dump(exclude={"run"})) if status else CpmView()
        # A standstill that was reported before the stop does not confirm it.
        if self.commands.awaits("stop") or (self._stop_unconfirmed and view.stop_confirmed):
            view.stop_confirmed = False
        elif not status or not status.connected:  # one that is switched off at rest is no cause for alarm
            view.stop_confirmed = False if self._stop_unconfirmed else None
        if status and status.fault:
            view.fault_cause = f"{FAULTS[status.fault].cause} {status.fault_detail or ''}".strip()
            view.fault_remedy = FAULTS[status.fault].remedy
        view.in_use = (
            self.active or view.moving or bool(status and status.connected and not view.stop_confirmed)
        )
        view.problem, view.present, view.leg = self._problem(), self._present, self.leg
        view.run = run.view() if run else None
        view.calibration = self.calibrating.view() if self.calibrating else None
        return view

    def changed(self) -> None:
        self._news.set()
        if self._beat is None:
            self._keep_beating()
        self._shown |= self._present or self.calibrating is not None
        if self._shown:
            self.station.publish("cpm", CpmMessage(station_id=self.station.id, cpm=self.view()))

    # As the station's companion

    def connected(self) -> None:
        self._connected_s = time.monotonic()
        self.changed()

    def disconnected(self) -> None:
        self._lose("The station's connection was lost. The machine stops by itself when that happens.")
        self.commands.give_up()

    def message(self, fields: dict[str, Any]) -> None:
        match message := read_from_bridge(fields):
            case Status():
                self._hear(message)
            case Outcome():
                self.commands.settle(message.number, message.result, message.reason)
            case Event():
                self.records.hear(message)

    def block(self, block: Block, block_stop: int) -> None:
        if self.calibrating:
            self.calibrating.block(block, block_stop)

    async def tick(self) -> None:
        if self.calibrating:
            self.calibrating.watch()
        if (session := self.station.session) and not self.active:
            self._meet(session.patient.id)
        if self.active or (self.status and self.status.fault):
            self._used_s = time.monotonic()
        elif (self.leg or self.calibrating) and time.monotonic() - self._used_s > LEG_HELD_S:
            self.leg = None  # the next patient should not see the last one's name
            self.calibrate(None)
        await self.records.save()
        if self.leg and self._moves(self.leg):
            await self._hold_to_prescription(self.leg)

    async def close(self) -> None:
        if self.active:
            await self.stop(SERVER, "The server was shut down.")
        with suppress(Unavailable, TimeoutError):  # the bridge still has its events
            await asyncio.wait_for(self.records.save(), LAST_SAVE_WAIT_S)

    def _meet(self, patient_id: str) -> None:
        self.leg_in_doubt |= not self.leg or self.leg.patient.id != patient_id

    def _moves(self, leg: CpmLeg) -> bool:
        return leg is self.leg and self.status is not None and self.status.state.active

    def _hear(self, status: Status) -> None:
        self.status, self._present, self._heard_s = status, True, time.monotonic()
        self.commands.stamper.heard(status, self._heard_s)
        self._stop_unconfirmed = status.state.active or (self._stop_unconfirmed and not status.stop_confirmed)
        run, feed = self.records.run, None if self.station.problem else self.station.feed
        if run and status.run and status.run.run_id == run.id:
            run.follow(status, status.run, feed)
        elif run and run.accepted:
            run.end(Ending("interrupted", "The station no longer reports this run."), self.station.feed)
        if status.state.active:
            self._used_s = self._heard_s
        self._show_cue()
        self.changed()

    def _lose(self, reason: str) -> None:
        self._stop_unconfirmed |= self.commands.awaits(*MOVES)
        self.status = None
        if (run := self.records.run) and not self.preparing:
            run.end(Ending("interrupted", reason), self.station.feed, STOPS_WITHIN_S)
        self._show_cue()
        self.changed()

    def _show_cue(self) -> None:
        if not self.station.session and not (self.calibrating and self.calibrating.is_recording):
            self.station.show_cue(self.records.run.cue if self.records.run else "idle")

    def _keep_beating(self) -> None:
        self._beat = None
        is_driven = self.status is not None and self.status.state.active
        if is_driven and time.monotonic() - self._heard_s > SILENT_AFTER_S:
            silence = f"The station was silent for {SILENT_AFTER_S:g} s."
            self._lose(silence)
            self.stop(SERVER, silence)
        elif is_driven or self.commands.awaits(*MOVES):
            self.station.send("cpm_heartbeat", Heartbeat())
            self._beat = asyncio.get_running_loop().call_later(HEARTBEAT_S, self._keep_beating)

    async def _hold_to_prescription(self, leg: CpmLeg) -> None:
        """It is read from the database, since any server may have changed it."""
        prescribed = await self.records.prescribed(leg)
        if not self._moves(leg):
            return
        if prescribed is None:
            self.stop(SERVER, "The prescription was withdrawn.")
            return
        run = self.records.run  # a home or a release may go anywhere in the prescription that it was given
        try:
            check_within(run.plan.limits if run else leg.prescription, "run", prescribed, "prescription")
        except OutsideLimits:
            self.stop(SERVER, "The prescription was changed, and the movement lay outside the new one.")

    def _problem(self) -> str | None:
        if self.status and self.status.state is not State.OFFLINE and self.status.connected:
            return None
        if self.status:
            return "The bridge does not hear the machine. Check its cable and power."
        if self._stop_unconfirmed and self._present:
            return NO_BRIDGE
        return self.station.problem or "The station has no CPM machine. Connect one to its bridge."
