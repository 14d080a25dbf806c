"""Webhook targets and their delivery log."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, Field, StringConstraints, model_validator
from sqlalchemy import func, select

from app.api.access import Right, needs
from app.api.fields import Body, FilledLine, Id, Page
from app.api.idempotency import NewRecord
from app.api.routing import PageWanted, Router, TheClinic, Who
from app.errors import Conflict, NotFound, VastusError
from app.live.clinic import Clinic
from app.live.views import View
from app.storage import audit, outbox
from app.storage.database import Db
from app.storage.paging import page
from app.storage.tables.base import now
from app.storage.tables.webhooks import DeliveryRow, DeliveryStatus, EventType, WebhookRow
from app.webhooks.addresses import target_url
from app.webhooks.courier import LOOK_EVERY_S, PRUNE_EVERY_S, Courier
from app.webhooks.sending import new_secret

router = Router("webhooks")

MAX_WEBHOOKS = 100
USUAL_EVENTS: list[EventType] = ["session.ended", "session.revised", "cpm_run.ended", "cpm_run.revised"]


def _a_target(text: str) -> str:
    try:
        return str(target_url(text))
    except VastusError as refusal:
        raise ValueError(str(refusal)) from None


TargetUrl = Annotated[
    str, StringConstraints(strip_whitespace=True, max_length=2000), AfterValidator(_a_target)
]
Events = Annotated[list[EventType], Field(min_length=1, max_length=20)]


class NewWebhook(Body):
    url: TargetUrl
    name: FilledLine = "Webhook"
    events: Events = USUAL_EVENTS


class WebhookChange(Body):
    """Only the fields that are sent change."""

    url: TargetUrl | None = None
    name: FilledLine | None = None
    events: Events | None = None
    paused: bool | None = None

    @model_validator(mode="after")
    def _clears_nothing(self) -> Self:
        for name in self.model_fields_set:
            if getattr(self, name) is None:
                raise ValueError(f"{name} cannot be null")
        return self


class Webhook(View):
    id: str
    url: str
    name: str
    events: list[EventType]
    paused: bool = Field(description="Its messages are kept meanwhile, and sent when it is resumed.")
    created_at: datetime


class WebhookWithSecret(Webhook):
    secret: str = Field(description="For checking signatures. It is shown only now.")


class WebhookMessage(View):
    """The body that a target gets. It holds ids and nothing else about the patient."""

    type: EventType | Literal["ping"]
    timestamp: datetime
    data: dict[str, str | None]


class Delivery(View):
    id: str = Field(description="The `webhook-id` header, which is the same in every attempt.")
    webhook_id: str
    message: WebhookMessage
    status: DeliveryStatus
    due_at: datetime | None = Field(description="Of the next attempt.")
    attempts: list[outbox.Attempt]
    created_at: datetime


def deliver_webhooks(clinic: Clinic) -> None:
    courier = Courier(clinic.database, clinic.tasks.start)
    clinic.tasks.repeat(courier.send_due, LOOK_EVERY_S)
    clinic.tasks.repeat(courier.prune, PRUNE_EVERY_S)


@router.get("/webhooks")
@needs(Right.ADMINISTER)
async def list_webhooks(clinic: TheClinic, paging: PageWanted) -> Page[Webhook]:
    keys = (WebhookRow.created_at, WebhookRow.id)
    rows, cursor = await clinic.database.run(lambda db: page(db, select(WebhookRow), keys, paging))
    return Page(items=[Webhook.model_validate(row) for row in rows], next=cursor)


@router.post("/webhooks", status_code=201)
@needs(Right.ADMINISTER)
async def create_webhook(
    new: NewWebhook, creation: NewRecord, clinic: TheClinic, who: Who
) -> WebhookWithSecret:
    """The target is told of what ends from now on. Link-local addresses are refused."""

    def create(db: Db) -> WebhookRow:
        if creation.claim(db):
            if db.scalars(select(func.count(WebhookRow.id))).one() >= MAX_WEBHOOKS:
                raise Conflict(f"There can be {MAX_WEBHOOKS} webhooks at most. Remove one first.")
            db.add(WebhookRow(id=creation.id, secret=new_secret(), **new.model_dump()))
            audit.record(db, who, "create", "webhook", subject_id=creation.id)
        return _get(db, creation.id)

    return WebhookWithSecret.model_validate(await clinic.database.run(create))


@router.patch("/webhooks/{webhook_id}")
@needs(Right.ADMINISTER)
async def change_webhook(webhook_id: str, change: WebhookChange, clinic: TheClinic, who: Who) -> Webhook:
    """Edits, pauses or resumes it. Messages that are still pending go to the new address."""
    fields: dict[str, Any] = change.model_dump(exclude_unset=True)

    def apply(db: Db) -> WebhookRow:
        row = _get(db, webhook_id)
        for name, value in fields.items():
            setattr(row, name, value)
        if db.is_modified(row):
            audit.record(db, who, "update", f"webhook: {', '.join(fields)}", subject_id=row.id)
        return row

    return Webhook.model_validate(await clinic.database.run(apply))


@router.delete("/webhooks/{webhook_id}", status_code=204)
@needs(Right.ADMINISTER)
async def remove_webhook(webhook_id: str, clinic: TheClinic, who: Who) -> None:
    """With its log, and what it has not yet been sent."""

    def remove(db: Db) -> None:
        db.delete(_get(db, webhook_id))
        audit.record(db, who, "delete", "webhook", subject_id=webhook_id)

    await clinic.database.run(remove)


@router.post("/webhooks/{webhook_id}/ping", status_code=202)
@needs(Right.ADMINISTER)
async def ping_webhook(webhook_id: str, clinic: TheClinic) -> Delivery:
    """Queues a message of the type `ping`, to try the receiver."""
    return Delivery.model_validate(
        await clinic.database.run(lambda db: outbox.ping(db, _get(db, webhook_id).id))
    )


@router.get("/webhook-deliveries")
@needs(Right.ADMINISTER)
async def list_deliveries(
    clinic: TheClinic, paging: PageWanted, webhook_id: Id | None = None, status: DeliveryStatus | None = None
) -> Page[Delivery]:
    """The log of the last 90 days, newest first."""
    equal = {"webhook_id": webhook_id, "status": status}
    query = select(DeliveryRow).filter_by(**{name: value for name, value in equal.items() if value})
    keys = (DeliveryRow.created_at, DeliveryRow.id)
    rows, cursor = await clinic.database.run(lambda db: page(db, query, keys, paging, descending=True))
    return Page(items=[Delivery.model_validate(row) for row in rows], next=cursor)


@router.post("/webhook-deliveries/{delivery_id}/retry", status_code=202)
@needs(Right.ADMINISTER)
async def retry_delivery(delivery_id: str, clinic: TheClinic) -> Delivery:
    """Sends it now, with the same id, whatever became of it before."""

    def requeue(db: Db) -> DeliveryRow:
        if not (row := db.get(DeliveryRow, delivery_id)):
            raise NotFound("There is no delivery with this id.")
        row.status, row.due_at = "pending", now()
        return row

    return Delivery.model_validate(await clinic.database.run(requeue))


def _get(db: Db, webhook_id: str) -> WebhookRow:
    if row := db.get(WebhookRow, webhook_id):
        return row
    raise NotFound("There is no webhook with this id.")
