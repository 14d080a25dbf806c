"""A BITalino board on a serial port, over Bluetooth or USB."""

import struct
import time
from contextlib import suppress

from app.bridge.addresses import Address, DeviceProblem
from app.bridge.drivers.bitalino_frames import CHANNEL_BITS, SEQUENCE_MODULUS, BitalinoDecoder
from app.bridge.drivers.driver import Driver, Event, Started, runs
from app.bridge.drivers.hidden_loss import HiddenLoss
from app.bridge.layouts import profiled_layout
from app.bridge.ports import Port
from app.bridge.profile import Profile
from app.wire.stream import Channel

BAUD = 115200
STOP, VERSION, START = 0x00, 0x07, 0x01
SET_RATE = {1000: 0xC3, 100: 0x83}
COMMAND_GAP_S = 0.1
ANSWER_WAIT_S = 3.0
EMG_SPAN_MV = 3300 / 1009  # the supply over the EMG sensor's gain


class BitalinoDriver(Driver):
    def __init__(self, device: str, profile: Profile) -> None:
        self._address, self._profile = Address(device), profile
        self._inputs = sorted(channel.input for channel in profile.channels)  # the order within a frame
        self._places = [self._inputs.index(channel.input) for channel in profile.channels]
        native = [_emg_channel(CHANNEL_BITS[place]) for place in self._places]
        self._layout = profiled_layout(profile, native, profile.sample_rate_hz or 1000, "int16", "BITalino")
        self._row = struct.Struct(f"<{len(self._places)}h")
        self._port: Port | None = None

    def open(self) -> None:
        self._decoder = BitalinoDecoder(len(self._inputs))
        self._loss = HiddenLoss(self._layout.sample_rate_hz, self._row.size, SEQUENCE_MODULUS)
        self._has_started = False
        self._port = Port(self._address, self._profile.baud or BAUD)
        self._command(STOP)  # it may still be streaming for a program that died
        self._command(VERSION)
        self._await_version()
        self._command(SET_RATE[round(self._layout.sample_rate_hz)])
        self._port.write(bytes((START | sum(1 << (number + 1) for number in self._inputs),)))

    def read(self) -> list[Event]:
        assert self._port
        samples = [
            (position, self._row.pack(*[counts[place] for place in self._places]))
            for position, counts in self._decoder.feed(self._port.read())
        ]
        events: list[Event] = [*self._loss.push(list(runs(samples)), time.monotonic())]
        if events and not self._has_started:
            self._has_started = True
            events.insert(0, Started(self._layout))
        return events

    def close(self) -> None:
        if self._port:
            with suppress(DeviceProblem):
                self._port.write(bytes((STOP,)))
            self._port.close()
        self._port = None

    def why_silent(self) -> str:
        return f"The BITalino at {self._address.text} sends no samples. Check its battery and range."

    def _command(self, command: int) -> None:
        assert self._port
        self._port.write(bytes((command,)))
        time.sleep(COMMAND_GAP_S)

    def _await_version(self) -> None:
        assert self._port
        heard, deadline = b"", time.monotonic() + ANSWER_WAIT_S
        while b"\n" not in heard.partition(b"BITalino")[2]:
            if time.monotonic() > deadline:
                raise DeviceProblem(
                    f"No BITalino answers at {self._port.name}. Switch it on and pair it."
                    f"{self._port.baud_advice}"
                )
            heard = heard[-256:] + self._port.read()


def _emg_channel(bits: int) -> Channel:
    scale, offset = EMG_SPAN_MV / 2**bits, -EMG_SPAN_MV / 2
    rails = (offset, (2**bits - 1) * scale + offset)
    return Channel(name="EMG", role="emg", unit="mV", scale=scale, offset=offset, rails=rails)
