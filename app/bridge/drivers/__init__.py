"""One driver for each kind of device, all behind the interface in `driver`."""

from collections.abc import Callable

from app.bridge.drivers.bitalino import BitalinoDriver
from app.bridge.drivers.brainflow_board import BrainFlowDriver
from app.bridge.drivers.driver import Driver
from app.bridge.drivers.lines import LinesDriver
from app.bridge.drivers.trigno import TrignoDriver
from app.bridge.drivers.vastus import VastusDriver
from app.bridge.profile import DriverName, Profile

DRIVERS: dict[DriverName, Callable[[str, Profile], Driver]] = {
    "vastus": VastusDriver,
    "lines": LinesDriver,
    "trigno": TrignoDriver,
    "bitalino": BitalinoDriver,
    "brainflow": BrainFlowDriver,
}


def driver_for(device: str, profile: Profile) -> Driver:
    """Raises for an address or a profile that can never work. It does not touch the device."""
    return DRIVERS[profile.driver](device, profile)
