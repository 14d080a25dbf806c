"""One attempt to deliver a message, signed to the Standard Webhooks convention."""

import asyncio
import json
import secrets
import ssl
from base64 import b64encode
from functools import cache

import httpx
import truststore
from standardwebhooks import Webhook

from app.errors import VastusError
from app.storage.outbox import GONE, Attempt, Claim
from app.storage.tables.base import now
from app.webhooks.addresses import Address, Resolver, addresses_of, look_up, target_url

ANSWER_WAIT_S = 15
CONNECT_WAIT_S = 5


def new_secret() -> str:
    return f"whsec_{b64encode(secrets.token_bytes(32)).decode()}"


async def attempt(claim: Claim, resolve: Resolver = look_up, wait_s: float = ANSWER_WAIT_S) -> Attempt:
    at, body, status = now(), json.dumps(claim.message).encode(), None
    headers = {
        "content-type": "application/json",
        "user-agent": "Vastus",
        "webhook-id": claim.delivery_id,
        "webhook-timestamp": str(int(at.timestamp())),
        "webhook-signature": Webhook(claim.secret).sign(claim.delivery_id, at, body),
    }
    try:
        async with asyncio.timeout(wait_s):
            url = target_url(claim.url)
            status = await _post(url, await addresses_of(url, resolve), headers, body)
        problem = _problem_with(status)
    except VastusError as refusal:
        problem = str(refusal)
    except (TimeoutError, httpx.TimeoutException):
        problem = "The target did not answer in time."
    except (httpx.TransportError, OSError) as error:
        problem = _problem_of(error)
    return Attempt(at=at, http_status=status, problem=problem)


async def _post(url: httpx.URL, addresses: list[Address], headers: dict[str, str], body: bytes) -> int:
    """A bare transport follows no redirect, takes no proxy from the environment, and logs no address."""
    first, *others = addresses
    request = httpx.Request(
        "POST",
        url.copy_with(host=str(first)),
        headers=headers | {"host": url.netloc.decode()},
        content=body,
        extensions={"sni_hostname": url.raw_host.decode(), "timeout": {"connect": CONNECT_WAIT_S}},
    )
    try:
        async with httpx.AsyncHTTPTransport(verify=_trust(), trust_env=False) as transport:
            response = await transport.handle_async_request(request)
            await response.aclose()  # unread: it may be endless, and the log must not show a target's pages
            return response.status_code
    except (httpx.ConnectError, httpx.ConnectTimeout) as error:
        if not others or _is_distrust(error):
            raise
    return await _post(url, others, headers, body)


@cache
def _trust() -> ssl.SSLContext:
    """The operating system's authorities, among which a hospital has its own."""
    return truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


def _problem_with(status: int) -> str | None:
    if 200 <= status < 300:
        return None
    if 300 <= status < 400:
        return f"The target answered {status}, a redirect, which is not followed. Enter the final address."
    if status == GONE:
        return "The target answered 410, that it is gone, and so it was paused."
    return f"The target answered {status}."


def _problem_of(error: Exception) -> str:
    if _is_distrust(error):
        return "The target's certificate is not trusted, or is for another name. Add its authority to the system."
    if isinstance(error, httpx.ConnectError):
        return "No connection could be made. Check the address, and that the receiver is running."
    return "The connection broke, or the answer was not HTTP."


def _is_distrust(error: Exception) -> bool:
    cause: BaseException | None = error
    while cause and not isinstance(cause, ssl.SSLCertVerificationError):
        cause = cause.__cause__ or cause.__context__
    return cause is not None
