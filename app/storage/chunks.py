"""Lossless packing of consecutive samples. The first byte names the method; a released method is kept.

Both methods put each channel's values together and then each byte position together, which leaves the
slowly changing high bytes in long runs for zlib.

1. PLANES: the numbers as they are.
2. TABLE, for floats that came from a converter and so take few distinct values: per channel the sorted
   distinct values, then each sample's 16-bit place among them.
"""

import struct
import zlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.errors import VastusError
from app.wire.stream import DTYPES, Layout

PLANES, TABLE = 1, 2
MAX_TABLE = 2**16
TABLE_SIZE = struct.Struct("<I")


class Chunk(NamedTuple):
    first_sample: int
    samples: int
    data: bytes

    @property
    def stop(self) -> int:
        return self.first_sample + self.samples


def pack(layout: Layout, first_sample: int, payload: bytes, *, thorough: bool = False) -> Chunk:
    """`payload` is rows as the bridge sends them. `thorough` spends time to save space."""
    # As unsigned integers, so that NaN and -0.0 keep their bits.
    columns = layout.numbers(payload).view(f"<u{DTYPES[layout.encoding].itemsize}").T  # (channels, samples)
    level = 6 if thorough else 1
    data = bytes([PLANES]) + zlib.compress(_planes(columns), level)
    if thorough and layout.encoding != "int16" and columns.shape[1] <= MAX_TABLE:
        data = min(data, bytes([TABLE]) + zlib.compress(b"".join(map(_tabled, columns)), level), key=len)
    return Chunk(first_sample, columns.shape[1], data)


def unpack(layout: Layout, chunk: Chunk) -> bytes:
    """The payload that was packed."""
    width, channels = DTYPES[layout.encoding].itemsize, len(layout.channels)
    try:
        body = memoryview(zlib.decompress(chunk.data[1:]))
    except zlib.error:
        raise VastusError("A stored recording is damaged. Restore the database from a backup.") from None
    if chunk.data[0] == PLANES:
        return _from_planes(body, width).reshape(channels, chunk.samples).T.tobytes()
    rows = np.empty((chunk.samples, channels), f"<u{width}")
    for column in rows.T:
        table_end = TABLE_SIZE.size + TABLE_SIZE.unpack_from(body)[0] * width
        end = table_end + 2 * chunk.samples
        column[:] = _from_planes(body[TABLE_SIZE.size : table_end], width)[
            _from_planes(body[table_end:end], 2)
        ]
        body = body[end:]
    return rows.tobytes()


def _tabled(column: NDArray[np.unsignedinteger]) -> bytes:
    table, places = np.unique(column, return_inverse=True)
    return TABLE_SIZE.pack(len(table)) + _planes(table) + _planes(places.astype("<u2"))


def _planes(numbers: NDArray[np.unsignedinteger]) -> bytes:
    return numbers.ravel().view(np.uint8).reshape(-1, numbers.itemsize).T.tobytes()


def _from_planes(planes: memoryview, width: int) -> NDArray[np.unsignedinteger]:
    return np.frombuffer(np.frombuffer(planes, np.uint8).reshape(width, -1).T.tobytes(), f"<u{width}")
