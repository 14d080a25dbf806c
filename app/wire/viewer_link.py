"""The binary frame of a station's live websocket: the present levels, then a bridge block as it arrived."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

from app.wire.bridge_link import BLOCK_HEADER, Block, ProtocolError, decode_block

PROTOCOL = 1
FRAME_KIND = 2
LEVELS = struct.Struct("<B7x5d")
FRAME_HEAD_BYTES = LEVELS.size + BLOCK_HEADER.size


class Frame(NamedTuple):
    """The levels hold at the block's last sample, in the unit of VL and VM. What is undefined is NaN."""

    vl_rms: float
    vm_rms: float
    vl_envelope: float
    vm_envelope: float
    angle_deg: float
    block: Block


def encode_frame(measures: Sequence[float], block_message: bytes) -> bytes:
    """`measures` are the first five fields of a `Frame`."""
    return LEVELS.pack(FRAME_KIND, *measures) + block_message


def decode_frame(message: bytes, row_bytes: int) -> Frame:
    if len(message) < LEVELS.size or message[0] != FRAME_KIND:
        raise ProtocolError("A binary message is not a live frame.")
    _, vl_rms, vm_rms, vl_envelope, vm_envelope, angle_deg = LEVELS.unpack_from(message)
    block = decode_block(message[LEVELS.size :], row_bytes)
    return Frame(vl_rms, vm_rms, vl_envelope, vm_envelope, angle_deg, block)
