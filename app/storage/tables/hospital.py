"""What a hospital's systems have sent: their records of patients, and their orders."""

from datetime import datetime
from typing import Literal

from sqlalchemy import ForeignKey, Index, Text
from sqlalchemy.orm import Mapped, mapped_column

from app.storage.tables.base import BYTE_ORDERED, CreatedAt, Id, Json, Serial, Table, UpdatedAt
from app.therapy.program import Side

OrderStatus = Literal["draft", "active", "on-hold", "revoked", "completed", "entered-in-error", "unknown"]
Priority = Literal["routine", "urgent", "asap", "stat"]
TermKind = Literal["identifier", "family", "given", "name"]


class FhirPatientRow(Table):
    """The Patient as it was last sent. Where the patient's own row differs, that has been edited since."""

    __tablename__ = "fhir_patients"

    patient_id: Mapped[str] = mapped_column(
        BYTE_ORDERED, ForeignKey("patients.id", ondelete="CASCADE"), primary_key=True
    )
    resource: Mapped[Json]
    mrn_index: Mapped[int | None]  # which of its identifiers is the record number
    mrn_system: Mapped[str | None]
    # The number that the patient is listed under, if it is not one that was sent as a record number.
    stand_in_mrn: Mapped[str | None]


class FhirTermRow(Table):
    """The identifiers and names of a sent Patient that the patient's own row does not hold."""

    __tablename__ = "fhir_terms"
    __table_args__ = (Index(None, "kind", "key"),)

    id: Mapped[Serial]
    patient_id: Mapped[str] = mapped_column(
        BYTE_ORDERED, ForeignKey("patients.id", ondelete="CASCADE"), index=True
    )
    kind: Mapped[TermKind] = mapped_column(Text)
    key: Mapped[str] = mapped_column(BYTE_ORDERED)  # an identifier's value, or a name folded
    text: Mapped[str | None]  # an identifier's system, or a name as it was sent


class OrderRow(Table):
    """A ServiceRequest. `status` and `patient_id` hold over those in `resource`; the rest is read off that."""

    __tablename__ = "orders"
    __table_args__ = (
        Index(None, "status", "due_at", "id"),
        Index(None, "patient_id", "due_at", "id"),
        Index(None, "due_at", "id"),
        Index(None, "updated_at", "id"),
    )

    id: Mapped[Id]
    patient_id: Mapped[str] = mapped_column(BYTE_ORDERED, ForeignKey("patients.id", ondelete="CASCADE"))
    resource: Mapped[Json]
    status: Mapped[OrderStatus] = mapped_column(Text)
    intent: Mapped[str]
    to_perform: Mapped[bool]  # false for a mere proposal or plan, and for an order not to do something
    for_machine: Mapped[bool]  # it asks for CPM, so no session completes it
    priority: Mapped[Priority] = mapped_column(Text)
    title: Mapped[str]
    side: Mapped[Side | None] = mapped_column(Text)
    requester: Mapped[str | None]
    instructions: Mapped[str | None]
    sessions_ordered: Mapped[int | None]
    authored_at: Mapped[datetime | None]
    due_at: Mapped[datetime]
    version: Mapped[int] = mapped_column()
    created_at: Mapped[CreatedAt]
    updated_at: Mapped[UpdatedAt]

    __mapper_args__ = {"version_id_col": version}  # noqa: RUF012


class OrderIdentifierRow(Table):
    __tablename__ = "order_identifiers"

    id: Mapped[Serial]
    order_id: Mapped[str] = mapped_column(
        BYTE_ORDERED, ForeignKey("orders.id", ondelete="CASCADE"), index=True
    )
    system: Mapped[str | None]
    value: Mapped[str] = mapped_column(index=True)
