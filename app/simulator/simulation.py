"""A simulated device running on the wall clock, at the end of a cable."""

import json
import threading
import time
from collections import deque
from collections.abc import Callable
from typing import Self, TextIO

from app.simulator.cables import Cable, TcpCable
from app.simulator.device import SimulatedDevice
from app.simulator.machine import Machine
from app.simulator.patient import Patient

STEP_S = 0.01
TRACE_EVERY_S = 0.05


class Simulation:
    """Call `run`, or use it as a context manager, which runs it in a thread. Either closes the cable.

    `trace` gets the machine's state as JSON lines. `sent` gets a line for each batch of samples that went
    into the cable: `time`, then `first` and `count`, where samples count from the start of the simulation.
    `on_plug` gets the address each time the cable is plugged back in.
    """

    def __init__(
        self,
        device: SimulatedDevice | None = None,
        cable: Cable | None = None,
        trace: TextIO | None = None,
        sent: TextIO | None = None,
        on_plug: Callable[[str], None] | None = None,
    ) -> None:
        self.device = device or SimulatedDevice(Patient(), Machine())
        self.cable = cable or TcpCable()
        self._trace, self._sent, self._on_plug = trace, sent, on_plug
        self._is_plugged = True
        self._mishaps: deque[Callable[[float], object]] = deque()
        self._stopping = False
        self._thread = threading.Thread(target=self.run, name="simulator", daemon=True)

    @property
    def address(self) -> str:
        return self.cable.address

    # These may be called from any thread, or from a signal handler.

    def reboot(self) -> None:
        self._mishaps.append(self.device.reboot)

    def unplug(self) -> None:
        """The device stays powered and goes on counting."""
        self._is_plugged = False
        self._mishaps.append(lambda _: self.cable.unplug())

    def plug(self) -> None:
        self._is_plugged = True
        self._mishaps.append(lambda _: self._plug())

    def toggle_cable(self) -> None:
        (self.unplug if self._is_plugged else self.plug)()

    def stop(self) -> None:
        self._stopping = True

    def run(self) -> None:
        started = time.monotonic()
        traced = -1
        try:
            while not self._stopping:
                now_s = time.monotonic() - started
                self._step(now_s)
                if (due := int(now_s / TRACE_EVERY_S)) > traced and (motor := self.device.motor):
                    traced = due
                    _write_line(self._trace, angle_deg=motor.angle_deg, moving=motor.moving)
                time.sleep(STEP_S - (time.monotonic() - started) % STEP_S)
        finally:
            self.cable.close()

    def _plug(self) -> None:
        self.cable.plug()
        if self._on_plug:
            self._on_plug(self.address)

    def _step(self, now_s: float) -> None:
        while self._mishaps:
            self._mishaps.popleft()(now_s)
        first = self.device.samples_taken
        received = self.cable.read()
        due = self.device.advance(now_s)
        is_taken = self.cable.write(due + self.device.receive(received, now_s))
        if due and is_taken and self.device.samples_taken > first:
            _write_line(self._sent, first=first, count=self.device.samples_taken - first)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        self._thread.join()


def _write_line(file: TextIO | None, **fields: float) -> None:
    if file:
        print(json.dumps({"time": time.time(), **fields}), file=file, flush=True)
