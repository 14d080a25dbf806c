"""Serial ports and pyserial URLs: finding one, opening it, and saying why that failed."""

import errno
import io
import os
import select
import socket
import sys
import time
from contextlib import suppress
from urllib.parse import urlsplit

import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from app.errors import VastusError

READ_WAIT_S = 0.02
READ_EVERY_S = 0.004  # a line or a frame per sample would otherwise wake us for each one
READ_BYTES = 65536
WRITE_WAIT_S = 0.1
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
        named = next(
            (port for port in ports if port.device in (self.text, os.path.realpath(self.text))), None
        )
        if self._usb_serial is None:
            if named and named.serial_number:
                self._usb_serial, self._interface = named.serial_number, _interface(named)
            return self.text
        matches = [
            port
            for port in ports
            if port.serial_number == self._usb_serial and self._interface in ("", _interface(port))
        ]
        if not matches:
            raise DeviceProblem(f"No USB device has the serial number {self._usb_serial}. Plug it in.")
        # Cheap adapters share one serial number, and to pick among them could be to pick another station's.
        if len(matches) > 1 and named not in matches:
            names = ", ".join(sorted(port.device for port in matches))
            raise DeviceProblem(
                f"{names} share the USB serial number {self._usb_serial}. Name one with --device."
            )
        return self.text if named in matches else matches[0].device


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


class Port:
    """An open port. One thread reads; any may write."""

    def __init__(self, address: Address, baud: int) -> None:
        self.name = name = address.locate()
        self.baud = baud
        self.bytes_read = 0
        self._read_at = 0.0
        write_wait_s = None if name.startswith("rfc2217://") else WRITE_WAIT_S  # that handler refuses any
        try:
            self._serial = serial.serial_for_url(
                name, baud, timeout=READ_WAIT_S, write_timeout=write_wait_s, exclusive=True
            )
        except (OSError, ValueError) as error:
            raise DeviceProblem(_why_not_open(name, error)) from None
        # pyserial leaves Nagle's algorithm on, which can hold a stop back, and has no setting for it.
        self._socket: socket.socket | None = getattr(self._serial, "_socket", None)
        if self._socket:
            with suppress(OSError):
                self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        try:
            self._descriptor: int | None = self._serial.fileno()
            self._serial.timeout = 0
        except io.UnsupportedOperation:  # a Windows COM port
            self._descriptor = None

    @property
    def baud_advice(self) -> str:
        """A sentence for messages about unreadable data, where the baud rate can be the cause."""
        if self.name.startswith("socket://"):
            return ""
        return f" The port is set to {self.baud} baud; if the device differs, use --baud."

    def read(self) -> bytes:
        """What has arrived, after a wait of at most `READ_WAIT_S` for the first byte."""
        if (early_s := self._read_at + READ_EVERY_S - time.monotonic()) > 0:
            time.sleep(early_s)
        try:
            if self._descriptor is None:
                data = self._serial.read(self._serial.in_waiting or 1)
            elif select.select([self._descriptor], [], [], READ_WAIT_S)[0]:
                data = self._serial.read(READ_BYTES)
            else:
                data = b""
        except (OSError, ValueError):
            raise DeviceProblem(f"{self.name} was disconnected. Check its cable and power.") from None
        if len(data) < 2048:  # a terminal hands over 4 kB at most, so after a large read more may be waiting
            self._read_at = time.monotonic()
        self.bytes_read += len(data)
        return data

    def write(self, data: bytes) -> None:
        try:
            self._serial.write(data)
        except (OSError, ValueError):
            with suppress(Exception):  # a command must not arrive later; each platform fails in its own way
                self._serial.reset_output_buffer()
            raise DeviceProblem(f"{self.name} takes no data. Check its cable and power.") from None

    def close(self) -> None:
        if self._socket and self.name.startswith("socket://"):
            # pyserial's own close sleeps, and leaks the socket if the other side has gone.
            self._socket.close()
            self._serial.is_open = False
        with suppress(OSError):
            self._serial.close()


def _why_not_open(name: str, error: Exception) -> str:
    if name.startswith(("socket://", "rfc2217://")):
        return (
            f"Nothing answers at {name}. Start the device's program, and check the address and the firewall."
        )
    code, text = getattr(error, "errno", None), str(error)
    if code == errno.ENOENT or "FileNotFoundError" in text:
        return f"There is no port {name}. Plug the device in; `vastus devices` lists the ports."
    if code in (errno.EBUSY, errno.EAGAIN) or (sys.platform == "win32" and "PermissionError" in text):
        return f"Another program is using {name}. Close it (a serial monitor, or a second bridge)."
    if code in (errno.EACCES, errno.EPERM):
        return (
            f"This user has no permission to open {name}. On Linux, run "
            "`sudo usermod -aG dialout $USER` and sign in again."
        )
    return f"Cannot open {name} as a serial port: {text}. `vastus devices` lists the ports."
