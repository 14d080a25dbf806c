"""The conversation with an OpenID provider, through Authlib. Every call blocks, so make it in a thread."""

import hashlib
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import httpx2
from authlib.common.errors import AuthlibBaseError
from authlib.integrations.base_client import BaseApp, FrameworkIntegration, OAuth2Mixin, OpenIDMixin
from authlib.integrations.httpx_client import OAuth2Client
from joserfc.errors import JoseError

from app.errors import NotSignedIn, Unavailable
from app.settings import Settings
from app.storage.tables.accounts import StaffRole

WAIT_S = 10
REMEMBERED_S = 3600  # the provider's addresses and keys; a key that is new to us is fetched at once
CLOCKS_APART_S = 120
NAME_CLAIMS = ("name", "preferred_username", "email", "sub")


@dataclass(frozen=True)
class Attempt:
    """One browser's sign-in. All follows from the secret in its cookie, so any server can finish it."""

    secret: str
    redirect_uri: str

    def value(self, purpose: str) -> str:
        return hashlib.sha256(f"{purpose} {self.secret}".encode(errors="replace")).hexdigest()


@dataclass(frozen=True)
class Person:
    issuer: str
    subject: str
    name: str
    role: StaffRole | None


class _Client(OAuth2Mixin, OpenIDMixin, BaseApp):  # type: ignore[misc]
    client_cls = OAuth2Client


def authorization_url(settings: Settings, attempt: Attempt) -> str:
    with _plain_errors():
        request = _client(settings, time.time() // REMEMBERED_S).create_authorization_url(
            attempt.redirect_uri,
            **{name: attempt.value(name) for name in ("state", "nonce", "code_verifier")},
        )
        return str(request["url"])


def person_behind(settings: Settings, attempt: Attempt, code: str) -> Person:
    """Exchanges the code, and checks the ID token's signature, issuer, audience, nonce and expiry."""
    with _plain_errors():
        client = _client(settings, time.time() // REMEMBERED_S)
        token = client.fetch_access_token(
            attempt.redirect_uri, code=code, code_verifier=attempt.value("code_verifier")
        )
        required = {
            "iss": {"essential": True, "value": client.server_metadata["issuer"]},
            "aud": {"essential": True, "value": settings.oidc_client_id},
            "sub": {"essential": True},
        }
        claims = client.parse_id_token(token, attempt.value("nonce"), required, leeway=CLOCKS_APART_S)
        if not claims:
            raise NotSignedIn("The provider sent no ID token. VASTUS_OIDC_SCOPES must include openid.")
        if (
            _claim(claims, settings.oidc_roles_claim) is None
            and "userinfo_endpoint" in client.server_metadata
        ):
            if (more := client.userinfo(token=token))["sub"] != claims["sub"]:
                raise NotSignedIn("The provider's user information is about someone else.")
            claims = {**more, **claims}
        name = next(claims[each] for each in NAME_CLAIMS if claims.get(each))
        return Person(claims["iss"], str(claims["sub"]), str(name), role_of(claims, settings))


def role_of(claims: Mapping[str, Any], settings: Settings) -> StaffRole | None:
    given = _claim(claims, settings.oidc_roles_claim)
    held = given if isinstance(given, list) else [given]
    if any(each in held for each in settings.oidc_admin_roles):
        return "admin"
    return "therapist" if any(each in held for each in settings.oidc_therapist_roles) else None


def _claim(claims: Any, path: str) -> Any:
    """A dot leads into an object, as in `realm_access.roles`, unless a claim has the whole path as its name."""
    if not isinstance(claims, Mapping):
        return None
    first, dot, rest = path.partition(".")
    return claims.get(path) if path in claims or not dot else _claim(claims.get(first), rest)


@lru_cache(maxsize=1)
def _client(settings: Settings, _period: float) -> _Client:
    issuer = (settings.oidc_issuer or "").rstrip("/")
    client = _Client(
        FrameworkIntegration("vastus"),
        client_id=settings.oidc_client_id,
        client_secret=settings.oidc_client_secret,
        server_metadata_url=f"{issuer}/.well-known/openid-configuration",
        client_kwargs={"scope": settings.oidc_scopes, "code_challenge_method": "S256", "timeout": WAIT_S},
    )
    metadata = client.load_server_metadata()
    if (own_name := metadata["issuer"]).rstrip("/") != issuer:
        raise Unavailable(f"The provider calls itself {own_name}. Set VASTUS_OIDC_ISSUER to that.")
    # Only a signature by one of the provider's published keys counts, whatever else it offers.
    offered = metadata.get("id_token_signing_alg_values_supported", ())
    metadata["id_token_signing_alg_values_supported"] = [
        each for each in offered if each != "none" and not each.startswith("HS")
    ] or ["RS256"]
    return client


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (AuthlibBaseError, JoseError) as error:
        raise NotSignedIn(f"The exchange with the provider failed: {error}") from None
    except (httpx2.HTTPError, ValueError, KeyError, RuntimeError) as error:
        raise Unavailable(f"The provider gave no usable answer: {error!r}") from None
