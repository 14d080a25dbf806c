from contextlib import ExitStack

import pytest
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from app.bridge.bridge import Bridge
from app.bridge.server_address import server_address
from app.simulator.device import SimulatedDevice
from app.simulator.replay import Numbered
from app.simulator.simulation import Simulation
from tests.bridge.standin_server import TOKEN, StandInServer


@pytest.fixture
def running():
    """What is entered here ends with the test, the latest first."""
    with ExitStack() as stack:
        yield stack


@pytest.fixture
def standin(running):
    return running.enter_context(StandInServer())


@pytest.fixture
def numbered(running):
    """A simulated device whose third channel counts its samples."""
    return running.enter_context(Simulation(SimulatedDevice(Numbered(), None)))


@pytest.fixture
def start_bridge(running, standin, tmp_path):
    def start(device, address=None, **options):
        address = address or server_address(standin.url, TOKEN)
        return running.enter_context(Bridge(address, device, tmp_path / "data", **options))

    return start


class UsbPorts(list):
    def plug(self, name, serial_number, location="1-2"):
        port = ListPortInfo(name, skip_link_detection=True)
        port.serial_number, port.location, port.vid, port.pid = serial_number, location, 0x0403, 0x6001
        self.append(port)


@pytest.fixture
def usb_ports(monkeypatch):
    """Stands in for the system's list of ports, which holds no pseudo-terminal."""
    ports = UsbPorts()
    monkeypatch.setattr(list_ports, "comports", ports.copy)
    return ports
