"""The accounts of those who come in by single sign-on. No name ever leads to an account that exists."""

from itertools import count

from sqlalchemy import select

from app.storage import audit, credentials, users
from app.storage.credentials import MAX_NAME, Identity
from app.storage.database import Db
from app.storage.tables.accounts import CredentialRow, StaffRole, UserRow
from app.storage.tables.sso import SsoUserRow

PROVIDER = Identity("single-sign-on", "token", "admin", "single sign-on")


def among(db: Db, user_ids: list[str]) -> set[str]:
    return set(db.scalars(select(SsoUserRow.user_id).where(SsoUserRow.user_id.in_(user_ids))))


def vouched_for(
    db: Db, issuer: str, subject: str, name: str, role: StaffRole | None
) -> tuple[UserRow | None, list[str]]:
    """The user, unless the provider gives no role, and the ids of the sign-ins that a change of role has ended."""
    if not (link := db.get(SsoUserRow, (issuer, subject))):
        return role and _enrol(db, issuer, subject, name, role), []
    user = users.get(db, link.user_id)
    if role == user.role:
        return user, []
    audit.record(db, PROVIDER, "update", f"user: role {role or 'withdrawn'}", subject_id=user.id)
    user.role = role or user.role
    return role and user, credentials.revoke(db, CredentialRow.user_id == user.id)


def _enrol(db: Db, issuer: str, subject: str, name: str, role: StaffRole) -> UserRow:
    name = " ".join("".join(each if each.isprintable() else " " for each in name).split())
    name = name[: MAX_NAME - 10] or "Unnamed"
    choices = (f"{name} ({number})" if number > 1 else name for number in count(1))
    user = users.create(db, next(each for each in choices if not users.named(db, each)), role, None)
    db.add(SsoUserRow(issuer=issuer, subject=subject, user_id=user.id))
    audit.record(db, PROVIDER, "create", "user", subject_id=user.id)
    return user
