from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column

from app.storage.tables.base import BYTE_ORDERED, Id, Json, Table


class RecordingRow(Table):
    """Raw samples, numbered from 0. A sample that no chunk holds is a gap."""

    __tablename__ = "recordings"

    id: Mapped[Id]
    layout: Mapped[Json]
    stream_id: Mapped[str | None]  # of the bridge's stream; null for an import
    stream_offset: Mapped[int] = mapped_column(default=0)  # the stream's number for sample 0
    samples: Mapped[int | None]  # with the gaps; null while it is being recorded
    measured_rate_hz: Mapped[float | None]


class ChunkRow(Table):
    """Consecutive samples, packed by `chunks.pack`. Chunks of one recording never overlap."""

    __tablename__ = "chunks"

    recording_id: Mapped[str] = mapped_column(
        BYTE_ORDERED, ForeignKey("recordings.id", ondelete="CASCADE"), primary_key=True
    )
    first_sample: Mapped[int] = mapped_column(primary_key=True, autoincrement=False)
    samples: Mapped[int]
    data: Mapped[bytes]
