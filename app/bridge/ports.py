"""A serial port or a pyserial URL in use, and why it could not be opened."""

import errno
import io
import os
import select
import socket
import sys
import time
from contextlib import suppress

import serial

from app.bridge.addresses import Address, DeviceProblem

READ_WAIT_S = 0.02
READ_EVERY_S = 0.004  # a line or a frame per sample would otherwise wake us for each one
READ_BYTES = 65536
WRITE_WAIT_S = 0.1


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
            self._descriptor = self._prepare_to_wait()
        except (OSError, ValueError) as error:
            raise DeviceProblem(_why_not_open(name, error)) from None
        # pyserial leaves Nagle's algorithm on, which can hold a stop back, and has no setting for it.
        self._socket: socket.socket | None = getattr(self._serial, "_socket", None)
        if self._socket:
            with suppress(OSError):
                self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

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
            if self._descriptor is None:
                self._serial.write(data)
            else:
                self._write_when_ready(self._descriptor, data)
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

    def _write_when_ready(self, descriptor: int, data: bytes) -> None:
        """pyserial times a write by the clock, so a busy computer makes it fail one that went through."""
        while data:
            if not select.select([], [descriptor], [], WRITE_WAIT_S)[1]:
                raise TimeoutError
            data = data[self._socket.send(data) if self._socket else os.write(descriptor, data) :]

    def _prepare_to_wait(self) -> int | None:
        """What `select` can wait on. A Windows COM port has nothing, so its reads do the waiting."""
        try:
            descriptor = self._serial.fileno()
        except io.UnsupportedOperation:
            if enlarge := getattr(self._serial, "set_buffer_size", None):
                enlarge(rx_size=READ_BYTES)  # the usual 4 kB last 0.2 s at 230400 baud
            return None
        self._serial.timeout = 0
        return descriptor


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
