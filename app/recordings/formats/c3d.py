"""C3D motion-capture files: their analog channels, and the knee angles of a gait model.

The layout is that of c3d.org. Intel, DEC and MIPS number formats are read, as integers or as floats.
"""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.recordings.limits import check_size
from app.recordings.options import ReadOptions
from app.recordings.parts import refused_as
from app.recordings.recording import Channel, Note, Recording, Samples
from app.recordings.text.encoding import decoded
from app.recordings.text.headings import unit_of

BLOCK_BYTES = 512
DEC, MIPS = 85, 86


class Contents:
    """A file's bytes, and its parameters by "GROUP:NAME"."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        start = (data[0] - 1) * BLOCK_BYTES
        self._processor = data[start + 3]
        self._order = ">" if self._processor == MIPS else "<"
        groups: dict[int, str] = {}
        entries: dict[tuple[int, str], Any] = {}
        at = start + 4
        while length := abs(self._signed_byte(at)):
            group, name = self._signed_byte(at + 1), decoded(data[at + 2 : at + 2 + length]).upper()
            at += 2 + length
            if group < 0:
                groups[-group] = name
            else:
                entries[group, name] = self._value(at + 2)
            if not (step := int(self.words(at, 1)[0])):
                break
            at += step
        self._parameters = {f"{groups.get(group)}:{name}": value for (group, name), value in entries.items()}

    def words(self, at: int, count: int, signed: bool = False) -> NDArray[Any]:
        return np.frombuffer(self.data, f"{self._order}{'i' if signed else 'u'}2", count, at)

    def floats(self, at: int, count: int) -> NDArray[Any]:
        if self._processor == DEC:  # an IEEE float with its halves swapped, and four times too large
            swapped = self.words(at, 2 * count).reshape(-1, 2)[:, ::-1].tobytes()
            return np.asarray(np.frombuffer(swapped, "<f4") / 4)
        return np.frombuffer(self.data, f"{self._order}f4", count, at)

    def listed(self, key: str, count: int, default: Any) -> list[Any]:
        """`count` entries. A list of more than 255 goes on in KEY2, KEY3 and so on."""
        parts = (self._parameters.get(f"{key}{part if part > 1 else ''}", []) for part in range(1, 9))
        return ([entry for part in parts for entry in part] + [default] * count)[:count]

    def _signed_byte(self, at: int) -> int:
        return int.from_bytes(self.data[at : at + 1], signed=True)

    def _value(self, at: int) -> list[Any]:
        kind, shape = self._signed_byte(at), list(self.data[at + 2 : at + 2 + self.data[at + 1]])
        at, count = at + 2 + len(shape), math.prod(shape)
        if kind == -1:
            width, text = max(shape[:1] or [1]), self.data[at : at + count]
            return [decoded(text[i : i + width]).strip(" \0") for i in range(0, len(text), width or 1)]
        if kind == 1:
            return list(self.data[at : at + count])
        numbers = self.floats(at, count) if kind == 4 else self.words(at, count, signed=True)
        return list(numbers.tolist())


def read(path: Path, options: ReadOptions) -> Recording:
    with refused_as("C3D file"):
        file = Contents(path.read_bytes())
        points, analogs, first, last, _, _, _, block, per_frame = file.words(2, 9).tolist()
        point_scale, frame_hz = float(file.floats(12, 1)[0]), float(file.floats(20, 1)[0])
        start, width = (block - 1) * BLOCK_BYTES, 4 * points + analogs
        held = (len(file.data) - start) // (width * (4 if point_scale < 0 else 2))
        stated = last - first + 1 if last < 0xFFFF else long_frames(file, first) or held
        frames = max(min(held, stated), 0)
        check_size(0, frames * width)
        numbers = (
            file.floats(start, frames * width) if point_scale < 0 else file.words(start, frames * width, True)
        )
        table = numbers.reshape(frames, width)
        channels = list(knee_angles(file, table[:, : 4 * points], point_scale, frame_hz))
        if analogs:
            samples = table[:, 4 * points :].reshape(frames * per_frame, analogs // per_frame)
            channels[:0] = analog_channels(file, samples, float(f"{frame_hz * per_frame:.7g}"))
    message = f"The file is cut short: it holds {held:,} of its {stated:,} frames."
    return Recording("c3d", tuple(channels), (Note("cut_file", message),) if held < stated else ())


def long_frames(file: Contents, first: int) -> int:
    """The header cannot count past 65,535 frames."""
    low, high = (int(word) & 0xFFFF for word in file.listed("TRIAL:ACTUAL_END_FIELD", 2, 0))
    return max((high << 16) + low - first + 1, int(file.listed("POINT:LONG_FRAMES", 1, 0)[0]), 0)


def analog_channels(file: Contents, samples: NDArray[Any], rate_hz: float) -> Iterator[Channel]:
    count = samples.shape[1]
    check_size(count, 0)
    labels, descriptions, units = (
        file.listed(f"ANALOG:{key}", count, "") for key in ("LABELS", "DESCRIPTIONS", "UNITS")
    )
    offsets = np.array(file.listed("ANALOG:OFFSET", count, 0), np.float64)
    scales = np.array(file.listed("ANALOG:SCALE", count, 1.0)) * file.listed("ANALOG:GEN_SCALE", 1, 1.0)[0]
    is_unsigned = file.listed("ANALOG:FORMAT", 1, "")[0] == "UNSIGNED"
    if is_unsigned:
        offsets %= 1 << 16
    for index in range(count):
        values: Samples = samples[:, index].astype(np.float64)
        if is_unsigned and samples.dtype.kind == "i":
            values %= 1 << 16
        yield Channel(
            str(labels[index]) or f"Channel {index + 1}",
            (values - offsets[index]) * scales[index],
            unit_of(str(units[index])),
            rate_hz or None,
            description=str(descriptions[index]),
        )


def knee_angles(file: Contents, points: NDArray[Any], scale: float, rate_hz: float) -> Iterator[Channel]:
    """A model's angles are stored as points, with flexion first. A negative fourth word marks a gap."""
    unit = unit_of(str(file.listed("POINT:ANGLE_UNITS", 1, "deg")[0]))
    for index, label in enumerate(file.listed("POINT:LABELS", points.shape[1] // 4, "")):
        if re.search(r"[LR]KneeAngles$", str(label)):
            flexion = points[:, 4 * index].astype(np.float64) * (scale if scale > 0 else 1)
            flexion[points[:, 4 * index + 3] < 0] = np.nan
            yield Channel(f"{label} X", flexion, unit, float(f"{rate_hz:.7g}") or None)
