"""Cutting and joining the blocks of one stream."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from app.wire.bridge_link import Block
from app.wire.stream import Layout


def stop_of(block: Block, layout: Layout) -> int:
    return block.first_sample + len(block.payload) // layout.row_bytes


def cut(block: Block, layout: Layout, start: int, stop: int) -> Block | None:
    """The part of the block from `start` up to `stop`, if it has one."""
    first, last = max(block.first_sample, start), min(stop_of(block, layout), stop)
    if first >= last:
        return None
    begin, end = ((sample - block.first_sample) * layout.row_bytes for sample in (first, last))
    return Block(first, block.sent_at, block.payload[begin:end])


class Runs:
    """Gathers blocks into unbroken runs. A packet's objects would take more memory than its samples."""

    def __init__(self) -> None:
        self._runs: list[tuple[int, bytearray]] = []
        self._last = bytearray()
        self._stop: int | None = None

    def __bool__(self) -> bool:
        return self._stop is not None

    def add(self, block: Block, block_stop: int) -> None:
        if block.first_sample != self._stop:
            self._last = bytearray()
            self._runs.append((block.first_sample, self._last))
        self._last += block.payload
        self._stop = block_stop

    def take(self) -> list[Block]:
        """One block for each run since the last call."""
        runs, self._runs, self._stop = self._runs, [], None
        self._last = bytearray()
        return [Block(first_sample, 0.0, bytes(payload)) for first_sample, payload in runs]


def values_of(blocks: Iterable[Block], layout: Layout, start: int, stop: int) -> NDArray[np.float64]:
    """(stop - start, channels) in each channel's unit, with NaN where no block has the sample."""
    values = np.full((stop - start, len(layout.channels)), np.nan)
    for block in blocks:
        if part := cut(block, layout, start, stop):
            values[part.first_sample - start : stop_of(part, layout) - start] = layout.values(part.payload)
    return values
