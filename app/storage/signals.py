"""Stored raw samples: writing chunks, and reading them back as arrays."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from sqlalchemy import delete, func, select

from app.emg.inputs import Signal, Source
from app.errors import Conflict
from app.storage.chunks import Chunk, pack, unpack
from app.storage.database import Db
from app.storage.tables.recordings import ChunkRow, RecordingRow
from app.wire.stream import DTYPES, Layout

LARGE_CHUNK_SAMPLES = 2**16
CHUNKS_AT_ONCE = 250
INSERT_CHUNKS = "INSERT INTO chunks (recording_id, first_sample, samples, data)"


@dataclass(frozen=True)
class StoredSignal:
    """A recording, still packed, so that it is cheap to hand to a worker process."""

    layout: Layout
    chunks: Sequence[Chunk]
    samples: int
    measured_rate_hz: float | None = None

    @classmethod
    def of(cls, layout: Layout, numbers: NDArray[np.generic]) -> Self:
        """Packs (samples, channels) numbers that are in the layout's encoding."""
        payload = np.ascontiguousarray(numbers, DTYPES[layout.encoding]).tobytes()
        return cls(layout, list(_large_chunks(layout, 0, payload)), len(numbers))

    @property
    def size(self) -> int:
        """How many values it holds: samples times channels."""
        return self.samples * len(self.layout.channels)

    def part(self, start: int, stop: int) -> Self:
        """With just the chunks that `values(start, stop)` needs."""
        return replace(
            self, chunks=[each for each in self.chunks if each.first_sample < stop and each.stop > start]
        )

    def values(self, start: int = 0, stop: int | None = None) -> NDArray[np.float64]:
        """(samples, channels) in each channel's unit, with NaN for a gap."""
        stop = self.samples if stop is None else min(stop, self.samples)
        values = np.full((max(stop - start, 0), len(self.layout.channels)), np.nan, order="F")
        for chunk in self.chunks:
            first, last = max(chunk.first_sample, start), min(chunk.stop, stop)
            if first < last:
                rows = self.layout.values(unpack(self.layout, chunk))
                values[first - start : last - start] = rows[
                    first - chunk.first_sample : last - chunk.first_sample
                ]
        return values

    def signal(self, values: NDArray[np.float64] | None = None) -> Signal:
        """What the analysis takes. Pass `values()` if you have them already."""
        return signal_of(self.layout, self.values() if values is None else values, self.measured_rate_hz)

    def compacted(self) -> Self:
        """The same samples in few, well packed chunks."""
        runs: list[list[Chunk]] = []
        for chunk in self.chunks:
            run = runs[-1] if runs else []
            joins = run and run[-1].stop == chunk.first_sample
            if joins and chunk.stop - run[0].first_sample <= LARGE_CHUNK_SAMPLES:
                run.append(chunk)
            else:
                runs.append([chunk])
        chunks: list[Chunk] = []
        for run in runs:
            payload = b"".join(unpack(self.layout, chunk) for chunk in run)
            chunks += _large_chunks(self.layout, run[0].first_sample, payload)
        return replace(self, chunks=chunks)


def muscle_columns(layout: Layout) -> tuple[int, int]:
    vl, vm = layout.column("vl"), layout.column("vm")
    if vl is None or vm is None:
        raise Conflict(
            f"The station has no {'VL' if vl is None else 'VM'} channel. It sends "
            f"{', '.join(channel.name for channel in layout.channels)}. Give the roles in the bridge's profile."
        )
    return vl, vm


def source_of(layout: Layout, measured_rate_hz: float | None = None) -> Source:
    vl, vm = (layout.channels[column] for column in muscle_columns(layout))
    envelope = "envelope" in (vl.kind, vm.kind)
    return Source(layout.sample_rate_hz, vl.unit, envelope, vl.rails, vm.rails, measured_rate_hz)


def signal_of(layout: Layout, values: NDArray[np.float64], measured_rate_hz: float | None = None) -> Signal:
    vl, vm = muscle_columns(layout)
    return Signal(
        source_of(layout, measured_rate_hz), values[:, vl], values[:, vm], layout.knee_angle_deg(values)
    )


def append(db: Db, chunks: Iterable[tuple[str, Chunk]]) -> None:
    """Adds (recording id, chunk) pairs. One that is there already is passed over, so a retry is safe."""
    if not (rows := [(recording_id, *chunk) for recording_id, chunk in chunks]):
        return
    if db.get_bind().dialect.name == "sqlite":
        db.connection().exec_driver_sql(f"{INSERT_CHUNKS} VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING", rows)
        return
    # As arrays, since a statement for each row would take the interpreter from the live data for longer.
    arrays = "unnest(%b::text[], %b::bigint[], %b::bigint[], %b::bytea[])"
    for batch in range(0, len(rows), CHUNKS_AT_ONCE):
        columns = tuple(map(list, zip(*rows[batch : batch + CHUNKS_AT_ONCE], strict=True)))
        db.connection().exec_driver_sql(
            f"{INSERT_CHUNKS} SELECT * FROM {arrays} ON CONFLICT DO NOTHING", columns
        )


def create(db: Db, stored: StoredSignal) -> str:
    """Stores a whole recording, and returns its id."""
    recording = RecordingRow(layout=stored.layout.model_dump(mode="json"), samples=stored.samples)
    db.add(recording)
    db.flush()
    append(db, ((recording.id, chunk) for chunk in stored.chunks))
    return recording.id


def rewrite(db: Db, recording_id: str, stored: StoredSignal) -> None:
    """Closes a recording with its compacted chunks."""
    recording = db.get_one(RecordingRow, recording_id)
    recording.samples, recording.measured_rate_hz = stored.samples, stored.measured_rate_hz
    db.execute(delete(ChunkRow).where(ChunkRow.recording_id == recording_id))
    append(db, ((recording_id, chunk) for chunk in stored.chunks))


def stored_until(db: Db, recording_id: str) -> int:
    """The number after the last stored sample."""
    ends = select(ChunkRow.first_sample + ChunkRow.samples).where(ChunkRow.recording_id == recording_id)
    return db.scalar(ends.order_by(ChunkRow.first_sample.desc()).limit(1)) or 0


def read(db: Db, recording_id: str, start: int = 0, stop: int | None = None) -> StoredSignal:
    """The recording with just the chunks that `values(start, stop)` needs."""
    recording = db.get_one(RecordingRow, recording_id)
    samples = stored_until(db, recording_id) if recording.samples is None else recording.samples
    own = ChunkRow.recording_id == recording_id
    first = (
        select(func.max(ChunkRow.first_sample)).where(own, ChunkRow.first_sample <= start).scalar_subquery()
    )
    rows = db.execute(
        select(ChunkRow.first_sample, ChunkRow.samples, ChunkRow.data)
        .where(own, ChunkRow.first_sample >= func.coalesce(first, 0))
        .where(ChunkRow.first_sample < (samples if stop is None else stop))
        .order_by(ChunkRow.first_sample)
    )
    layout = Layout.model_validate(recording.layout)
    return StoredSignal(layout, [Chunk(*row) for row in rows], samples, recording.measured_rate_hz)


def _large_chunks(layout: Layout, first_sample: int, payload: bytes) -> Iterator[Chunk]:
    size = LARGE_CHUNK_SAMPLES * layout.row_bytes
    for offset in range(0, len(payload), size):
        yield pack(
            layout, first_sample + offset // layout.row_bytes, payload[offset : offset + size], thorough=True
        )
