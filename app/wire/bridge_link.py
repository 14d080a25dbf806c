"""The websocket between a bridge and the server: JSON text messages and binary sample blocks.

Sample numbers count from 0 and only go up within one `stream_id`, across device reboots, replugs and bridge
restarts. Numbers that never arrive are a gap. Messages whose `type` starts with `cpm_` belong to the
machine and are defined beside it. A reader ignores fields and types that it does not know.
"""

import json
import struct
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BaseModel, Field

from app.errors import VastusError
from app.wire.stream import Cue, Layout

PROTOCOL = 1
MAX_MESSAGE_BYTES = 256 * 1024
MAX_SAMPLE_NUMBER = 2**53  # JavaScript holds every whole number up to here

# Close codes after which a bridge must not reconnect by itself. The close reason says why.
CLOSE_REVOKED = 4401
CLOSE_REPLACED = 4409
CLOSE_BROKE_PROTOCOL = 4400
# After this one, as after any other, it does.
CLOSE_TRY_AGAIN = 1012

SampleNumber = Annotated[int, Field(ge=0, le=MAX_SAMPLE_NUMBER)]
StreamId = Annotated[str, Field(pattern=r"^[A-Za-z0-9-]{1,64}$")]


class ProtocolError(VastusError):
    """The other side sent something that this protocol does not allow."""


class Hello(BaseModel):
    """The first message of each side."""

    type: Literal["hello"] = "hello"
    protocol: int = PROTOCOL


class Stream(BaseModel):
    """Bridge to server: the blocks to come have this layout. The bridge then waits for `Resume`."""

    type: Literal["stream"] = "stream"
    stream_id: StreamId
    layout: Layout


class Resume(BaseModel):
    """Server to bridge, at any time: send again from this sample, or with null only what is new."""

    type: Literal["resume"] = "resume"
    stream_id: StreamId
    from_sample: SampleNumber | None


class Resumed(BaseModel):
    """Bridge to server, once for every `Resume`: the blocks after this message answer it, in order.

    Samples before `backlog_until` had already been taken. No session starts until they have arrived.
    """

    type: Literal["resumed"] = "resumed"
    backlog_until: SampleNumber | None = None


class Stored(BaseModel):
    """Server to bridge, about once a second: samples before `until_sample` are committed or not wanted."""

    type: Literal["stored"] = "stored"
    stream_id: StreamId
    until_sample: SampleNumber


class DeviceState(BaseModel):
    """Bridge to server, after `Hello` and on every change: what is wrong with the device, if anything."""

    type: Literal["device"] = "device"
    problem: Annotated[str, Field(max_length=500)] | None


class ShowCue(BaseModel):
    """Server to bridge: what the patient is being asked to do, for a device with a light or a beeper."""

    type: Literal["cue"] = "cue"
    cue: Cue


class Block(NamedTuple):
    """Consecutive samples, as rows of one number per channel in the layout's encoding."""

    first_sample: int
    sent_at: float  # Unix time on the bridge; for measuring delay only, never for timing a round
    payload: bytes


BLOCK_KIND = 1
BLOCK_HEADER = struct.Struct("<B7xQd")


def encode_block(block: Block) -> bytes:
    return BLOCK_HEADER.pack(BLOCK_KIND, block.first_sample, block.sent_at) + block.payload


def decode_block(message: bytes, row_bytes: int) -> Block:
    size = len(message) - BLOCK_HEADER.size
    if size <= 0 or size % row_bytes:
        raise ProtocolError(f"A block of {len(message)} bytes does not hold whole rows of {row_bytes} bytes.")
    kind, first_sample, sent_at = BLOCK_HEADER.unpack_from(message)
    if kind != BLOCK_KIND or first_sample > MAX_SAMPLE_NUMBER:
        raise ProtocolError(f"A block has the unknown kind {kind}, or a sample number above 2^53.")
    return Block(first_sample, sent_at, message[BLOCK_HEADER.size :])


def decode_text(message: str) -> dict[str, Any]:
    """A text message as an object that has a `type`. The model of that type validates the rest."""
    try:
        fields = json.loads(message)
    except (ValueError, RecursionError):
        raise ProtocolError("A text message is not JSON.") from None
    if not isinstance(fields, dict) or not isinstance(fields.get("type"), str):
        raise ProtocolError("A text message is not an object with a type.")
    return fields
