"""What the bridge tells the supervisor of a CPM machine, and how the supervisor answers."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from app.wire.serial_frames import Frame
from app.wire.stream import Layout

TICK_S = 0.02

ToDevice = Callable[[Frame], None]
"""Writes a frame at once. While the device is down the frame is dropped, never kept for later."""

ToServer = Callable[[dict[str, Any]], None]
"""Sends a message ahead of all waiting samples. While the server is down it is dropped, never kept."""


class Supervisor(Protocol):
    """Calls come one at a time and must not block. `now_s` is a monotonic clock."""

    def device_up(self, now_s: float, has_machine: bool, rebooted: bool) -> None:
        """The device has announced itself. A reboot on an open port is `device_down`, then this."""

    def device_down(self, now_s: float) -> None:
        """The port closed, the device fell silent, or it rebooted."""

    def device_frame(self, now_s: float, frame: Frame) -> None:
        """An intact frame whose kind is in `CPM_KINDS`."""

    def samples(self, now_s: float, layout: Layout, first_sample: int, values: NDArray[np.float64]) -> None:
        """About 20 ms of the EMG device, shaped (samples, channels), in units. A jump in number is a gap."""

    def server_up(self, now_s: float) -> None: ...

    def server_down(self, now_s: float) -> None: ...

    def server_message(self, now_s: float, fields: dict[str, Any]) -> None:
        """Every text message of the server, since each is a sign of life. Those typed `cpm_*` are its own."""

    def tick(self, now_s: float) -> None:
        """Every `TICK_S`, whatever the links do."""

    def shut_down(self, now_s: float) -> None:
        """The bridge is ending. All calls go on until `at_rest`, for a second at most."""

    @property
    def at_rest(self) -> bool:
        """Whether the machine is known not to move, or there is none."""


MakeSupervisor = Callable[[ToDevice, ToServer], Supervisor]
