"""Secrets that stand for a role: tokens, sign-ins, one-time codes and patients' links."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, Self

from sqlalchemy import ColumnElement, or_, select, update

from app.errors import VastusError
from app.storage import stations
from app.storage.database import Db
from app.storage.tables.accounts import CredentialKind, CredentialRow, Role, TokenRole, UserRow
from app.storage.tables.base import now

MAX_NAME = 100
FIRST_ADMIN_CODE_LIFE = timedelta(days=1)


@dataclass(frozen=True)
class Identity:
    """Who is asking."""

    credential_id: str
    kind: CredentialKind
    role: Role
    name: str
    user_id: str | None = None
    station_id: str | None = None
    patient_id: str | None = None

    @classmethod
    def of(cls, row: CredentialRow) -> Self:
        return cls(row.id, row.kind, row.role, row.name, row.user_id, row.station_id, row.patient_id)

    @property
    def id(self) -> str:
        """The same for a person in every browser."""
        return self.user_id or self.credential_id


def hashed(secret: str) -> str:
    """A fast hash will do: a secret has 256 random bits, so there is nothing to guess."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def checked_name(name: str) -> str:
    name = name.strip()
    if not 1 <= len(name) <= MAX_NAME or any(
        c < " " or c == "\x7f" or "\ud800" <= c <= "\udfff" for c in name
    ):
        raise VastusError(f"A name needs 1 to {MAX_NAME} characters, on one line.")
    return name


def issue(
    db: Db, kind: CredentialKind, role: Role, name: str, lifetime: timedelta | None = None, **columns: Any
) -> tuple[CredentialRow, str]:
    """A new credential and its secret, which cannot be had again."""
    secret = f"vastus_{secrets.token_urlsafe(32)}"
    expires_at = now() + lifetime if lifetime else None
    row = CredentialRow(
        kind=kind, role=role, name=name, secret_hash=hashed(secret), expires_at=expires_at, **columns
    )
    db.add(row)
    db.flush()
    return row, secret


def issue_token(db: Db, role: TokenRole, name: str, **columns: Any) -> tuple[CredentialRow, str]:
    """A station's token creates the station of that name."""
    name = checked_name(name)
    station_id = stations.get_or_create(db, name).id if role == "station" else None
    return issue(db, "token", role, name, station_id=station_id, **columns)


def issue_for_user(
    db: Db, kind: CredentialKind, user: UserRow, lifetime: timedelta
) -> tuple[CredentialRow, str]:
    return issue(db, kind, user.role, user.name, lifetime, user_id=user.id)


def first_admin_code(db: Db) -> str | None:
    """While there is no admin: a new code with which one can be created."""
    if db.scalar(select(UserRow.id).where(UserRow.role == "admin", ~UserRow.disabled).limit(1)):
        return None
    return issue(db, "sign_in_code", "admin", "first-run code", FIRST_ADMIN_CODE_LIFE)[1]


def is_first_admin_code() -> ColumnElement[bool]:
    return (CredentialRow.kind == "sign_in_code") & CredentialRow.user_id.is_(None)


def is_valid() -> ColumnElement[bool]:
    unexpired = or_(CredentialRow.expires_at.is_(None), CredentialRow.expires_at > now())
    return CredentialRow.revoked_at.is_(None) & unexpired


def find(db: Db, secret_hash: str) -> CredentialRow | None:
    return db.scalar(select(CredentialRow).where(CredentialRow.secret_hash == secret_hash, is_valid()))


def revoke(db: Db, *conditions: ColumnElement[bool]) -> list[str]:
    """Returns the ids of those that were still valid."""
    revoked = (
        update(CredentialRow).where(CredentialRow.revoked_at.is_(None), *conditions).values(revoked_at=now())
    )
    return list(db.scalars(revoked.returning(CredentialRow.id)))
