import errno
import sys
from socket import create_server

import pytest
import serial

from app.bridge import ports
from app.bridge.addresses import Address, DeviceProblem
from app.bridge.ports import Port
from app.errors import VastusError
from app.simulator.cables import PtyCable
from tests.support.processes import free_port
from tests.support.waiting import wait_for


def test_a_usb_serial_number_names_a_device_on_any_port(usb_ports):
    usb_ports.plug("COM7", "A1")
    usb_ports.plug("COM8", "B2")
    assert Address("usb:B2").locate() == "COM8"


def test_a_device_that_takes_the_old_name_is_not_mistaken_for_ours(usb_ports):
    address = Address("COM7")
    usb_ports.plug("COM7", "A1")
    assert address.locate() == "COM7"
    usb_ports.clear()
    usb_ports.plug("COM7", "B2")
    with pytest.raises(DeviceProblem, match="serial number A1"):
        address.locate()
    usb_ports.plug("COM9", "A1")
    assert address.locate() == "COM9"


def test_of_a_device_with_two_ports_the_same_one_is_found_again(usb_ports):
    address = Address("COM8")
    for names, socket in ((("COM7", "COM8"), "1-2"), (("COM3", "COM4"), "1-5")):
        usb_ports.clear()
        for interface, name in enumerate(names):
            usb_ports.plug(name, "A1", f"{socket}:1.{interface}")
        assert address.locate() == names[1]


def test_a_serial_number_that_adapters_share_never_leads_to_the_other_one(usb_ports):
    address = Address("COM7")
    usb_ports.plug("COM8", "0001")
    usb_ports.plug("COM7", "0001")
    assert address.locate() == "COM7"
    with pytest.raises(DeviceProblem, match="COM7, COM8 share"):
        Address("usb:0001").locate()
    usb_ports.pop()
    assert address.locate() == "COM7"


@pytest.mark.parametrize("text", ["tcp://127.0.0.1:1", "socket://127.0.0.1", "socket://127.0.0.1:70000"])
def test_an_address_that_can_never_work_is_refused_at_once(text):
    with pytest.raises(VastusError, match="HOST:PORT"):
        Address(text)


def test_a_port_that_is_absent_is_named(tmp_path):
    with pytest.raises(DeviceProblem, match="There is no port"):
        Port(Address(str(tmp_path / "ttyUSB9")), 9600)
    with pytest.raises(DeviceProblem, match="Nothing answers"):
        Port(Address(f"socket://127.0.0.1:{free_port()}"), 9600)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
def test_a_port_in_use_is_not_shared(running):
    running.callback((cable := PtyCable()).close)
    running.callback(Port(Address(cable.address), 9600).close)
    with pytest.raises(DeviceProblem, match="Another program"):
        Port(Address(cable.address), 9600)


@pytest.mark.parametrize(
    ("platform", "error", "words"),
    [
        ("linux", (errno.EACCES, "could not open port"), "dialout"),
        (
            "win32",
            ("could not open port 'COM3': PermissionError(13, 'Zugriff verweigert')",),
            "Another program",
        ),
        (
            "win32",
            ("could not open port 'COM3': FileNotFoundError(2, 'Nicht gefunden')",),
            "There is no port",
        ),
    ],
)
def test_each_systems_refusal_gets_its_remedy(monkeypatch, platform, error, words):
    monkeypatch.setattr(ports, "sys", type("System", (), {"platform": platform}))
    assert words in ports._why_not_open("COM3", serial.SerialException(*error))


def test_a_port_with_no_descriptor_is_read_as_on_windows(running):
    running.callback((port := Port(Address("loop://"), 230400)).close)
    assert port.read() == b""
    port.write(b"knee")
    assert wait_for(port.read) == b"knee"


def test_a_write_fails_when_the_device_takes_nothing_and_not_because_time_passed(monkeypatch):
    monkeypatch.setattr(ports, "WRITE_WAIT_S", 1e-9)  # as if this process were held up in every write
    with create_server(("127.0.0.1", 0)) as listener:
        port = Port(Address(f"socket://127.0.0.1:{listener.getsockname()[1]}"), 230400)
        with listener.accept()[0] as device:
            port.write(b"stop")
            assert device.recv(4) == b"stop"
            with pytest.raises(DeviceProblem, match="takes no data"):
                port.write(bytes(32_000_000))
            port.close()
