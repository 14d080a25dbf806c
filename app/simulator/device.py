"""The firmware of the simulated device: bytes and the time go in, bytes come out."""

import secrets
from contextlib import suppress

from app.simulator.motor import Motor
from app.simulator.source import Source
from app.wire import serial_messages as messages
from app.wire.serial_frames import CPM_KINDS, MAX_PAYLOAD_BYTES, BadPayload, Frame, FrameDecoder, encode_frame

MOST_SAMPLES_AT_ONCE = 50_000  # after a stall it catches up in steps, and answers commands between them
BOOT_S = 0.3
BANNER = b"Vastus simulator\r\n"


class SimulatedDevice:
    """`now_s` counts seconds from 0. The sample clock runs `speed` times as fast; the machine's does not."""

    def __init__(
        self, source: Source, motor: Motor | None, speed: float = 1.0, first_counter: int = 0
    ) -> None:
        self.source = source
        self.motor = motor
        self.samples_taken = 0  # since the start, over all reboots
        self._samples_per_s = source.layout.sample_rate_hz * speed
        self._counter = first_counter
        self._boot_id = secrets.randbits(32)
        self._decoder = FrameDecoder()
        self._machine_holds_leg = False
        self._awake_at_s: float | None = None  # while it boots

    def receive(self, data: bytes, now_s: float) -> bytes:
        if self._awake_at_s is not None:
            return b""
        answers = []
        for frame in self._decoder.feed(data):
            with suppress(BadPayload):
                answers += self._answer(frame, now_s)
        return b"".join(map(encode_frame, answers))

    def advance(self, now_s: float) -> bytes:
        """Everything that is due: the machine's frames, then the samples taken since the last call."""
        frames = list(self.motor.advance(now_s)) if self.motor else []
        angle_deg = None
        if self.motor and (self.motor.moving or self._machine_holds_leg):
            self._machine_holds_leg, angle_deg = True, self.motor.angle_deg
        count = min(int(now_s * self._samples_per_s) - self.samples_taken, MOST_SAMPLES_AT_ONCE)
        rows = self.source.rows(count, angle_deg) if count else b""
        self.samples_taken += count
        greeting = b""
        if self._awake_at_s is not None:
            if now_s < self._awake_at_s:
                return b""
            self._awake_at_s, greeting = None, BANNER + b"\0" + encode_frame(self._announcement())
        return greeting + b"".join(map(encode_frame, frames + self._sample_frames(rows)))

    def reboot(self, now_s: float) -> None:
        """It is deaf and dumb for `BOOT_S`, while the patient goes on."""
        self._boot_id, self._counter, self._decoder = secrets.randbits(32), 0, FrameDecoder()
        self._awake_at_s = now_s + BOOT_S
        if self.motor:
            self.motor.reboot(now_s)

    def _answer(self, frame: Frame, now_s: float) -> list[Frame]:
        if frame.kind == messages.IDENTIFY:
            return [self._announcement()]
        if frame.kind in CPM_KINDS and self.motor:
            return self.motor.receive(frame, now_s)
        if frame.kind == messages.CUE:
            cue = messages.decode_cue(frame.payload)
            self.source.cue(cue)
            self._machine_holds_leg &= cue == "idle"
        return []

    def _announcement(self) -> Frame:
        announcement = messages.Announcement(self._boot_id, self.source.layout, self.motor is not None)
        return messages.encode_announcement(announcement)

    def _sample_frames(self, rows: bytes) -> list[Frame]:
        row_bytes = self.source.layout.row_bytes
        step = (MAX_PAYLOAD_BYTES - messages.SAMPLES_HEADER.size) // row_bytes * row_bytes
        frames = [
            messages.encode_samples(
                messages.Samples(self._boot_id, self._counter + at // row_bytes, rows[at : at + step])
            )
            for at in range(0, len(rows), step)
        ]
        self._counter += len(rows) // row_bytes
        return frames
