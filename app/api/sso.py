"""Single sign-on by OpenID Connect: the code flow, with PKCE, state and nonce."""

import asyncio
import logging
import re
import secrets
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Annotated, Literal, TypeVar
from urllib.parse import quote, unquote

from fastapi import Query, Request
from fastapi.responses import RedirectResponse

from app.api import openid
from app.api.access import Right, needs
from app.api.auth import admit
from app.api.origins import public_url
from app.api.routing import PREFIX, Router, TheClinic
from app.errors import Conflict, NotFound, NotSignedIn, Unavailable
from app.live.clinic import Clinic
from app.storage import sso_users

log = logging.getLogger(__name__)

router = Router("sign-in")

T = TypeVar("T")
Refusal = Literal["expired", "failed", "unavailable", "no-role", "disabled"]

ATTEMPT_LIFE_S = 600
# A browser takes "//host" and "/\host" for another site, and drops tabs and line breaks before it looks.
OWN_PATH = re.compile(r"/(?![/\\])[!-~]{0,1000}")

_THREADS = ThreadPoolExecutor(4, "single-sign-on")  # so that a provider that hangs holds up nothing else


@router.get("/auth/sso", status_code=303, response_class=RedirectResponse)
@needs(Right.PUBLIC)
async def start_single_sign_on(
    request: Request,
    clinic: TheClinic,
    next: Annotated[str, Query(description="The dashboard's page to end on.")] = "/",
) -> RedirectResponse:
    """Sends the browser to the OpenID provider."""
    address = _address(request, clinic)
    attempt = _attempt(address, secrets.token_urlsafe(32))
    try:
        response = _to(await _in_thread(lambda: openid.authorization_url(clinic.settings, attempt)))
    except (NotSignedIn, Unavailable) as error:
        return _refused("unavailable", error)
    response.set_cookie(
        _cookie_name(address),
        f"{attempt.secret}.{quote(_own_path(next), safe='')}",
        max_age=ATTEMPT_LIFE_S,
        httponly=True,
        samesite="lax",  # the way back starts on the provider's site
        secure=address.startswith("https"),
    )
    return response


@router.get("/auth/sso/callback", status_code=303, response_class=RedirectResponse)
@needs(Right.PUBLIC)
async def finish_single_sign_on(
    request: Request, clinic: TheClinic, state: str = "", code: str = "", error: str = ""
) -> RedirectResponse:
    """The redirect URI to register with the provider. A refusal leads to a page that explains it."""
    address = _address(request, clinic)
    secret, _, wanted = request.cookies.get(_cookie_name(address), "").partition(".")
    attempt = _attempt(address, secret)
    if not secret or not secrets.compare_digest(state.encode(), attempt.value("state").encode()):
        return _refused(
            "expired", "It began in another browser or tab, under another host name, or too long ago."
        )
    try:
        if error or not code:
            raise NotSignedIn(f"The provider answered {error[:100]!r}.")
        person = await _in_thread(lambda: openid.person_behind(clinic.settings, attempt, code))
        response = await _let_in(person, _own_path(unquote(wanted)), request, clinic)
    except (NotSignedIn, Conflict) as failure:
        response = _refused("failed", failure)
    except Unavailable as failure:
        response = _refused("unavailable", failure)
    response.delete_cookie(_cookie_name(address), secure=address.startswith("https"))
    return response


async def _let_in(person: openid.Person, path: str, request: Request, clinic: Clinic) -> RedirectResponse:
    user, ended = await clinic.database.run(
        lambda db: sso_users.vouched_for(db, person.issuer, person.subject, person.name, person.role)
    )
    clinic.keyring.revoked(ended)
    if not user:
        return _refused("no-role", f"The claim {clinic.settings.oidc_roles_claim} gives no role in Vastus.")
    if user.disabled:
        return _refused("disabled", f"The user {user.id} is disabled.")
    await admit(user, request, response := _to(path), clinic)
    return response


def _address(request: Request, clinic: Clinic) -> str:
    if not clinic.settings.oidc_issuer:
        raise NotFound("Single sign-on is not set up. Sign in with a password, or set VASTUS_OIDC_ISSUER.")
    return public_url(request, clinic.settings)


def _attempt(address: str, secret: str) -> openid.Attempt:
    return openid.Attempt(secret, f"{address}{PREFIX}/auth/sso/callback")


def _cookie_name(address: str) -> str:
    """The prefix keeps other hosts of the hospital's domain from planting one. It needs TLS."""
    return "__Host-vastus_sso" if address.startswith("https") else "vastus_sso"


def _own_path(wanted: str) -> str:
    return wanted if OWN_PATH.fullmatch(wanted) else "/"


def _to(address: str) -> RedirectResponse:
    return RedirectResponse(address, 303)


def _refused(refusal: Refusal, reason: object) -> RedirectResponse:
    log.warning("A single sign-on was refused. %s", reason)
    return _to(f"/sign-in/refused/{refusal}")


async def _in_thread(work: Callable[[], T]) -> T:
    return await asyncio.get_running_loop().run_in_executor(_THREADS, work)
