"""Orders and the sessions that answer them. An order starts nothing: it only waits on the worklist."""

from collections import Counter
from collections.abc import Collection

from sqlalchemy import or_, select

from app.errors import Conflict, NotFound
from app.storage.database import Db
from app.storage.tables.hospital import OrderRow
from app.storage.tables.sessions import SessionRow


def get(db: Db, order_id: str) -> OrderRow:
    if order := db.get(OrderRow, order_id):
        return order
    raise NotFound("There is no order with this id.")


def require_open(db: Db, order_id: str, patient_id: str) -> None:
    order = get(db, order_id)
    if order.patient_id != patient_id:
        raise Conflict("This order is for another patient.")
    if not order.to_perform:
        raise Conflict("This is not an order to do something. Start the session without it.")
    if order.status != "active":
        raise Conflict(f"This order is not active: it is {order.status}. Start the session without it.")


def sessions_done(db: Db, order_ids: Collection[str]) -> Counter[str]:
    """By order: its exercise sessions that ran to their end on the side that it names."""
    query = (
        select(OrderRow.id)
        .join(SessionRow, SessionRow.order_id == OrderRow.id)
        .where(OrderRow.id.in_(order_ids), or_(OrderRow.side.is_(None), OrderRow.side == SessionRow.side))
        .where(SessionRow.status == "completed", SessionRow.purpose != "reference")
        .where(SessionRow.excluded_reason.is_(None))
    )
    return Counter(db.scalars(query))


def complete_if_done(db: Db, order_id: str) -> None:
    # Locked, so that the hospital's edit at this moment cannot fail the session's ending.
    order = db.get(OrderRow, order_id, with_for_update=True, populate_existing=True)
    if order and order.status == "active" and _is_done(db, order):
        order.status = "completed"


def release(db: Db, session: SessionRow, patient_id: str) -> None:
    """Before a session moves to `patient_id`. An order that it had completed is open again."""
    if session.order_id and (order := get(db, session.order_id)).patient_id != patient_id:
        was_done = _is_done(db, order)
        session.order_id = None
        if order.status == "completed" and was_done and not _is_done(db, order):
            order.status = "active"


def _is_done(db: Db, order: OrderRow) -> bool:
    return bool(order.sessions_ordered and sessions_done(db, [order.id])[order.id] >= order.sessions_ordered)
