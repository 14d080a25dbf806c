"""Passes what the devices and the server say to each other, and to the machine's supervisor."""

import logging
import threading
import time
from collections.abc import Callable
from typing import Any

from app.bridge.backlog import Backlog
from app.bridge.device_link import DeviceLink, Down
from app.bridge.drivers.driver import Rows, Started
from app.bridge.intake import Intake
from app.bridge.server_address import ServerAddress
from app.bridge.server_link import ServerLink
from app.bridge.spool import Spool
from app.bridge.supervision import MakeSupervisor
from app.wire.bridge_link import Block
from app.wire.serial_frames import Frame
from app.wire.serial_messages import encode_cue
from app.wire.stream import Cue

log = logging.getLogger(__name__)


class Switchboard:
    """Each link calls it from its own thread. `emg` and `machine` may be one and the same link."""

    def __init__(
        self, emg: DeviceLink, machine: DeviceLink, address: ServerAddress, spool: Spool, make: MakeSupervisor
    ) -> None:
        self.devices = [emg] if machine is emg else [emg, machine]
        self.server = ServerLink(address, spool, self)
        self.supervisor = make(machine.write, self.server.say)
        self.intake = Intake(spool, self._block_taken)
        self.server_is_up = False
        self._emg, self._machine = emg, machine
        self._supervisor_lock = threading.Lock()
        self._problems: dict[DeviceLink, str | None] = dict.fromkeys(self.devices)
        self._machine_started: Started | None = None
        self._machine_is_up = False
        self._cue: Cue = "idle"

    def supervise(self, call: Callable[..., None], *arguments: object) -> None:
        with self._supervisor_lock:
            call(time.monotonic(), *arguments)

    def poll(self, device: DeviceLink) -> None:
        for event in device.poll():
            match event:
                case Rows() if device is self._emg:
                    self.intake.take(event, time.time())
                case Frame() if device is self._machine:
                    self.supervise(self.supervisor.device_frame, event)
                case Down() if device is self._machine:
                    self._machine_down()
                case Started():
                    self._device_started(device, event)
        if device is self._emg:
            self.intake.flush_if_due(time.time())
        if device.problem != self._problems[device]:
            self._problems[device] = device.problem
            if device.problem:
                log.warning("%s", device.problem)
            self.server.device_problem(" ".join(filter(None, self._problems.values())) or None)

    def server_up(self) -> None:
        self.server_is_up = True
        self.supervise(self.supervisor.server_up)

    def server_down(self) -> None:
        self.server_is_up = False
        self.supervise(self.supervisor.server_down)
        self.server_cue("idle")  # or a light would go on asking the patient to hold

    def server_message(self, fields: dict[str, Any]) -> None:
        self.supervise(self.supervisor.server_message, fields)

    def server_cue(self, cue: Cue) -> None:
        if cue != self._cue:
            self._cue = cue
            for device in self.devices:
                device.write(encode_cue(cue))

    def _device_started(self, device: DeviceLink, started: Started) -> None:
        layout = started.layout
        if device is self._machine:
            self._machine_down()
            earlier, self._machine_started, self._machine_is_up = self._machine_started, started, True
            rebooted = earlier is not None and (started.boot_id is None or started.boot_id != earlier.boot_id)
            self.supervise(self.supervisor.device_up, started.has_machine, rebooted)
        if device is self._emg:
            self.intake.start(started)
            names = ", ".join(channel.name for channel in layout.channels)
            log.info("Reading %s: %s at %g Hz.", layout.device or "the device", names, layout.sample_rate_hz)
        elif started.has_machine:
            log.info("Found the CPM machine %s.", layout.device)
        else:
            log.warning("%s announces no CPM machine. Check --cpm-device.", layout.device or "The device")
        device.write(encode_cue(self._cue))

    def _machine_down(self) -> None:
        if self._machine_is_up:
            self._machine_is_up = False
            self.supervise(self.supervisor.device_down)

    def _block_taken(self, backlog: Backlog, block: Block) -> None:
        self.server.samples_came()
        values = backlog.layout.values(block.payload)
        self.supervise(self.supervisor.samples, backlog.layout, block.first_sample, values)
