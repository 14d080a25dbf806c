"""The simulated device's end of its cable: a TCP port or a pseudo-terminal. No call here ever waits."""

import os
import socket
import sys
from abc import ABC, abstractmethod
from contextlib import suppress

from app.errors import VastusError

MAX_UNSENT_BYTES = 1024 * 1024
READ_BYTES = 65536


class Cable(ABC):
    address: str  # what `vastus bridge --device` takes

    def __init__(self) -> None:
        self._connected = False
        self._unsent = bytearray()

    def write(self, data: bytes) -> bool:
        """Whether the bytes were taken. As on a serial line, what nobody reads is lost."""
        if not self._connected:
            self._unsent.clear()
            return False
        taken = len(self._unsent) < MAX_UNSENT_BYTES
        if taken:
            self._unsent += data
        with suppress(OSError):  # full for now, or closed, which the next read finds out
            del self._unsent[: self._send(self._unsent)]
        return taken

    @abstractmethod
    def read(self) -> bytes:
        """What has arrived. This is also when a host's coming or going is noticed."""

    @abstractmethod
    def plug(self) -> None: ...

    @abstractmethod
    def unplug(self) -> None: ...

    @abstractmethod
    def _send(self, data: bytearray) -> int: ...

    def close(self) -> None:
        self.unplug()


class TcpCable(Cable):
    """Serves one host at a time, the newest. Port 0 takes any free port, which it keeps while unplugged."""

    def __init__(self, host: str = "127.0.0.1", port: int = 0) -> None:
        super().__init__()
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        try:
            self._listener = socket.create_server((host, port), family=family)
        except OSError as error:
            reason = (error.strerror or str(error)).partition(" (while attempting")[0]
            raise VastusError(
                f"Cannot listen on {host}:{port}: {reason}. "
                "Give --listen another address; port 0 takes a free one."
            ) from None
        self._listener.setblocking(False)
        self._host: socket.socket | None = None
        self._plugged = True
        self.address = f"socket://{f'[{host}]' if ':' in host else host}:{self._listener.getsockname()[1]}"

    def read(self) -> bytes:
        with suppress(OSError):
            newcomer, _ = self._listener.accept()
            self._hang_up()
            self._host, self._connected = newcomer, True
            newcomer.setblocking(False)
            newcomer.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        try:
            if self._host and self._plugged and (data := self._host.recv(READ_BYTES)):
                return data
        except BlockingIOError:
            return b""
        except OSError:
            pass
        self._hang_up()
        return b""

    def plug(self) -> None:
        self._plugged = True

    def unplug(self) -> None:
        self._plugged = False
        self._hang_up()

    def close(self) -> None:
        self.unplug()
        self._listener.close()

    def _send(self, data: bytearray) -> int:
        return self._host.send(data) if self._host else 0

    def _hang_up(self) -> None:
        if self._host:
            self._host.close()
        self._host, self._connected = None, False
        self._unsent.clear()


class PtyCable(Cable):
    """Like a USB port, it may have another name each time it is plugged in."""

    def __init__(self) -> None:
        super().__init__()
        self._master: int | None = None
        self.plug()

    def read(self) -> bytes:
        if self._master is None:
            return b""
        try:
            data = os.read(self._master, READ_BYTES)
        except OSError as error:  # with nobody at the other end, Linux answers EIO and macOS an empty read
            self._connected = isinstance(error, BlockingIOError)
            return b""
        self._connected = bool(data)
        return data

    def plug(self) -> None:
        if sys.platform == "win32":
            raise VastusError("Windows has no pseudo-terminals. Use --listen 127.0.0.1:0 instead.")
        import tty

        if self._master is None:
            self._master, slave = os.openpty()
            tty.setraw(slave)
            self.address = os.ttyname(slave)
            os.close(slave)
            os.set_blocking(self._master, False)

    def unplug(self) -> None:
        if self._master is not None:
            os.close(self._master)
        self._master, self._connected = None, False

    def _send(self, data: bytearray) -> int:
        return 0 if self._master is None else os.write(self._master, data)
