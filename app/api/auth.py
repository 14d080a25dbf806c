"""Signing in and out, and the first admin."""

from contextlib import suppress
from functools import partial
from typing import Annotated

from fastapi import Request, Response
from pydantic import Field

from app.api.access import Right, needs
from app.api.fields import Body, FilledLine
from app.api.guard import COOKIE, identify
from app.api.origins import public_url
from app.api.routing import Router, TheClinic, Who
from app.api.throttle import Throttle
from app.errors import Conflict, Forbidden, NotSignedIn, Unavailable
from app.live.clinic import Clinic
from app.live.views import View
from app.storage import audit, credentials, users
from app.storage.credentials import Identity
from app.storage.database import Db
from app.storage.tables.accounts import CredentialRow, Role, UserRow

router = Router("sign-in")

Password = Annotated[str, Field(max_length=users.MAX_PASSWORD)]
NewPassword = Annotated[Password, Field(min_length=users.MIN_PASSWORD)]


class SignedIn(View):
    id: str
    name: str
    role: Role


class Account(View):
    user: SignedIn | None
    needs_first_admin: bool = False
    sso: bool = Field(False, description="Whether single sign-on is offered.")


class NameAndPassword(Body):
    name: FilledLine
    password: Password


class Code(Body):
    code: FilledLine = Field(description="As the server printed it.")


class FirstAdmin(Code):
    name: FilledLine
    password: NewPassword


class PasswordChange(Body):
    current_password: Password
    new_password: NewPassword


@router.get("/auth")
@needs(Right.PUBLIC)
async def read_account(request: Request, clinic: TheClinic) -> Account:
    """Who is signed in, if anyone, and the ways to sign in. Asking does not keep a sign-in alive."""
    sso = bool(clinic.settings.oidc_issuer)
    if who := await identify(request):
        return Account(user=SignedIn.model_validate(who), sso=sso)
    return Account(user=None, needs_first_admin=not await clinic.database.run(users.admins), sso=sso)


@router.post("/auth/sign-in")
@needs(Right.PUBLIC)
async def sign_in(given: NameAndPassword, request: Request, response: Response, clinic: TheClinic) -> Account:
    """Sets the sign-in cookie."""
    user = await clinic.database.run(lambda db: users.named(db, given.name))
    if not await _password_fits(request, given.name, user, given.password) or not user:
        # What was typed as an unknown name is not kept: it is often the password.
        tried = Identity(user.id, "sign_in", user.role, user.name, user.id) if user else None
        what = f"failed sign-in from {_address(request)}"
        await clinic.database.run(lambda db: audit.record(db, tried, "execute", what))
        raise NotSignedIn("The name or the password is wrong.")
    return await admit(user, request, response, clinic)


@router.post("/auth/code")
@needs(Right.PUBLIC)
async def sign_in_with_code(given: Code, request: Request, response: Response, clinic: TheClinic) -> Account:
    """For the link that `vastus demo` prints."""

    def user_of_code(db: Db) -> UserRow:
        if user_id := _code(db, given.code).user_id:
            return users.get(db, user_id)
        raise NotSignedIn("This code is for creating the first admin.")

    return await admit(await clinic.database.run(user_of_code), request, response, clinic)


@router.post("/auth/first-admin", status_code=201)
@needs(Right.PUBLIC)
async def create_first_admin(
    given: FirstAdmin, request: Request, response: Response, clinic: TheClinic
) -> Account:
    """Only while there is no admin, and only with the code that the server printed when it started."""

    def create(db: Db) -> UserRow:
        if users.admins(db):
            raise Conflict("This server has an admin already. Sign in instead.")
        code = _code(db, given.code)
        if code.id not in credentials.revoke(db, credentials.is_first_admin_code()):
            raise NotSignedIn("This code has been used.")
        user = users.create(db, given.name, "admin", given.password)
        audit.record(db, Identity.of(code), "create", "user", subject_id=user.id)
        return user

    return await admit(await clinic.database.run(create), request, response, clinic)


@router.post("/auth/sign-out", status_code=204)
@needs(Right.PUBLIC)
async def sign_out(request: Request, response: Response, clinic: TheClinic) -> None:
    response.delete_cookie(COOKIE)
    with suppress(Unavailable):  # this server forgets it at once, and it expires in any case
        if (who := await identify(request)) and who.kind == "sign_in":
            clinic.keyring.revoked([who.credential_id])
            await clinic.database.run(partial(_end_sign_in, who))


@router.post("/auth/password", status_code=204)
@needs(Right.OWN_ACCOUNT)
async def change_password(given: PasswordChange, request: Request, clinic: TheClinic, who: Who) -> None:
    """Signs the user out of every other browser."""
    user = await clinic.database.run(lambda db: db.get(UserRow, who.id))
    if not user or not user.password_hash:
        raise Conflict("You have no password here. With single sign-on, change it at your hospital.")
    if not await _password_fits(request, who.name, user, given.current_password):
        raise Forbidden("The current password is wrong.")

    def change(db: Db) -> list[str]:
        users.get(db, who.id).password_hash = users.hash_password(given.new_password)
        audit.record(db, who, "update", "password", subject_id=who.id)
        return credentials.revoke(db, CredentialRow.user_id == who.id, CredentialRow.id != who.credential_id)

    clinic.keyring.revoked(await clinic.database.run(change))


async def admit(user: UserRow, request: Request, response: Response, clinic: Clinic) -> Account:
    """Signs in a user who has proved who they are."""
    if user.disabled:
        raise NotSignedIn("This user is disabled. Ask an admin.")

    def issue(db: Db) -> tuple[CredentialRow, str]:
        row, secret = credentials.issue_for_user(db, "sign_in", user, clinic.keyring.idle_timeout)
        # A change that came while the password was being checked has revoked all sign-ins but this one.
        stored = db.get_one(UserRow, user.id, with_for_update={"read": True})
        if stored.disabled or (stored.role, stored.password_hash) != (user.role, user.password_hash):
            raise NotSignedIn("This user was changed just now. Sign in again.")
        audit.record(db, Identity.of(row), "execute", f"sign-in from {_address(request)}")
        return row, secret

    row, secret = await clinic.database.run(issue)
    clinic.keyring.learn(row)
    secure = public_url(request, clinic.settings).startswith("https")
    response.set_cookie(COOKIE, secret, httponly=True, samesite="strict", secure=secure)
    return Account(user=SignedIn.model_validate(user), sso=bool(clinic.settings.oidc_issuer))


def _end_sign_in(who: Identity, db: Db) -> None:
    credentials.revoke(db, CredentialRow.id == who.credential_id)
    audit.record(db, who, "execute", "sign-out")


def _address(request: Request) -> str:
    return request.client.host[:45] if request.client else "an unknown address"


def _code(db: Db, code: str) -> CredentialRow:
    row = credentials.find(db, credentials.hashed(code))
    if row and row.kind == "sign_in_code":
        return row
    raise NotSignedIn("This code is wrong or has expired. Use the one that the server printed last.")


async def _password_fits(request: Request, name: str, user: UserRow | None, password: str) -> bool:
    throttle: Throttle = request.app.state.throttle
    attempt = users.folded(name), _address(request)
    throttle.attempt(*attempt)
    if fits := await users.check_password(user, password):
        throttle.succeeded(*attempt)
    return fits
