from typing import Literal

from sqlalchemy import Index, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.storage.tables.base import CreatedAt, Serial, Table

Action = Literal["read", "create", "update", "delete", "execute"]


class AuditRow(Table):
    """Who did what to which patient. It holds ids and no patient data, so that it can outlive an erasure."""

    __tablename__ = "audit"
    __table_args__ = (Index(None, "patient_id", "id"), Index(None, "actor", "id"))

    id: Mapped[Serial]
    at: Mapped[CreatedAt] = mapped_column(index=True)
    actor: Mapped[str]
    actor_id: Mapped[str | None]
    role: Mapped[str]
    action: Mapped[Action] = mapped_column(Text)
    what: Mapped[str]
    patient_id: Mapped[str | None]
    subject_id: Mapped[str | None]
