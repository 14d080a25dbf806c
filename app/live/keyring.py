"""Every valid credential, in memory, so that a stop or a live view needs no database."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from sqlalchemy import select, update

from app.live.outbox import Outbox
from app.storage import credentials
from app.storage.credentials import Identity
from app.storage.database import Database, Db
from app.storage.tables.accounts import CredentialRow
from app.storage.tables.base import now
from app.wire.bridge_link import CLOSE_REVOKED

# A change is stamped before it is committed, and perhaps by another server's clock.
LOOK_BACK = timedelta(seconds=60)
LONGEST_SIGN_IN = timedelta(hours=12)  # a long shift


@dataclass
class _Key:
    identity: Identity
    secret_hash: str
    issued_at: datetime
    expires_at: datetime | None
    stored_expiry: datetime | None
    sockets: set[Outbox] = field(default_factory=set)

    @property
    def expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= now()

    def extend(self, until: datetime) -> None:
        if self.identity.kind == "sign_in" and self.expires_at and not self.expired:
            self.expires_at = max(self.expires_at, until)


class Keyring:
    """A sign-in expires `idle_timeout` after it was last used. `refresh` learns what others have changed."""

    def __init__(self, database: Database, idle_timeout: timedelta) -> None:
        self.idle_timeout = idle_timeout
        self._database = database
        self._by_id: dict[str, _Key] = {}
        self._by_hash: dict[str, _Key] = {}
        self._revoked: set[str] = set()  # so that an answer that was on its way cannot bring one back
        self._refreshed_at: datetime | None = None

    async def identify(self, secret: str) -> Identity | None:
        """A known secret is answered without waiting for anything."""
        secret_hash = credentials.hashed(secret)
        key = self._by_hash.get(secret_hash)
        if not key or key.expired:
            if row := await self._database.run(lambda db: credentials.find(db, secret_hash)):
                self.learn(row)
            key = self._by_hash.get(secret_hash)
        return key.identity if key and not key.expired else None

    def touch(self, credential_id: str) -> None:
        """A request keeps a sign-in alive, but not for longer than a shift."""
        if key := self._by_id.get(credential_id):
            key.extend(min(now() + self.idle_timeout, key.issued_at + LONGEST_SIGN_IN))

    def attend(self, credential_id: str) -> None:
        """Whoever attends a treatment stays signed in, however long ago they came."""
        if key := self._by_id.get(credential_id):
            key.extend(now() + self.idle_timeout)

    def identity(self, credential_id: str) -> Identity | None:
        return key.identity if (key := self._by_id.get(credential_id)) else None

    def learn(self, row: CredentialRow) -> None:
        if row.revoked_at or row.id in self._revoked:
            self.revoked([row.id])
        elif key := self._by_id.get(row.id):
            key.identity, key.stored_expiry = Identity.of(row), row.expires_at
            key.expires_at = row.expires_at and max(row.expires_at, key.expires_at or row.expires_at)
        elif row.kind != "sign_in_code":  # a code is exchanged for a sign-in, and opens nothing itself
            key = _Key(Identity.of(row), row.secret_hash, row.created_at, row.expires_at, row.expires_at)
            self._by_id[row.id] = self._by_hash[row.secret_hash] = key

    def revoked(self, credential_ids: list[str]) -> None:
        self._revoked.update(credential_ids)
        for credential_id in credential_ids:
            self._drop(credential_id, "This sign-in or token was revoked.")

    @contextmanager
    def guarding(self, outbox: Outbox, who: Identity) -> Iterator[None]:
        """Closes the socket when its credential is revoked or expires."""
        sockets = key.sockets if (key := self._by_id.get(who.credential_id)) else set()
        if not key:
            outbox.close(CLOSE_REVOKED, "This sign-in or token was revoked.")
        sockets.add(outbox)
        try:
            yield
        finally:
            sockets.discard(outbox)

    async def refresh(self) -> None:
        began, since = now(), self._refreshed_at
        changed = CredentialRow.updated_at >= since - LOOK_BACK if since else credentials.is_valid()
        try:
            for row in await self._database.run(
                lambda db: list(db.scalars(select(CredentialRow).where(changed)))
            ):
                self.learn(row)
            self._refreshed_at = began
            await self._store_extensions()
        finally:
            for credential_id in [each for each, key in self._by_id.items() if key.expired]:
                self._drop(credential_id, "This sign-in has expired.")

    async def _store_extensions(self) -> None:
        extended = {
            credential_id: key.expires_at
            for credential_id, key in self._by_id.items()
            if key.expires_at
            and key.stored_expiry
            and key.expires_at - key.stored_expiry > self.idle_timeout / 20
        }

        def store(db: Db) -> None:
            for credential_id, expires_at in extended.items():
                db.execute(
                    update(CredentialRow)
                    .where(CredentialRow.id == credential_id)
                    .values(expires_at=expires_at)
                )

        if extended:
            await self._database.run(store)

    def _drop(self, credential_id: str, reason: str) -> None:
        if key := self._by_id.pop(credential_id, None):
            del self._by_hash[key.secret_hash]
            for outbox in key.sockets:
                outbox.close(CLOSE_REVOKED, reason)
