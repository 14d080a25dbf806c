"""Lossless packing of consecutive samples. The first byte names the method; a released method is kept.

All methods put each channel's values together and then each byte position together, which leaves the
slowly changing high bytes in long runs for zlib.

1. PLANES: the numbers as they are.
2. TABLE, for floats that came from a converter and so take few distinct values: per channel the sorted
   distinct values, then each sample's 16-bit place among them.
3. COUNTS, for floats that are whole multiples of a converter's step: per channel the step, then the change
   in the multiple from sample to sample. It needs no table, which in a short recording outweighs the samples.
"""

import struct
import zlib
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.errors import VastusError
from app.wire.stream import DTYPES, Layout

PLANES, TABLE, COUNTS = 1, 2, 3
MAX_TABLE = 2**16
TABLE_SIZE = struct.Struct("<I")
STEP = struct.Struct("<d")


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
        if all(counted := [_counted(column) for column in columns]):
            data = min(data, bytes([COUNTS]) + zlib.compress(b"".join(counted), level), key=len)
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
    if chunk.data[0] == COUNTS:
        size = STEP.size + 4 * chunk.samples
        for index, column in enumerate(rows.T):
            column[:] = _from_counted(body[index * size : (index + 1) * size], width)
        return rows.tobytes()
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


@np.errstate(all="ignore")
def _counted(column: NDArray[np.unsignedinteger]) -> bytes:
    """Empty unless every bit comes back."""
    values = column.view(f"<f{column.itemsize}").astype(np.float64)
    if not np.isfinite(values).all():  # the bits of a computed NaN differ between processors
        return b""
    gaps = np.diff(np.unique(values))
    step = gaps.min() if gaps.size else 1.0
    changes = np.diff(np.rint(values / step).astype("<i4"), prepend=np.zeros(1, "<i4"))
    # The sign goes in the lowest bit, so that small changes of either sign have empty high bytes.
    counted = STEP.pack(step) + _planes(((changes << 1) ^ (changes >> 31)).astype("<u4"))
    return counted if np.array_equal(_from_counted(memoryview(counted), column.itemsize), column) else b""


def _from_counted(counted: memoryview, width: int) -> NDArray[np.unsignedinteger]:
    folded = _from_planes(counted[STEP.size :], 4).astype(np.int64)
    values = np.cumsum((folded >> 1) ^ -(folded & 1)) * float(STEP.unpack_from(counted)[0])
    return values.astype(f"<f{width}").view(f"<u{width}")


def _planes(numbers: NDArray[np.unsignedinteger]) -> bytes:
    return numbers.ravel().view(np.uint8).reshape(-1, numbers.itemsize).T.tobytes()


def _from_planes(planes: memoryview, width: int) -> NDArray[np.unsignedinteger]:
    return np.frombuffer(np.frombuffer(planes, np.uint8).reshape(width, -1).T.tobytes(), f"<u{width}")
