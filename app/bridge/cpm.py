"""The supervisor of a CPM machine: the state machine between the server's websocket and the serial line.

It admits only live commands, stops the machine when the server falls silent, reports, and keeps the journal.
Frames for the machine always leave before anything is said to the server or to the disk.
"""

import logging
import math
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from app.bridge.cpm_journal import Journal
from app.bridge.supervision import ToDevice, ToServer
from app.errors import Conflict, VastusError
from app.therapy.cpm.controller import Controller
from app.therapy.cpm.effort import Samples
from app.therapy.cpm.status import status_of
from app.wire import cpm_link, cpm_serial
from app.wire.bridge_link import ProtocolError
from app.wire.cpm_faults import Fault
from app.wire.cpm_link import Command, Heartbeat, Logged, State, Status, Stop
from app.wire.serial_frames import BadPayload, Frame
from app.wire.stream import Layout

log = logging.getLogger(__name__)

PAUSE_S = 0.5  # a longer gap between two calls means that this process was frozen
CLOCK_SLACK_S = 1.0
IDLE_ANGLE_STEP_DEG = 0.5  # less than this is the noise of a sensor at rest


class CpmSupervisor:
    """`journal_file` carries a latched fault and unlogged events across a restart of the bridge."""

    def __init__(self, to_device: ToDevice, to_server: ToServer, journal_file: Path | None = None) -> None:
        self._to_device, self._to_server = to_device, to_server
        self._controller = Controller()
        self._journal = Journal(journal_file)
        self._link: str | None = None  # names the present connection to the server
        self._number = -1
        self._heard_s = -math.inf
        self._called_s = math.inf
        self._sent: Status | None = None
        self._ending = False
        self._has_machine = self._journal.fault is not None
        if self._journal.fault:
            self._controller.restore(self._journal.fault, self._journal.fault_detail)

    @property
    def at_rest(self) -> bool:
        device = self._controller.device
        return (device.report is None or device.stop_confirmed) and self._journal.is_written

    def device_up(self, now_s: float, has_machine: bool, rebooted: bool) -> None:
        """A reboot shows in the machine's own reports, so `rebooted` is not needed."""
        with self._turn(now_s):
            self._has_machine |= has_machine

    def device_down(self, now_s: float) -> None:
        with self._turn(now_s):
            self._controller.lose_device(Fault.LOST_DEVICE, now_s)

    def device_frame(self, now_s: float, frame: Frame) -> None:
        with self._turn(now_s), suppress(BadPayload):  # as good as lost; silence trips its own fault
            if isinstance(message := cpm_serial.decode(frame), cpm_serial.FromMachine):
                self._has_machine = True
                self._controller.hear(message, now_s)

    def samples(self, now_s: float, layout: Layout, first_sample: int, values: Samples) -> None:
        with self._turn(now_s):
            self._controller.samples(layout, first_sample, values, now_s)

    def server_up(self, now_s: float) -> None:
        self.server_down(now_s)
        with self._turn(now_s):
            self._link, self._number, self._sent = secrets.token_hex(8), -1, None
            for event in self._journal.unlogged():
                self._to_server(event.model_dump(mode="json"))

    def server_down(self, now_s: float) -> None:
        with self._turn(now_s):
            self._link = None
            self._trip_if_active(Fault.LOST_SERVER, "The connection closed.", now_s)
            self._controller.replies.forget_commands()

    def server_message(self, now_s: float, fields: dict[str, Any]) -> None:
        # Only the part of the server that can stop the machine counts as a sign of life.
        if not str(fields.get("type")).startswith("cpm_"):
            return
        with self._turn(now_s):
            self._heard_s = now_s
            number = fields.get("number")
            number = number if isinstance(number, int) and 0 <= number <= 2**53 else 0
            try:
                is_stop = fields["type"] == "cpm_stop"  # obeyed even if the rest of it is wrong
                self._obey(Stop(number=number) if is_stop else cpm_link.read_from_server(fields), now_s)
            except ProtocolError as error:
                self._controller.replies.outcome(number, "refused", f"The command is malformed: {error}")
            except VastusError as error:
                self._controller.replies.outcome(number, "refused", str(error))

    def tick(self, now_s: float) -> None:
        with self._turn(now_s):
            pass

    def shut_down(self, now_s: float) -> None:
        with self._turn(now_s):
            self._ending = True
            self._trip_if_active(Fault.BRIDGE_RESTART, "It was shut down.", now_s)

    def _obey(self, message: cpm_link.ToBridge | None, now_s: float) -> None:
        match message:
            case None | Heartbeat():
                pass
            case Logged():
                self._journal.forget(message.event_id)
            case Stop():
                self._number = max(self._number, message.number)
                self._controller.stop(message.number, now_s)
            case _:
                self._admit(message, now_s)
                self._controller.command(message, now_s)

    def _admit(self, command: Command, now_s: float) -> None:
        if self._ending:
            raise Conflict("The bridge is shutting down. Start it again.")
        if command.link != self._link:
            raise Conflict("The command was meant for an earlier connection. Give it again.")
        if command.number <= self._number:
            raise Conflict(
                "The command came twice, or after a later one. Give it again if it is still wanted."
            )
        self._number = command.number
        if not now_s < command.expires_at_s <= now_s + cpm_link.COMMAND_LIFE_S + CLOCK_SLACK_S:
            raise Conflict("The command took too long to reach the station. Give it again.")

    def _trip_if_active(self, fault: Fault, detail: str, now_s: float) -> None:
        if self._controller.state.active:
            self._controller.trip(fault, detail, now_s)

    @contextmanager
    def _turn(self, now_s: float) -> Iterator[None]:
        """Silence is judged before the input, so that messages which waited in a buffer cannot excuse it."""
        controller = self._controller
        if (paused_s := now_s - self._called_s) > PAUSE_S:
            self._trip_if_active(Fault.WATCHDOG, f"The bridge was held up for {paused_s:.1f} s.", now_s)
        if now_s - self._heard_s > cpm_link.SERVER_SILENCE_S:
            self._trip_if_active(Fault.LOST_SERVER, "It was silent for a second.", now_s)
        self._called_s = now_s
        try:
            yield
            controller.advance(now_s)
        except Exception:
            log.exception("The CPM supervisor failed, and is stopping the machine.")
            controller.trip(Fault.DEVICE_ERROR, "The bridge met an error; see its log.", now_s)
        messages, controller.device.outbox = controller.device.outbox, []
        for message in messages:
            self._to_device(cpm_serial.encode(message))
        self._report(now_s)

    def _report(self, now_s: float) -> None:
        controller, replies = self._controller, self._controller.replies
        events = [self._journal.add(event) for event in replies.events]
        outcomes, replies.events, replies.outcomes = replies.outcomes, [], []
        in_use = controller.state.active or controller.state is State.STOPPING
        self._journal.keep(controller.fault, controller.fault_detail, in_use, controller.progress(now_s))
        for event in events:
            if event.kind == "fault":
                log.warning("CPM fault: %s. %s", event.fault, event.detail or "")
        if self._link is None:
            return
        messages: list[cpm_link.ToServer] = [*events]
        if self._has_machine:
            status = status_of(controller, self._link, now_s)
            if outcomes or self._sent is None or _is_news(status, self._sent):
                self._sent = status
                messages.append(status)
        for message in (*messages, *outcomes):
            self._to_server(message.model_dump(mode="json"))


def _is_news(status: Status, sent: Status) -> bool:
    if _essence(status) != _essence(sent):
        return True
    shift_deg = abs((status.angle_deg or 0) - (sent.angle_deg or 0))
    is_lively = status.state.active or shift_deg >= IDLE_ANGLE_STEP_DEG
    return status.clock_s - sent.clock_s >= (
        cpm_link.ACTIVE_STATUS_S if is_lively else cpm_link.IDLE_STATUS_S
    )


def _essence(status: Status) -> tuple[object, ...]:
    run = status.run and (status.run.phase, status.run.cycles)
    return status.state, status.fault, status.connected, status.stop_confirmed, status.outputs, run
