"""The staff who sign in with a password."""

import asyncio
import unicodedata
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

from pwdlib import PasswordHash
from sqlalchemy import select

from app.errors import Conflict, NotFound, VastusError
from app.storage.credentials import checked_name
from app.storage.database import Db
from app.storage.tables.accounts import StaffRole, UserRow

MIN_PASSWORD, MAX_PASSWORD = 8, 1024

_ARGON2 = PasswordHash.recommended()
_CHECKER = ThreadPoolExecutor(1, "passwords")  # each check takes 64 MB, so a flood of them must queue


def folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name.strip()).casefold()


def get(db: Db, user_id: str) -> UserRow:
    if user := db.get(UserRow, user_id):
        return user
    raise NotFound("There is no user with this id.")


def named(db: Db, name: str) -> UserRow | None:
    return db.scalar(select(UserRow).where(UserRow.folded_name == folded(name)))


def admins(db: Db) -> list[UserRow]:
    return list(db.scalars(select(UserRow).where(UserRow.role == "admin", ~UserRow.disabled)))


def create(db: Db, name: str, role: StaffRole, password: str | None, **columns: Any) -> UserRow:
    name = checked_name(name)
    if named(db, name):
        raise Conflict(f"There is already a user called {name}. Choose another name.")
    password_hash = None if password is None else hash_password(password)
    user = UserRow(name=name, folded_name=folded(name), role=role, password_hash=password_hash, **columns)
    db.add(user)
    db.flush()
    return user


def hash_password(password: str) -> str:
    if not MIN_PASSWORD <= len(password) <= MAX_PASSWORD:
        raise VastusError(f"A password needs {MIN_PASSWORD} to {MAX_PASSWORD} characters.")
    return _ARGON2.hash(_as_bytes(password))


async def check_password(user: UserRow | None, password: str) -> bool:
    """It takes as long for a name that nobody has, so that the time does not tell who works here."""
    stored = user.password_hash if user and not user.disabled else None

    def fits() -> bool:
        return _ARGON2.verify(_as_bytes(password), stored or _decoy()) and stored is not None

    return await asyncio.get_running_loop().run_in_executor(_CHECKER, fits)


def _as_bytes(password: str) -> bytes:
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


@cache
def _decoy() -> str:
    return _ARGON2.hash("")
