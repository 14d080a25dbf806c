"""Tokens for programs and stations."""

from datetime import datetime, timedelta

from pydantic import Field
from sqlalchemy import select

from app.api.access import Right, needs
from app.api.fields import Body, FilledLine, Page
from app.api.idempotency import NewRecord
from app.api.routing import PageWanted, Router, TheClinic, Who
from app.errors import Conflict, NotFound
from app.live.views import View
from app.storage import audit, credentials
from app.storage.database import Db
from app.storage.paging import page
from app.storage.tables.accounts import CredentialRow, TokenRole

router = Router("users and tokens")


class Token(View):
    id: str
    name: str
    role: TokenRole
    station_id: str | None
    created_at: datetime
    expires_at: datetime | None


class IssuedToken(Token):
    token: str = Field(description="Shown this once. Only its hash is kept.")


class NewToken(Body):
    role: TokenRole
    name: FilledLine = Field(description="A station's token creates the station of that name.")
    days: int | None = Field(
        None, ge=1, le=3660, description="After these it expires. By default it never does."
    )


@router.get("/tokens")
@needs(Right.ADMINISTER)
async def list_tokens(clinic: TheClinic, paging: PageWanted) -> Page[Token]:
    """Those that are valid, oldest first."""
    query = select(CredentialRow).where(CredentialRow.kind == "token", credentials.is_valid())
    keys = (CredentialRow.created_at, CredentialRow.id)
    rows, cursor = await clinic.database.run(lambda db: page(db, query, keys, paging))
    return Page(items=[Token.model_validate(row) for row in rows], next=cursor)


@router.post("/tokens", status_code=201)
@needs(Right.ADMINISTER)
async def create_token(new: NewToken, creation: NewRecord, clinic: TheClinic, who: Who) -> IssuedToken:
    def create(db: Db) -> tuple[CredentialRow, str]:
        if not creation.claim(db):
            raise Conflict(
                "This token was made already and cannot be shown again. Revoke it and make another."
            )
        audit.record(db, who, "create", "token", subject_id=creation.id)
        lifetime = timedelta(days=new.days) if new.days else None
        return credentials.issue_token(db, new.role, new.name, id=creation.id, lifetime=lifetime)

    row, secret = await clinic.database.run(create)
    clinic.keyring.learn(row)
    if row.station_id:
        await clinic.station(row.station_id)
    return IssuedToken(**dict(Token.model_validate(row)), token=secret)


@router.delete("/tokens/{token_id}", status_code=204)
@needs(Right.ADMINISTER)
async def revoke_token(token_id: str, clinic: TheClinic, who: Who) -> None:
    """Also closes the websockets that were opened with it."""

    def revoke(db: Db) -> list[str]:
        if not (ids := credentials.revoke(db, CredentialRow.id == token_id, CredentialRow.kind == "token")):
            raise NotFound("There is no valid token with this id.")
        audit.record(db, who, "delete", "token", subject_id=token_id)
        return ids

    clinic.keyring.revoked(await clinic.database.run(revoke))
