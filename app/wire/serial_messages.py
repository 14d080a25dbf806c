"""The payloads of the sampling frames. Numbers are little-endian; a text is a length byte, then UTF-8."""

import struct
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from pydantic import ValidationError

from app.wire.serial_frames import BadPayload, Frame
from app.wire.stream import Channel, Cue, Encoding, Layout, Role

IDENTIFY = 0x01
ANNOUNCE = 0x02
SAMPLES = 0x03
CUE = 0x04

COUNTER_MODULUS = 2**32
MAX_TEXT_BYTES = 64

# A name's position is its code on the wire.
ENCODINGS: tuple[Encoding, ...] = ("int16", "float32")
ROLES: tuple[Role, ...] = ("other", "vl", "vm", "emg", "angle", "thigh_pitch", "shank_pitch")
CUES: tuple[Cue, ...] = ("idle", "ready", "lift", "hold", "lower", "rest", "gentle", "free")

HAS_MACHINE = 0x01
IS_ENVELOPE = 0x01

DEVICE_HEADER = struct.Struct("<IIIBBB")  # boot id, rate as a fraction, encoding, flags, channel count
CHANNEL_HEADER = struct.Struct("<BB4f")  # role, flags, scale, offset, least and greatest number
SAMPLES_HEADER = struct.Struct("<II")  # boot id, counter of the first row


class Announcement(NamedTuple):
    boot_id: int
    layout: Layout
    has_machine: bool = False


class Samples(NamedTuple):
    boot_id: int
    counter: int
    rows: bytes


def encode_announcement(announcement: Announcement) -> Frame:
    boot_id, layout, has_machine = announcement
    rate = Fraction(layout.sample_rate_hz).limit_denominator(int((2**32 - 1) / layout.sample_rate_hz))
    encoding, flags = ENCODINGS.index(layout.encoding), HAS_MACHINE * has_machine
    payload = DEVICE_HEADER.pack(boot_id, *rate.as_integer_ratio(), encoding, flags, len(layout.channels))
    payload += _pack_text(layout.device)
    for channel in layout.channels:
        role, flags = ROLES.index(channel.role), IS_ENVELOPE * (channel.kind == "envelope")
        ends = sorted((rail - channel.offset) / channel.scale for rail in channel.rails or ()) or (0, 0)
        payload += CHANNEL_HEADER.pack(role, flags, channel.scale, channel.offset, *ends)
        payload += _pack_text(channel.name) + _pack_text(channel.unit or "")
    return Frame(ANNOUNCE, payload)


def decode_announcement(payload: bytes) -> Announcement:
    try:
        boot_id, ticks, divider, encoding, flags, count = DEVICE_HEADER.unpack_from(payload)
        device, at = _unpack_text(payload, DEVICE_HEADER.size)
        channels = []
        for _ in range(count):
            channel, at = _unpack_channel(payload, at)
            channels.append(channel)
        layout = Layout(
            sample_rate_hz=ticks / divider,
            encoding=ENCODINGS[encoding],
            channels=tuple(channels),
            device=device,
        )
    except ValidationError as error:
        first = error.errors()[0]
        raise BadPayload(" ".join([*map(str, first["loc"]), first["msg"]])) from None
    except (struct.error, IndexError, ZeroDivisionError, UnicodeDecodeError):
        raise BadPayload("it is cut short, or holds an unknown code, a zero divider or broken text") from None
    return Announcement(boot_id, layout, bool(flags & HAS_MACHINE))


def encode_samples(samples: Samples) -> Frame:
    return Frame(
        SAMPLES, SAMPLES_HEADER.pack(samples.boot_id, samples.counter % COUNTER_MODULUS) + samples.rows
    )


def decode_samples(payload: bytes) -> Samples:
    if len(payload) <= SAMPLES_HEADER.size:
        raise BadPayload("it holds no sample")
    boot_id, counter = SAMPLES_HEADER.unpack_from(payload)
    return Samples(boot_id, counter, payload[SAMPLES_HEADER.size :])


def encode_cue(cue: Cue) -> Frame:
    return Frame(CUE, bytes((CUES.index(cue),)))


def decode_cue(payload: bytes) -> Cue:
    if not payload or payload[0] >= len(CUES):
        raise BadPayload("it names no known cue")
    return CUES[payload[0]]


def as_announced(number: float) -> float:
    """The shortest decimal that rounds to the same float32, so that a firmware's 0.01f is read as 0.01."""
    return float(str(np.float32(number)))


def _unpack_channel(payload: bytes, at: int) -> tuple[Channel, int]:
    role, flags, *numbers = CHANNEL_HEADER.unpack_from(payload, at)
    scale, offset, least, greatest = map(as_announced, numbers)
    name, at = _unpack_text(payload, at + CHANNEL_HEADER.size)
    unit, at = _unpack_text(payload, at)
    low, high = sorted((least * scale + offset, greatest * scale + offset))
    channel = Channel(
        name=name,
        role=ROLES[role],
        unit=unit or None,
        scale=scale,
        offset=offset,
        kind="envelope" if flags & IS_ENVELOPE else "raw",
        rails=(low, high) if least != greatest else None,
    )
    return channel, at


def _pack_text(text: str) -> bytes:
    encoded = text.encode()[:MAX_TEXT_BYTES].decode(errors="ignore").encode()
    return bytes((len(encoded),)) + encoded


def _unpack_text(payload: bytes, at: int) -> tuple[str, int]:
    (text,) = struct.unpack_from(f"{payload[at]}s", payload, at + 1)
    return text.decode(), at + 1 + len(text)
