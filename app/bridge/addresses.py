"""Where a device is: a port's name, a pyserial URL or a USB serial number."""

import os
from collections.abc import Sequence
from contextlib import suppress
from urllib.parse import urlsplit

import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from app.errors import VastusError

USB_PREFIX = "usb:"


class DeviceProblem(VastusError):
    """The device cannot be used now. The bridge reports this and tries again."""


class Address:
    """A port's name, a pyserial URL, or `usb:SERIAL`. A USB device is found again under any name."""

    def __init__(self, text: str) -> None:
        self.text = text
        self._usb_serial = text.removeprefix(USB_PREFIX) if text.startswith(USB_PREFIX) else None
        self._interface = ""
        if text.startswith(("socket://", "rfc2217://")):
            host_and_port(text)
        try:
            serial.serial_for_url(text, do_not_open=True)
        except ValueError:
            raise VastusError(
                f"{text} is no kind of port. For a TCP device, write socket://HOST:PORT."
            ) from None
        except serial.SerialException:
            pass  # a URL that searches for its port, which may yet be plugged in

    def locate(self) -> str:
        """The name to open now."""
        if "://" in self.text:
            return self.text
        ports = list_ports.comports()
        spellings = {os.path.normcase(name) for name in (self.text, os.path.realpath(self.text))}
        named = next((port for port in ports if os.path.normcase(port.device) in spellings), None)
        # Cheap adapters share one serial number, and to pick among them could be to pick another station's.
        if self._usb_serial is None:
            if named and _with_serial(ports, named.serial_number, _interface(named)) == [named]:
                self._usb_serial, self._interface = named.serial_number, _interface(named)
            return self.text
        matches = _with_serial(ports, self._usb_serial, self._interface)
        if not matches:
            raise DeviceProblem(f"No USB device has the serial number {self._usb_serial}. Plug it in.")
        if named and named in matches:
            return self.text
        if len(matches) > 1:
            names = ", ".join(sorted(port.device for port in matches))
            raise DeviceProblem(
                f"{names} share the USB serial number {self._usb_serial}. Name one with --device."
            )
        return matches[0].device


def _with_serial(ports: Sequence[ListPortInfo], usb_serial: str | None, interface: str) -> list[ListPortInfo]:
    return [
        port
        for port in ports
        if usb_serial and port.serial_number == usb_serial and interface in ("", _interface(port))
    ]


def _interface(port: ListPortInfo) -> str:
    """Which port of a USB device with several this is. The rest of the location names the socket."""
    return (port.location or "").partition(":")[2]


def host_and_port(address: str, default_port: int | None = None) -> tuple[str, int]:
    with suppress(ValueError):
        parts = urlsplit(address if "://" in address else f"//{address}")
        port = default_port if parts.port is None else parts.port
        if parts.hostname and port is not None and parts.hostname.encode("idna"):
            return parts.hostname, port
    raise VastusError(f"{address} is not a network address. It needs HOST:PORT, such as 127.0.0.1:7000.")
