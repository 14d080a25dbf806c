"""Frames on a serial line: COBS around a version, a kind, a payload and a CRC-16, ended by a zero byte.

A zero occurs nowhere inside a frame, so a reader finds its place again at the next one, whatever came before.
"""

from binascii import crc_hqx
from typing import NamedTuple

VERSION = 1
MAX_PAYLOAD_BYTES = 4096
MAX_FRAME_BYTES = MAX_PAYLOAD_BYTES + 32  # with the header, the CRC and COBS's one byte in 254
CPM_KINDS = range(0x40, 0x80)

CRC_START = 0xFFFF  # CRC-16/CCITT-FALSE
LONGEST_RUN = 254


class Frame(NamedTuple):
    kind: int
    payload: bytes = b""


class BadPayload(ValueError):
    """A frame arrived whole, but its payload is not what its kind calls for."""


def encode_frame(frame: Frame) -> bytes:
    """The bytes to send, with the closing zero."""
    if len(frame.payload) > MAX_PAYLOAD_BYTES:
        raise ValueError(f"a payload holds at most {MAX_PAYLOAD_BYTES} bytes")
    body = bytes((VERSION, frame.kind)) + frame.payload
    return stuff(body + crc_hqx(body, CRC_START).to_bytes(2, "little")) + b"\0"


class FrameDecoder:
    """Bytes in, split anywhere; intact frames out. It holds at most `MAX_FRAME_BYTES` and never raises."""

    def __init__(self) -> None:
        self.damaged = 0
        self.other_version: int | None = None  # of the last intact frame, if it was not ours
        self._pending = b""

    def feed(self, data: bytes) -> list[Frame]:
        *pieces, rest = (self._pending + data).split(b"\0")
        self._pending = rest[: MAX_FRAME_BYTES + 1]
        return [frame for piece in pieces if piece and (frame := self._check(piece))]

    def _check(self, piece: bytes) -> Frame | None:
        body = unstuff(piece) if len(piece) <= MAX_FRAME_BYTES else None
        if not body or len(body) < 4 or crc_hqx(body[:-2], CRC_START) != int.from_bytes(body[-2:], "little"):
            self.damaged += 1
            return None
        self.other_version = None if body[0] == VERSION else body[0]
        return Frame(body[1], body[2:-2]) if body[0] == VERSION else None


def stuff(data: bytes) -> bytes:
    """Consistent Overhead Byte Stuffing: each run of non-zero bytes, led by its length plus one."""
    stuffed = bytearray()
    for run in data.split(b"\0"):
        while len(run) >= LONGEST_RUN:
            stuffed += b"\xff" + run[:LONGEST_RUN]
            run = run[LONGEST_RUN:]
        stuffed.append(len(run) + 1)
        stuffed += run
    return bytes(stuffed)


def unstuff(stuffed: bytes) -> bytes | None:
    """The inverse of `stuff` for bytes without a zero, or None if a run is cut short."""
    data = bytearray(stuffed)
    size = len(data)
    at = 0
    fillers = []  # length bytes that stand for no zero: the first, and each one after a full run
    is_filler = True
    while at < size:
        length = data[at]
        if is_filler:
            fillers.append(at)
        data[at] = 0
        is_filler = length == 0xFF
        at += length
    if at != size:
        return None
    for at in reversed(fillers):
        del data[at]
    return bytes(data)
