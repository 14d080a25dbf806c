"""Other makers' devices, as the bytes that they put on a real socket or pseudo-terminal."""

import random
import sys
import threading

import numpy as np

from app.simulator.cables import PtyCable, TcpCable

CABLES = [TcpCable] if sys.platform == "win32" else [TcpCable, PtyCable]


class Emulator:
    """Sends what it is given in pieces of random size. What has no reader yet waits for one."""

    def __init__(self, cable=None, most_bytes=64):
        self.cable = cable or TcpCable()
        self.address = self.cable.address
        self.heard = b""
        self._most_bytes = most_bytes
        self._unsent = bytearray()
        self._random = random.Random(7)
        self._ended = threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)

    def send(self, data):
        self._unsent += data

    def hear(self, data):
        self.heard += data

    def _run(self):
        while not self._ended.wait(0.001):
            if data := self.cable.read():
                self.hear(data)
            piece = self._unsent[: self._random.randint(1, self._most_bytes)]
            if piece and self.cable.write(piece):
                del self._unsent[: len(piece)]
        self.cable.close()

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._ended.set()
        self._thread.join()


def bitalino_frame(sequence, counts):
    """By long division, a bit at a time."""
    bits = f"{sequence % 16:04b}{0:08b}"
    bits += "".join(f"{count:0{10 if place < 4 else 6}b}" for place, count in enumerate(counts))
    bits += "0" * (-len(bits) % 8)
    frame = bytearray(int(bits, 2).to_bytes(len(bits) // 8, "little"))
    remainder = 0
    for bit in "".join(f"{byte:08b}" for byte in frame):
        remainder = remainder << 1 | int(bit)
        if remainder & 0b10000:
            remainder ^= 0b10011
    frame[-1] |= remainder
    return bytes(frame)


class Bitalino(Emulator):
    """Sends `stream` once it is started."""

    def __init__(self, cable, stream):
        super().__init__(cable)
        self._stream = stream

    def hear(self, data):
        super().hear(data)
        for command in data:
            if command == 0x07:
                self.send(b"BITalino_v5.2\n")
            elif command & 0b11 == 0b01:
                self.send(self._stream)


class Trigno(Emulator):
    """The Control Utility. Sensor n has the start index 17 - n, so that no driver can assume it."""

    def __init__(self, volts, samples_per_frame=27, start_reply="OK", answers=None, most_data_bytes=500):
        super().__init__(most_bytes=9)
        self.data = Emulator(most_bytes=most_data_bytes)
        self.data_port = int(self.data.address.rpartition(":")[2])
        self.commands = []
        self._volts = np.asarray(volts, "<f4")
        self._answers = {
            "FRAME INTERVAL?": "0.0135",
            "MAX SAMPLES EMG?": str(samples_per_frame),
            "START": start_reply,
            "STOP": "OK",
            **{f"SENSOR {n} PAIRED?": "YES" for n in range(1, 17)},
            **{f"SENSOR {n} STARTINDEX?": str(17 - n) for n in range(1, 17)},
        } | (answers or {})
        self.send(b"Delsys Trigno System Digital Protocol Version 3.6.0 \r\n\r\n")

    def hear(self, data):
        *packets, self.heard = (self.heard + data).split(b"\r\n\r\n")
        for command in map(bytes.decode, packets):
            self.commands.append(command)
            if answer := self._answers.get(command, "INVALID COMMAND"):
                self.send(answer.encode() + b"\r\n\r\n")
            if command == "START":
                self.data.send(self._volts.tobytes())

    def __enter__(self):
        self.data.__enter__()
        return super().__enter__()

    def __exit__(self, *_):
        super().__exit__()
        self.data.__exit__()
