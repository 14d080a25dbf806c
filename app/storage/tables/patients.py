from datetime import date
from typing import Literal

from sqlalchemy import ForeignKey, Index, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.storage.tables.base import BYTE_ORDERED, CreatedAt, Id, Json, Table, UpdatedAt

Sex = Literal["female", "male", "other", "unknown"]
AffectedSide = Literal["left", "right", "both"]


class PatientRow(Table):
    """Write it through `patients.save`, which keeps `sort_name` and the search words in step."""

    __tablename__ = "patients"
    __table_args__ = (
        Index(None, "archived", "sort_name", "id"),
        Index(None, "updated_at", "id"),
    )

    id: Mapped[Id]
    mrn: Mapped[str] = mapped_column(unique=True)
    family_name: Mapped[str]
    given_name: Mapped[str]
    sort_name: Mapped[str] = mapped_column(BYTE_ORDERED)
    birth_date: Mapped[str | None]  # text, because hospitals may know only the year or the month
    sex: Mapped[Sex | None] = mapped_column(Text)
    weight_kg: Mapped[float | None]
    affected_side: Mapped[AffectedSide | None] = mapped_column(Text)
    diagnosis: Mapped[str | None]
    surgery_date: Mapped[date | None]
    notes: Mapped[str | None]
    program_id: Mapped[str | None]  # a stored program or a preset
    goals: Mapped[Json | None]
    archived: Mapped[bool] = mapped_column(default=False)
    # Of a duplicate: the patient who has its treatment now, and is never a duplicate too.
    merged_into: Mapped[str | None] = mapped_column(BYTE_ORDERED, index=True)
    demo: Mapped[bool] = mapped_column(default=False)
    version: Mapped[int] = mapped_column()
    created_at: Mapped[CreatedAt]
    updated_at: Mapped[UpdatedAt]

    __mapper_args__ = {"version_id_col": version}  # noqa: RUF012


class PatientWordRow(Table):
    """The search index: a patient is found by the start of any of these folded words."""

    __tablename__ = "patient_words"
    __table_args__ = (Index(None, "patient_id", "word"),)

    word: Mapped[str] = mapped_column(BYTE_ORDERED, primary_key=True)
    patient_id: Mapped[str] = mapped_column(
        BYTE_ORDERED, ForeignKey("patients.id", ondelete="CASCADE"), primary_key=True
    )
