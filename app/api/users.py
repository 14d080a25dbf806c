"""The staff's accounts."""

from dataclasses import replace
from datetime import datetime

from pydantic import Field
from sqlalchemy import inspect, select

from app.api.access import Right, needs
from app.api.auth import NewPassword
from app.api.fields import Body, FilledLine, Page
from app.api.idempotency import NewRecord
from app.api.routing import PageWanted, Router, TheClinic, Who
from app.errors import Conflict
from app.live.views import View
from app.storage import audit, credentials, sso_users, users
from app.storage.database import Db
from app.storage.paging import page
from app.storage.tables.accounts import CredentialRow, StaffRole, UserRow

router = Router("users and tokens")


class User(View):
    id: str
    name: str
    role: StaffRole
    disabled: bool
    sso: bool = Field(False, description="If so, the provider decides the role, and there is no password.")
    created_at: datetime


class NewUser(Body):
    name: FilledLine
    role: StaffRole
    password: NewPassword


class UserChange(Body):
    role: StaffRole | None = None
    disabled: bool | None = None
    password: NewPassword | None = None


@router.get("/users")
@needs(Right.ADMINISTER)
async def list_users(clinic: TheClinic, paging: PageWanted) -> Page[User]:
    def listed(db: Db) -> Page[User]:
        rows, cursor = page(db, select(UserRow), [UserRow.folded_name], paging)
        return Page(items=_shown(db, rows), next=cursor)

    return await clinic.database.run(listed)


@router.post("/users", status_code=201)
@needs(Right.ADMINISTER)
async def create_user(new: NewUser, creation: NewRecord, clinic: TheClinic, who: Who) -> User:
    def create(db: Db) -> UserRow:
        # The request is remembered without its password, which a fast hash would not protect.
        if replace(creation, request_hash=creation.request_hash and f"{new.role} {new.name}").claim(db):
            users.create(db, new.name, new.role, new.password, id=creation.id)
            audit.record(db, who, "create", "user", subject_id=creation.id)
        return users.get(db, creation.id)

    return User.model_validate(await clinic.database.run(create))


@router.patch("/users/{user_id}")
@needs(Right.ADMINISTER)
async def change_user(user_id: str, change: UserChange, clinic: TheClinic, who: Who) -> User:
    """Any change signs the user out everywhere. Users are disabled and not deleted: records name them."""

    def apply(db: Db) -> tuple[User, list[str]]:
        user = users.get(db, user_id)
        if sso_users.among(db, [user.id]) and (change.password or change.role not in (None, user.role)):
            raise Conflict(
                "This user comes in by single sign-on. Change the role or password at the provider."
            )
        was_admin = user.role == "admin" and not user.disabled
        user.role = change.role or user.role
        user.disabled = user.disabled if change.disabled is None else change.disabled
        if change.password is not None:
            user.password_hash = users.hash_password(change.password)
        changed = [each.key for each in inspect(user).attrs if each.history.has_changes()]
        if not changed:
            return _shown(db, [user])[0], []
        if was_admin and not users.admins(db):
            raise Conflict("This is the last admin. Make another user an admin first.")
        audit.record(db, who, "update", f"user: {', '.join(changed)}", subject_id=user.id)
        return _shown(db, [user])[0], credentials.revoke(db, CredentialRow.user_id == user.id)

    user, revoked = await clinic.database.run(apply)
    clinic.keyring.revoked(revoked)
    return user


def _shown(db: Db, rows: list[UserRow]) -> list[User]:
    by_sso = sso_users.among(db, [row.id for row in rows])
    return [User.model_validate(row).model_copy(update={"sso": row.id in by_sso}) for row in rows]
