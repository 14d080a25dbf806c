"""The worklist: the orders that a hospital has sent as FHIR ServiceRequests."""

from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Literal

from fastapi import Query
from pydantic import Field
from sqlalchemy import select

from app.api.access import Right, needs
from app.api.fields import Body, Id, Moment, Page
from app.api.routing import PageWanted, Router, TheClinic, Who
from app.errors import Conflict
from app.live.views import PatientName, View
from app.storage import audit, orders
from app.storage.database import Db
from app.storage.paging import page
from app.storage.tables.hospital import OrderRow, OrderStatus, Priority
from app.storage.tables.patients import PatientRow
from app.therapy.program import Side

router = Router("orders")


class Order(View):
    """Its id is that of the ServiceRequest."""

    id: str
    patient_id: str
    patient: PatientName
    status: OrderStatus
    priority: Priority
    title: str
    for_machine: bool = Field(description="It asks for CPM. A therapist sets that up, and closes the order.")
    side: Side | None
    requester: str | None
    instructions: str | None
    sessions_ordered: int | None = Field(description="Null if it stays open until someone closes it.")
    sessions_done: int
    due_at: datetime = Field(description="When it is wanted, or else when it was written.")
    version: int
    created_at: datetime
    updated_at: datetime


class OrderChange(Body):
    version: int = Field(description="As last read. If the hospital has changed it since, the answer is 409.")
    status: Literal["active", "completed", "revoked"]


@router.get("/orders")
@needs(Right.READ)
async def list_orders(
    clinic: TheClinic,
    who: Who,
    paging: PageWanted,
    status: Annotated[OrderStatus | None, Query(description="`active` gives the worklist.")] = None,
    patient_id: Id | None = None,
    mrn: Annotated[str | None, Query(max_length=200, description="The patient's record number.")] = None,
    updated_since: Annotated[
        Moment | None, Query(description="Lists by time of change, oldest first.")
    ] = None,
) -> Page[Order]:
    """Active orders come earliest first, and any other list latest first. Proposals and plans are left out."""
    equal = {"status": status, "patient_id": patient_id}
    query = select(OrderRow).filter_by(
        to_perform=True, **{name: value for name, value in equal.items() if value}
    )
    if mrn is not None:
        query = query.join(PatientRow).where(PatientRow.mrn == mrn)
    if updated_since:
        query = query.where(OrderRow.updated_at >= updated_since)
    keys = (OrderRow.updated_at if updated_since else OrderRow.due_at, OrderRow.id)

    def listed(db: Db) -> Page[Order]:
        rows, cursor = page(db, query, keys, paging, descending=not updated_since and status != "active")
        return Page(items=_views(db, rows), next=cursor)

    found = await clinic.database.run(listed)
    if shown := {order.patient_id for order in found.items}:
        await clinic.readings.record(who, "order list", shown.pop() if len(shown) == 1 else None)
    return found


@router.get("/orders/{order_id}")
@needs(Right.READ)
async def read_order(order_id: str, clinic: TheClinic, who: Who) -> Order:
    [order] = await clinic.database.run(lambda db: _views(db, [orders.get(db, order_id)]))
    await clinic.readings.record(who, "order", order.patient_id, order.id)
    return order


@router.patch("/orders/{order_id}")
@needs(Right.EDIT)
async def change_order(order_id: str, change: OrderChange, clinic: TheClinic, who: Who) -> Order:
    """Closes an order, or opens it again. The hospital sees the new status on its ServiceRequest."""

    def apply(db: Db) -> Order:
        row = orders.get(db, order_id)
        if row.version != change.version:
            raise Conflict("This order was changed meanwhile. Look at it again.")
        if row.status != change.status:
            row.status = change.status
            audit.record(db, who, "update", f"order: {change.status}", row.patient_id, row.id)
            db.flush()
        else:
            audit.record(db, who, "read", "order", row.patient_id, row.id)
        return _views(db, [row])[0]

    return await clinic.database.run(apply)


def _views(db: Db, rows: Sequence[OrderRow]) -> list[Order]:
    named = db.scalars(select(PatientRow).where(PatientRow.id.in_({row.patient_id for row in rows})))
    patients = {patient.id: patient for patient in named}
    done = orders.sessions_done(db, [row.id for row in rows])
    stored = Order.model_fields.keys() - {"patient", "sessions_done"}
    return [
        Order(
            patient=PatientName.model_validate(patients[row.patient_id]),
            sessions_done=done[row.id],
            **{name: getattr(row, name) for name in stored},
        )
        for row in rows
    ]
