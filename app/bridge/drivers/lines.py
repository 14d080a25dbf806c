"""One sample to a line of text, from a LabVIEW VI or an Arduino sketch."""

import struct
import time

from app.bridge.addresses import Address
from app.bridge.drivers.driver import Driver, Event, Rows, Started, runs
from app.bridge.drivers.hidden_loss import HiddenLoss
from app.bridge.drivers.line_text import DELIMITERS, CounterColumn, LineReader, Restarted, split_numbers
from app.bridge.layouts import profiled_layout
from app.bridge.ports import Port
from app.bridge.profile import Profile
from app.wire.stream import Channel

BAUD = 115200


class LinesDriver(Driver):
    def __init__(self, device: str, profile: Profile) -> None:
        assert profile.sample_rate_hz
        self._address, self._profile = Address(device), profile
        native = [Channel(name=channel.name) for channel in profile.channels]
        name = profile.description or "Text lines"
        self._layout = profiled_layout(profile, native, profile.sample_rate_hz, "float64", name)
        self._inputs = [channel.input - 1 for channel in profile.channels]
        self._columns = profile.lines.columns or max(max(self._inputs) + 1, profile.lines.counter_column or 0)
        self._row = struct.Struct(f"<{len(self._inputs)}d")
        self._port: Port | None = None

    def open(self) -> None:
        self._reader = LineReader(self._columns)
        self._last_read_at = self._last_placed_at = 0.0
        self._start_counting()
        self._port = Port(self._address, self._profile.baud or BAUD)

    def read(self) -> list[Event]:
        assert self._port
        events: list[Event] = []
        samples: list[tuple[int, bytes]] = []
        lines = self._reader.feed(self._port.read())
        now_s = time.monotonic()
        for numbers in lines:
            self._line_number += 1  # a garbled line keeps its place in time, as a missing sample
            if numbers:
                self._last_read_at = now_s
                try:
                    samples += self._place(numbers)
                except Restarted:
                    events += self._release(samples, now_s)
                    self._start_counting()
                    samples = self._place(numbers)
        return events + self._release(samples, now_s)

    def close(self) -> None:
        if self._port:
            self._port.close()
        self._port = None

    def why_silent(self) -> str:
        assert self._port
        name, line = self._port.name, self._reader.last_refused
        if self._last_read_at > self._last_placed_at + 1:
            return (
                f"The counter column from {name} does not go up by 1 on each line. Name that column `skip`."
            )
        if self._last_placed_at:
            return (
                f"{name} has stopped sending lines of {self._columns} numbers. Check its cable and program."
            )
        if not self._port.bytes_read:
            return f"No data comes from {name}. Check that it is the right port, and that its program runs."
        quoted = ascii(line[:60].decode("latin-1"))
        if found := max(len(split_numbers(line, delimiter) or ()) for delimiter in DELIMITERS):
            return (
                f"The lines from {name} do not have {self._columns} values: {quoted} seems to have {found}. "
                "Name each one in --columns, with `skip` for those not wanted."
            )
        example = f", but {quoted}" if line else ""
        return f"{name} sends no lines of numbers{example}.{self._port.baud_advice}"

    def _start_counting(self) -> None:
        lines = self._profile.lines
        self._counter = CounterColumn(lines.counter_modulus) if lines.counter_column else None
        self._loss = HiddenLoss(self._layout.sample_rate_hz, self._row.size, modulus=1)
        self._line_number = 0
        self._has_started = False

    def _place(self, numbers: list[float]) -> list[tuple[int, bytes]]:
        row = self._row.pack(*[numbers[index] for index in self._inputs])
        if not self._counter:
            return [(self._line_number, row)]
        counter = numbers[(self._profile.lines.counter_column or 0) - 1]
        return self._counter.place(int(counter), row) if counter.is_integer() and abs(counter) < 2**64 else []

    def _release(self, samples: list[tuple[int, bytes]], now_s: float) -> list[Started | Rows]:
        if self._counter:
            self._loss.modulus = self._counter.modulus
        if samples:
            self._last_placed_at = now_s
        rows = self._loss.push(list(runs(samples)), now_s)
        if rows and not self._has_started:
            self._has_started = True
            return [Started(self._layout), *rows]
        return list(rows)
