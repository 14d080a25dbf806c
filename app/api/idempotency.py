"""`Idempotency-Key`: the new record's id follows from the key, so a request that is sent twice makes one."""

import hashlib
from dataclasses import dataclass
from typing import Annotated
from uuid import NAMESPACE_URL, uuid5

from fastapi import Depends, Header, Request

from app.api.routing import Who
from app.errors import VastusError
from app.storage.database import Db
from app.storage.tables.base import new_id
from app.storage.tables.idempotency import IdempotencyRow


@dataclass(frozen=True)
class Creation:
    """`id` is for the record that the request makes."""

    id: str
    request_hash: str | None = None

    def was_made(self, db: Db) -> bool:
        if self.request_hash is None or not (earlier := db.get(IdempotencyRow, self.id)):
            return False
        if earlier.request_hash != self.request_hash:
            raise VastusError("This Idempotency-Key was used for another request. Send a new key with each.")
        return True

    def claim(self, db: Db) -> bool:
        """In the transaction that makes the record. False if an earlier request has made it."""
        if self.was_made(db):
            return False
        if self.request_hash is not None:
            db.add(IdempotencyRow(id=self.id, request_hash=self.request_hash))
            db.flush()
        return True


async def _creation(
    request: Request,
    who: Who,
    key: Annotated[
        str | None,
        Header(alias="Idempotency-Key", max_length=255, description="Send the same one with a retry."),
    ] = None,
) -> Creation:
    if not key:
        return Creation(new_id())
    # An upload is not held in memory for this. It is known by its content anyway.
    body = await request.body() if "json" in request.headers.get("content-type", "") else b""
    record_id = uuid5(NAMESPACE_URL, f"{who.id} {request.url.path} {key}")
    return Creation(str(record_id), hashlib.sha256(request.url.query.encode() + b"\n" + body).hexdigest())


NewRecord = Annotated[Creation, Depends(_creation)]
