"""Devices that speak our own serial protocol."""

import time
from collections import deque
from contextlib import suppress

from app.bridge.addresses import Address, DeviceProblem
from app.bridge.drivers.driver import Driver, Event, Rows, Started
from app.bridge.layouts import profiled_layout
from app.bridge.ports import Port
from app.bridge.profile import Profile, WrongProfile
from app.wire import serial_messages as messages
from app.wire.serial_frames import CPM_KINDS, VERSION, BadPayload, Frame, FrameDecoder, encode_frame
from app.wire.serial_messages import COUNTER_MODULUS, Announcement, Samples

BAUD = 230400
ASK_EVERY_S = 0.25
MOST_EARLY_FRAMES = 512


class VastusDriver(Driver):
    def __init__(self, device: str, profile: Profile) -> None:
        self._address, self._profile = Address(device), profile
        self._port: Port | None = None

    def open(self) -> None:
        self._decoder = FrameDecoder()
        self._announced: Announcement | None = None
        self._early: deque[Samples] = deque(maxlen=MOST_EARLY_FRAMES)  # readable once the device is announced
        self._next_counter: int | None = None
        self._asked_at = 0.0
        self._misfit = False
        self._port = Port(self._address, self._profile.baud or BAUD)

    def read(self) -> list[Event]:
        assert self._port
        if not self._announced and time.monotonic() - self._asked_at > ASK_EVERY_S:
            self._asked_at = time.monotonic()
            self.write(Frame(messages.IDENTIFY))
        events: list[Event] = []
        for frame in self._decoder.feed(self._port.read()):
            if frame.kind == messages.SAMPLES:
                with suppress(BadPayload):
                    self._take_samples(messages.decode_samples(frame.payload), events)
            elif frame.kind == messages.ANNOUNCE:
                self._take_announcement(frame, events)
            elif frame.kind in CPM_KINDS and self._announced:
                events.append(frame)
        return events

    def write(self, frame: Frame) -> None:
        if self._port:  # the leading zero ends any noise before it, which would otherwise spoil this frame
            self._port.write(b"\0" + encode_frame(frame))

    def close(self) -> None:
        if self._port:
            self._port.close()
        self._port = None

    def why_silent(self) -> str:
        assert self._port
        name = self._port.name
        if (version := self._decoder.other_version) is not None:
            return f"{name} speaks version {version} of the protocol, not {VERSION}. Update the older side."
        if self._misfit:
            return f"The samples from {name} do not fit the channels that it announced. Correct its firmware."
        if self._announced:
            return f"{name} has stopped sending samples. Check its cable and power."
        if self._early:
            return f"{name} sends samples but does not answer Identify. Check the wire to its receive pin."
        if self._port.bytes_read:
            return (
                f"{name} sends data, but not in the Vastus protocol. "
                f"For other hardware, use --driver or --profile.{self._port.baud_advice}"
            )
        return f"No data comes from {name}. Check that it is the right port, and that the device is on."

    def _take_announcement(self, frame: Frame, events: list[Event]) -> None:
        try:
            announcement = messages.decode_announcement(frame.payload)
        except BadPayload as error:
            raise DeviceProblem(
                f"The device's announcement is wrong: {error}. Correct its firmware."
            ) from None
        if announcement == self._announced:
            return
        own, wanted = announcement.layout, self._profile.channels
        for number, channel in enumerate(wanted, 1):
            if channel.input > len(own.channels):
                raise WrongProfile(
                    f"The profile does not fit the device at channels[{number}].input: "
                    f"the device has inputs 1 to {len(own.channels)}."
                )
        self._columns = [channel.input - 1 for channel in wanted]
        native = [own.channels[column] for column in self._columns] or own.channels
        layout = profiled_layout(self._profile, native, own.sample_rate_hz, own.encoding, own.device)
        self._announced, self._next_counter = announcement, None
        self._started = Started(layout, announcement.boot_id, announcement.has_machine)
        events.append(self._started)
        early = [samples for samples in self._early if samples.boot_id == announcement.boot_id]
        self._early.clear()
        for samples in early:
            self._take_samples(samples, events)

    def _take_samples(self, samples: Samples, events: list[Event]) -> None:
        if not self._announced or samples.boot_id != self._announced.boot_id:
            self._announced = None
            self._early.append(samples)
            return
        own = self._announced.layout
        count, left_over = divmod(len(samples.rows), own.row_bytes)
        self._misfit = bool(left_over)
        if left_over:
            return
        rows = own.numbers(samples.rows)[:, self._columns].tobytes() if self._columns else samples.rows
        expected = samples.counter if self._next_counter is None else self._next_counter
        self._next_counter = (samples.counter + count) % COUNTER_MODULUS
        if (samples.counter - expected) % COUNTER_MODULUS >= COUNTER_MODULUS // 2:
            events.append(self._started._replace(boot_id=None))  # it rebooted, and kept its boot id
        if samples.counter == expected and events and isinstance(last := events[-1], Rows):
            events[-1] = Rows(last.counter, last.payload + rows)
        else:
            events.append(Rows(samples.counter, rows))
