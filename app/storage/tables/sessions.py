from datetime import datetime
from typing import Literal

from sqlalchemy import ForeignKey, Index, Text, text
from sqlalchemy.orm import Mapped, mapped_column

from app.storage.tables.base import BYTE_ORDERED, CreatedAt, Id, Json, Table, UpdatedAt
from app.therapy.program import Purpose, Side

Status = Literal["running", "paused", "completed", "stopped", "interrupted"]
Origin = Literal["station", "import", "demo"]

UNDER_WAY: tuple[Status, ...] = ("running", "paused")
IS_UNDER_WAY = text("status IN ('running', 'paused')")


class SessionRow(Table):
    """It holds copies of the program and settings that it ran with, so that later edits cannot change it."""

    __tablename__ = "sessions"
    __table_args__ = (
        Index(
            "one_session_per_station",
            "station_id",
            unique=True,
            sqlite_where=IS_UNDER_WAY,
            postgresql_where=IS_UNDER_WAY,
        ),
        Index(None, "patient_id", "started_at", "id"),
        Index(None, "station_id", "started_at", "id"),
        Index(None, "started_at", "id"),
        Index(None, "updated_at", "id"),
    )

    id: Mapped[Id]
    patient_id: Mapped[str] = mapped_column(BYTE_ORDERED, ForeignKey("patients.id"))
    station_id: Mapped[str | None] = mapped_column(BYTE_ORDERED, ForeignKey("stations.id"))
    recording_id: Mapped[str] = mapped_column(BYTE_ORDERED, ForeignKey("recordings.id"), unique=True)
    order_id: Mapped[str | None] = mapped_column(
        BYTE_ORDERED, ForeignKey("orders.id", ondelete="SET NULL"), index=True
    )
    origin: Mapped[Origin] = mapped_column(Text, default="station")
    side: Mapped[Side] = mapped_column(Text)
    status: Mapped[Status] = mapped_column(Text)
    end_reason: Mapped[str | None]
    # If it ended with its station out of reach: the sample up to which a returning bridge may fill it in.
    awaited_until: Mapped[int | None] = mapped_column(index=True)

    program_id: Mapped[str | None]
    program: Mapped[Json]
    purpose: Mapped[Purpose] = mapped_column(Text)
    timeline: Mapped[Json]
    processing: Mapped[Json]
    target: Mapped[Json | None]
    reference: Mapped[Json | None]
    device: Mapped[str] = mapped_column(default="")
    signal_check: Mapped[Json | None]

    load_kg: Mapped[float | None]
    pain_before: Mapped[int | None]
    pain_after: Mapped[int | None]
    notes: Mapped[str | None]
    excluded_reason: Mapped[str | None]

    started_by: Mapped[str]
    started_at: Mapped[CreatedAt]
    ended_at: Mapped[datetime | None]
    updated_at: Mapped[UpdatedAt]

    # The result's headline figures, so that a list or a progress chart need not read every round.
    digest: Mapped[Json | None]
    result: Mapped[Json | None] = mapped_column(deferred=True)


class MarkerRow(Table):
    __tablename__ = "markers"

    id: Mapped[Id]
    session_id: Mapped[str] = mapped_column(
        BYTE_ORDERED, ForeignKey("sessions.id", ondelete="CASCADE"), index=True
    )
    at_s: Mapped[float]
    text: Mapped[str]
    created_by: Mapped[str]
    created_at: Mapped[CreatedAt]


class AnalysisRow(Table):
    """A further analysis of a stored session. The session's own result stays as it is."""

    __tablename__ = "analyses"

    id: Mapped[Id]
    session_id: Mapped[str] = mapped_column(
        BYTE_ORDERED, ForeignKey("sessions.id", ondelete="CASCADE"), index=True
    )
    result: Mapped[Json]
    created_by: Mapped[str]
    created_at: Mapped[CreatedAt]
