from datetime import datetime
from typing import Literal

from sqlalchemy import ForeignKey, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.storage.tables.base import BYTE_ORDERED, CreatedAt, Id, Table, UpdatedAt

StaffRole = Literal["admin", "therapist"]
TokenRole = Literal["admin", "therapist", "integration", "station"]
Role = Literal["admin", "therapist", "integration", "station", "patient"]
CredentialKind = Literal["token", "sign_in", "sign_in_code", "patient_link"]


class UserRow(Table):
    __tablename__ = "users"

    id: Mapped[Id]
    name: Mapped[str]
    folded_name: Mapped[str] = mapped_column(unique=True)
    role: Mapped[StaffRole] = mapped_column(Text)
    password_hash: Mapped[str | None]
    disabled: Mapped[bool] = mapped_column(default=False)
    created_at: Mapped[CreatedAt]


class CredentialRow(Table):
    """A secret that stands for a role. Only its hash is kept."""

    __tablename__ = "credentials"

    id: Mapped[Id]
    kind: Mapped[CredentialKind] = mapped_column(Text)
    secret_hash: Mapped[str] = mapped_column(unique=True)
    role: Mapped[Role] = mapped_column(Text)
    name: Mapped[str]
    user_id: Mapped[str | None] = mapped_column(BYTE_ORDERED, ForeignKey("users.id"), index=True)
    station_id: Mapped[str | None] = mapped_column(BYTE_ORDERED, ForeignKey("stations.id"), index=True)
    patient_id: Mapped[str | None] = mapped_column(
        BYTE_ORDERED, ForeignKey("patients.id", ondelete="CASCADE"), index=True
    )
    expires_at: Mapped[datetime | None]
    revoked_at: Mapped[datetime | None]
    created_at: Mapped[CreatedAt]
    updated_at: Mapped[UpdatedAt] = mapped_column(index=True)
