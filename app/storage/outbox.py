"""Webhook messages: written with the change that they announce, then claimed by one server at a time."""

import random
from dataclasses import dataclass
from datetime import datetime, timedelta
from uuid import NAMESPACE_URL, uuid5

from pydantic import BaseModel
from sqlalchemy import delete, select, update

from app.storage.database import Db
from app.storage.tables.base import Json, new_id, now
from app.storage.tables.cpm import RunRow
from app.storage.tables.sessions import SessionRow
from app.storage.tables.webhooks import DeliveryRow, EventType, WebhookRow

RETRY_AFTER_S = (5, 30, 120, 600, 1800, 7200, 18_000, 36_000, 50_400, 72_000, 86_400)  # three days in all
# A claim outlasts any attempt. If its server dies, the message is due again after this.
CLAIM_FOR = timedelta(minutes=1)
KEPT_FOR = timedelta(days=90)
ATTEMPTS_KEPT = 50
GONE = 410


class Attempt(BaseModel):
    """`http_status` is null if no answer came, and `problem` if the message was taken."""

    at: datetime
    http_status: int | None
    problem: str | None


@dataclass(frozen=True)
class Claim:
    delivery_id: str
    number: int
    webhook_id: str
    url: str
    secret: str
    message: Json


def announce_session(db: Db, event: EventType, session: SessionRow) -> None:
    ids = {"session_id": session.id, "station_id": session.station_id, "order_id": session.order_id}
    _announce(db, event, session.patient_id, ids, f"{session.id} {session.status} {session.awaited_until}")


def announce_run(db: Db, event: EventType, run: RunRow) -> None:
    ids = {"cpm_run_id": run.id, "station_id": run.station_id}
    _announce(db, event, run.patient_id, ids, f"{run.id} {run.status}")


def ping(db: Db, webhook_id: str) -> DeliveryRow:
    return _add(db, new_id(), webhook_id, None, "ping", {})


def claim(db: Db, at: datetime, at_once: int, busy: dict[str, int]) -> list[Claim]:
    """What is due, oldest first: for each target `at_once`, less what `busy` says is under way to it."""
    claims = []
    for target in db.scalars(select(WebhookRow).where(~WebhookRow.paused).order_by(WebhookRow.id)).all():
        due = (
            select(DeliveryRow)
            .filter_by(webhook_id=target.id, status="pending")
            .where(DeliveryRow.due_at <= at)
        )
        for row in db.scalars(due.order_by(DeliveryRow.due_at).limit(at_once - busy.get(target.id, 0))).all():
            number = row.claims + 1
            # Of the servers that have read this row, only the first still finds its count unchanged.
            taken = update(DeliveryRow).filter_by(id=row.id, claims=row.claims, status="pending")
            if db.scalar(taken.values(claims=number, due_at=at + CLAIM_FOR).returning(DeliveryRow.id)):
                claims.append(Claim(row.id, number, target.id, target.url, target.secret, row.message))
    return claims


def settle(db: Db, claimed: Claim, attempt: Attempt) -> None:
    """Logs the attempt, and sets the next. A target that says it is gone is paused."""
    if attempt.http_status == GONE:
        db.execute(update(WebhookRow).filter_by(id=claimed.webhook_id).values(paused=True))
    if not (row := db.get(DeliveryRow, claimed.delivery_id, with_for_update=True)):
        return  # its target was removed, or its patient erased
    row.attempts = [*row.attempts, attempt.model_dump(mode="json")][-ATTEMPTS_KEPT:]
    if not attempt.problem:
        row.status, row.due_at = "delivered", None
    elif row.status == "pending" and row.claims == claimed.number:
        if len(row.attempts) > len(RETRY_AFTER_S):
            row.status, row.due_at = "failed", None
        else:  # spread out, so that a receiver that returns is not met by all at once
            wait_s = RETRY_AFTER_S[len(row.attempts) - 1] * random.uniform(1, 1.1)
            row.due_at = attempt.at + timedelta(seconds=wait_s)


def prune(db: Db, at: datetime) -> None:
    db.execute(
        delete(DeliveryRow).where(DeliveryRow.created_at < at - KEPT_FOR, DeliveryRow.status != "pending")
    )


def _announce(db: Db, event: EventType, patient_id: str, ids: Json, occasion: str) -> None:
    """The message's id follows from the occasion, so an ending that is written twice is announced once."""
    # Locked against removal, which would otherwise fail the ending that is being written.
    for target in db.scalars(select(WebhookRow).with_for_update(read=True, key_share=True)).all():
        message_id = str(uuid5(NAMESPACE_URL, f"{target.id} {event} {occasion}"))
        if event in target.events and not db.get(DeliveryRow, message_id):
            _add(db, message_id, target.id, patient_id, event, ids | {"patient_id": patient_id})


def _add(
    db: Db, message_id: str, webhook_id: str, patient_id: str | None, event: str, ids: Json
) -> DeliveryRow:
    at = now()
    message = {"type": event, "timestamp": at.isoformat(), "data": ids}
    row = DeliveryRow(id=message_id, webhook_id=webhook_id, patient_id=patient_id, message=message, due_at=at)
    db.add(row)
    db.flush()
    return row
