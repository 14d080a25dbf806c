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


def joined(blocks: Iterable[Block], layout: Layout) -> list[Block]:
    """One block for each unbroken run."""
    runs: list[tuple[Block, list[bytes]]] = []
    expected, row_bytes = None, layout.row_bytes
    for block in blocks:
        if block.first_sample != expected:
            runs.append((block, []))
        runs[-1][1].append(block.payload)
        expected = block.first_sample + len(block.payload) // row_bytes
    return [first._replace(payload=b"".join(payloads)) for first, payloads in runs]


def values_of(blocks: Iterable[Block], layout: Layout, start: int, stop: int) -> NDArray[np.float64]:
    """(stop - start, channels) in each channel's unit, with NaN where no block has the sample."""
    values = np.full((stop - start, len(layout.channels)), np.nan)
    for run in joined(blocks, layout):
        if part := cut(run, layout, start, stop):
            values[part.first_sample - start : stop_of(part, layout) - start] = layout.values(part.payload)
    return values
