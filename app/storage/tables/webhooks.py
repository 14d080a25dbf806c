from datetime import datetime
from typing import Literal

from sqlalchemy import JSON, ForeignKey, Index, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.storage.tables.base import BYTE_ORDERED, CreatedAt, Id, Json, Table

EventType = Literal[
    "session.ended", "session.revised", "session.imported", "cpm_run.ended", "cpm_run.revised"
]
DeliveryStatus = Literal["pending", "delivered", "failed"]


class WebhookRow(Table):
    """A target. Its secret is kept as it is, because signing needs it."""

    __tablename__ = "webhooks"

    id: Mapped[Id]
    url: Mapped[str]
    name: Mapped[str]
    events: Mapped[list[EventType]] = mapped_column(JSON)
    secret: Mapped[str]
    paused: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[CreatedAt]


class DeliveryRow(Table):
    """One message to one target: the outbox while it is pending, and the log afterwards."""

    __tablename__ = "webhook_deliveries"
    __table_args__ = (
        Index(None, "webhook_id", "status", "due_at"),
        Index(None, "webhook_id", "created_at", "id"),
        Index(None, "created_at", "id"),
    )

    id: Mapped[Id]
    webhook_id: Mapped[str] = mapped_column(BYTE_ORDERED, ForeignKey("webhooks.id", ondelete="CASCADE"))
    patient_id: Mapped[str | None] = mapped_column(
        BYTE_ORDERED, ForeignKey("patients.id", ondelete="CASCADE"), index=True
    )
    message: Mapped[Json]
    status: Mapped[DeliveryStatus] = mapped_column(Text, default="pending")
    due_at: Mapped[datetime | None]
    claims: Mapped[int] = mapped_column(default=0)
    attempts: Mapped[list[Json]] = mapped_column(default=list)
    created_at: Mapped[CreatedAt]
