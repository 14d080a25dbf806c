"""Samples that are known beforehand: a recording in a loop, or a pattern that names each of its samples."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from pydantic import ValidationError

from app.errors import VastusError
from app.wire.serial_messages import as_announced
from app.wire.stream import MAX_CHANNELS, MAX_SAMPLE_RATE_HZ, Channel, Cue, Layout


class Replay:
    """Loops `values`, shaped (samples, channels), as float32. A missing value stays NaN."""

    def __init__(
        self, channels: Sequence[Channel], values: NDArray[np.float64], sample_rate_hz: float
    ) -> None:
        if not len(values):
            raise VastusError("The recording holds no samples to replay.")
        try:
            offsets = [_offset(column) for column in values.T]
            self.layout = Layout(
                sample_rate_hz=sample_rate_hz,
                encoding="float32",
                channels=tuple(
                    Channel.model_validate(channel.model_dump() | {"offset": offset})
                    for channel, offset in zip(channels, offsets, strict=True)
                ),
                device="Vastus simulator (replay)",
            )
        except ValidationError as error:
            raise VastusError(
                f"The recording cannot be replayed: {error.errors()[0]['msg']}. A device has at most "
                f"{MAX_CHANNELS} channels, at 1 to {MAX_SAMPLE_RATE_HZ} Hz."
            ) from None
        with np.errstate(over="ignore"):
            self._numbers = (values - offsets).astype("<f4")
        self._next = 0

    def cue(self, cue: Cue) -> None:
        """A recording does what it did, whatever the cue."""

    def rows(self, count: int, machine_angle_deg: float | None = None) -> bytes:
        numbers = self._numbers[np.arange(self._next, self._next + count) % len(self._numbers)]
        self._next += count
        if machine_angle_deg is not None and (angle := self.layout.column("angle")) is not None:
            numbers[:, angle] = machine_angle_deg - self.layout.channels[angle].offset
        return numbers.tobytes()


def _offset(column: NDArray[np.float64]) -> float:
    """Zero, unless the signal is small beside its level, where float32 would be too coarse for it."""
    finite = column[np.isfinite(column)]
    if not len(finite) or np.ptp(finite) > 0.05 * np.abs(finite).max():
        return 0.0
    return as_announced(float(np.median(finite)))


class Numbered:
    """For tests of loss. Channel `n` counts the samples since the start, and VL and VM follow from it."""

    def __init__(self, sample_rate_hz: float = 1000.0) -> None:
        channels = (
            Channel(name="VL", role="vl", unit="mV"),
            Channel(name="VM", role="vm", unit="mV"),
            Channel(name="n"),
        )
        self.layout = Layout(
            sample_rate_hz=sample_rate_hz, encoding="float32", channels=channels, device="Vastus simulator"
        )
        self._next = 0

    def cue(self, cue: Cue) -> None:
        """The pattern depends on the sample's number alone."""

    def rows(self, count: int, machine_angle_deg: float | None = None) -> bytes:
        self._next += count
        return numbered_values(self._next - count, count).astype("<f4").tobytes()


def numbered_values(first: int, count: int) -> NDArray[np.float64]:
    """What `Numbered` sends, shaped (count, 3). Each value is exact in float32, so `n` wraps at 2^24."""
    n = np.arange(first, first + count, dtype=np.uint64) % np.uint64(2**24)
    scrambled = (n * n + n) * np.uint64(0x9E3779B97F4A7C15)
    vl = (scrambled >> np.uint64(48)) / 2**16 - 0.5
    vm = ((scrambled >> np.uint64(32)) % np.uint64(2**16)) / 2**17 - 0.25
    return np.column_stack([vl, vm, n])
