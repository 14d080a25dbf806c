"""Delsys Trigno sensors, through the TCP server in the Trigno Control Utility."""

import math
import select
import socket
from contextlib import suppress

import numpy as np

from app.bridge.addresses import DeviceProblem, host_and_port
from app.bridge.drivers.driver import Driver, Event, Rows, Started
from app.bridge.layouts import profiled_layout
from app.bridge.ports import READ_BYTES, READ_WAIT_S
from app.bridge.profile import ChannelProfile, Profile
from app.wire.stream import MAX_SAMPLE_RATE_HZ, Channel

COMMAND_PORT = 50040
PACKET_END = b"\r\n\r\n"
MAX_REPLY_BYTES = 4096
ANSWER_WAIT_S = 3.0
COLUMNS = 16
ROW_BYTES = 4 * COLUMNS
SENSOR = Channel(name="EMG", role="emg", unit="V", rails=(-0.011, 0.011))


class TrignoDriver(Driver):
    def __init__(self, device: str, profile: Profile) -> None:
        self._host, self._command_port = host_and_port(device, COMMAND_PORT)
        self._profile = profile
        self._commands: socket.socket | None = None
        self._data: socket.socket | None = None

    def open(self) -> None:
        self._replies = self._pending = b""
        self._counter = 0
        self._commands = self._connect(
            self._command_port, "Start it, and check the address and the firewall."
        )
        self._reply("its greeting")
        self._columns = [self._column(channel) for channel in self._profile.channels]
        rate_hz = self._ask_number("MAX SAMPLES EMG?") / (self._ask_number("FRAME INTERVAL?") or math.inf)
        if not 1 <= rate_hz <= MAX_SAMPLE_RATE_HZ:
            raise DeviceProblem(
                f"The Trigno Control Utility gives a rate of {rate_hz:g} Hz. Pair an EMG sensor."
            )
        native = [SENSOR] * len(self._columns)
        self._layout = profiled_layout(self._profile, native, round(rate_hz, 9), "float32", "Delsys Trigno")
        self._data = self._connect(self._profile.trigno.data_port, "Check trigno.data_port in the profile.")
        self._send("START")  # not every version replies, so arriving data is the answer

    def read(self) -> list[Event]:
        assert self._data
        try:
            if not select.select([self._data], [], [], READ_WAIT_S)[0]:
                return []
            data = self._data.recv(READ_BYTES)
        except OSError:
            data = b""
        if not data:
            raise DeviceProblem("The Trigno Control Utility closed the connection. Check that it still runs.")
        data = self._pending + data
        count = len(data) // ROW_BYTES
        self._pending = data[count * ROW_BYTES :]
        if not count:
            return []
        volts = np.frombuffer(data, "<f4", count * COLUMNS).reshape(count, COLUMNS)
        rows = Rows(self._counter, volts[:, self._columns].tobytes())
        self._counter += count
        return [rows] if rows.counter else [Started(self._layout), rows]

    def close(self) -> None:
        if self._data:
            with suppress(DeviceProblem):
                self._send("STOP")
            self._data.close()
        if self._commands:
            with suppress(
                OSError
            ):  # to close with a reply unread resets the connection, and may lose the STOP
                self._commands.settimeout(0.2)
                self._commands.recv(MAX_REPLY_BYTES)
            self._commands.close()
        self._commands = self._data = None

    def why_silent(self) -> str:
        return (
            f"The Trigno Control Utility sends nothing on port {self._profile.trigno.data_port}. Close other "
            "programs that control it, and check trigno.data_port: "
            "50043 for Avanti sensors, 50041 for older ones."
        )

    def _column(self, channel: ChannelProfile) -> int:
        if self._ask(f"SENSOR {channel.input} PAIRED?") == "NO":
            raise DeviceProblem(f"Trigno sensor {channel.input} ({channel.name}) is not paired. Pair it.")
        column = channel.stream_column or self._ask_number(f"SENSOR {channel.input} STARTINDEX?")
        if not 1 <= column <= COLUMNS:
            raise DeviceProblem(
                f"Trigno sensor {channel.input} has the start index {column:g}, which is not 1 to {COLUMNS}. "
                "Set its stream_column in the profile."
            )
        return int(column) - 1

    def _connect(self, port: int, remedy: str) -> socket.socket:
        try:
            return socket.create_connection((self._host, port), ANSWER_WAIT_S)
        except OSError:
            raise DeviceProblem(
                f"No Trigno Control Utility answers at {self._host}:{port}. {remedy}"
            ) from None

    def _ask_number(self, question: str) -> float:
        answer = self._ask(question)
        try:
            return float(answer.replace(",", "."))
        except ValueError:
            raise DeviceProblem(
                f"The Trigno Control Utility answers {question} with {answer[:60]!a}. Update it."
            ) from None

    def _ask(self, question: str) -> str:
        self._send(question)
        return self._reply(f"an answer to {question}")

    def _send(self, command: str) -> None:
        assert self._commands
        try:
            self._commands.sendall(command.encode() + PACKET_END)
        except OSError:
            raise DeviceProblem(
                "The Trigno Control Utility closed the connection. Check that it still runs."
            ) from None

    def _reply(self, what: str) -> str:
        assert self._commands
        with suppress(OSError):
            while PACKET_END not in self._replies and len(self._replies) < MAX_REPLY_BYTES:
                if not (data := self._commands.recv(MAX_REPLY_BYTES)):
                    break
                self._replies += data
        reply, ended, self._replies = self._replies.partition(PACKET_END)
        if not ended:
            raise DeviceProblem(
                f"{self._host}:{self._command_port} did not send {what}. "
                "Check that it is the Trigno Control Utility."
            )
        return reply.decode("latin-1").strip()
