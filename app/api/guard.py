"""Holds every route and websocket to its rule, before any of the request's body is read."""

from collections.abc import AsyncIterator, Callable
from contextlib import ExitStack
from typing import Any

from fastapi import HTTPException, WebSocket
from fastapi.routing import APIRoute
from starlette.requests import HTTPConnection
from starlette.types import Message, Receive, Scope, Send

from app.api.access import Right, Rule, require, rule_of
from app.api.allowance import Allowance
from app.api.forwarding import pass_on
from app.api.origins import require_own_origin
from app.errors import Forbidden, NotSignedIn, VastusError
from app.live.clinic import Clinic
from app.storage.credentials import Identity

COOKIE = "vastus_sign_in"


class GuardedRoute(APIRoute):
    async def handle(self, scope: Scope, receive: Receive, send: Send) -> None:
        with ExitStack() as held:
            if scope["method"] in (self.methods or ()):  # else the answer is 405
                connection = HTTPConnection(scope)
                rule = await _admit(connection, self.endpoint)
                receive = _limited(connection, receive, rule.max_body_bytes)
                is_stop = rule.right is Right.STOP_MACHINE or self.path.endswith("/stop")
                if rule.right is not Right.PUBLIC and not is_stop:
                    allowance: Allowance = connection.app.state.allowance
                    held.enter_context(allowance.request(connection.state.who.credential_id))
                if not (ours := await pass_on(scope, receive, send, is_stop=is_stop)):
                    return
                receive = ours
            await super().handle(scope, receive, send)


async def guard_socket(socket: WebSocket) -> AsyncIterator[None]:
    rule = await _admit(socket, socket.scope["endpoint"])
    allowance: Allowance = socket.app.state.allowance
    with allowance.websocket(socket.state.who.credential_id, of_bridge=rule.right is Right.BRIDGE):
        yield


async def identify(connection: HTTPConnection) -> Identity | None:
    """By the token if there is one, else by the cookie."""
    clinic: Clinic = connection.app.state.clinic
    if (authorization := connection.headers.get("authorization")) is None:
        cookie = connection.cookies.get(COOKIE)
        return await clinic.keyring.identify(cookie) if cookie else None
    scheme, _, token = authorization.partition(" ")
    if scheme.lower() == "bearer" and (who := await clinic.keyring.identify(token.strip())):
        return who
    raise NotSignedIn("This token is wrong, expired or revoked. Ask an admin for a new one.")


async def _admit(connection: HTTPConnection, endpoint: Callable[..., Any]) -> Rule:
    if not (rule := rule_of(endpoint)):
        raise Forbidden("This route has no access rule, so it is closed.")
    clinic: Clinic = connection.app.state.clinic
    # A browser adds the cookie by itself, also to what another site's page makes it send.
    reads_only = connection.scope.get("method") in ("GET", "HEAD")
    if not reads_only and "bearer" not in connection.headers.get("authorization", "")[:6].lower():
        require_own_origin(connection, clinic.settings)
    if rule.right is not Right.PUBLIC:
        who = connection.state.who = await identify(connection)
        require(who, rule.right)
        if who:
            clinic.keyring.touch(who.credential_id)
    if "\0" in connection.scope["path"] or b"%00" in connection.scope["query_string"]:
        raise VastusError("The address holds a NUL character, which no id or name has.")
    return rule


def _limited(connection: HTTPConnection, receive: Receive, limit: int) -> Receive:
    # Not `TooLarge`: while it parses a body, FastAPI lets only its own exception through.
    refusal = HTTPException(413, f"The request's body is larger than the limit of {limit / 2**20:g} MiB.")
    declared = connection.headers.get("content-length", "")
    if declared.isdecimal() and int(declared) > limit:
        raise refusal
    received = 0

    async def counting() -> Message:
        nonlocal received
        message = await receive()
        received += len(message.get("body", b""))
        if received > limit:
            raise refusal
        return message

    return counting
