"""With several servers: a request about a live station is answered by the server that holds its bridge.

It is passed on whole, and meets that server's guard too. It is sent once, and all but a stop expires.
"""

import asyncio
import json
import time
import zlib
from contextlib import suppress

from pydantic import BaseModel, ConfigDict
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.problems import problem
from app.errors import TooLarge, Unavailable
from app.live.clinic import Clinic
from app.live.cluster.member import Member
from app.storage.tables.sessions import UNDER_WAY, SessionRow

PASSED_ON = "vastus.passed_on"
LIFE_S = 2.0
MAX_BODY_BYTES = 256 * 1024  # with its headers and in Base64, it fits the megabyte of a NATS message
TOO_LATE = "The request took too long to reach the station's server, so nothing was done. Send it again."


class Parcel(BaseModel):
    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    headers: list[tuple[bytes, bytes]] = []
    body: bytes = b""


class Asked(Parcel):
    method: str
    scheme: str
    path: str
    query_string: bytes
    client: tuple[str, int] | None
    expires_at_s: float | None  # on the clock of the server that is asked


class Answered(Parcel):
    status: int = 500


async def pass_on(scope: Scope, receive: Receive, send: Send, *, is_stop: bool) -> Receive | None:
    """None if another server has answered. Otherwise the request is ours, and its body is to be read from this."""
    member: Member | None = scope["app"].state.member
    if not member or scope.get(PASSED_ON):
        return receive
    request, body = Request(scope, receive), None
    if request.method == "POST" and scope["path"].endswith("/sessions"):
        body = await request.body()
    station_id = await _station_of(request, body)
    if not station_id or not (peer := member.other_holder(station_id)):
        return receive if body is None else _replaying(body, receive)
    if len(body := await request.body()) > MAX_BODY_BYTES:
        raise TooLarge(f"A request about a station has a limit of {MAX_BODY_BYTES // 1024} KiB.")
    expires_at_s = None if is_stop else peer.clock_s() + LIFE_S
    asked = Asked.model_validate({**scope, "body": body, "expires_at_s": expires_at_s})
    answered = Answered.model_validate_json(
        zlib.decompress(await member.ask(peer, asked.model_dump_json().encode()))
    )
    headers = [(name, value) for name, value in answered.headers if name != b"x-request-id"]
    await send({"type": "http.response.start", "status": answered.status, "headers": headers})
    await send({"type": "http.response.body", "body": answered.body})
    return None


async def answer_passed_on(app: ASGIApp, data: bytes) -> bytes:
    asked, answered = Asked.model_validate_json(data), Answered()
    scope = dict(asked) | {"type": "http", "http_version": "1.1", "state": {}, PASSED_ON: True}
    if asked.expires_at_s is not None and time.monotonic() > asked.expires_at_s:
        app = problem(scope, Unavailable.status, TOO_LATE)

    async def send(message: Message) -> None:
        if message["type"] == "http.response.start":
            answered.status, answered.headers = message["status"], list(message["headers"])
        else:
            answered.body += message.get("body", b"")

    await app(scope, _replaying(asked.body, asyncio.Future), send)
    return zlib.compress(answered.model_dump_json().encode(), 1)


async def _station_of(request: Request, new_session: bytes | None) -> str | None:
    if new_session is not None:
        with suppress(ValueError, TypeError, KeyError, RecursionError):  # the route will say what is wrong
            return str(json.loads(new_session)["station_id"])
    elif station_id := request.path_params.get("station_id"):
        return str(station_id)
    elif (session_id := request.path_params.get("session_id")) and request.method != "GET":
        return await _station_running(request.app.state.clinic, session_id)
    return None


async def _station_running(clinic: Clinic, session_id: str) -> str | None:
    for station in clinic.stations.values():
        if station.remote and (shown := station.remote.session) and shown.id == session_id:
            return station.id
    if not clinic.live_session(session_id):
        row = await clinic.database.run(lambda db: db.get(SessionRow, session_id))
        return row.station_id if row and row.status in UNDER_WAY else None
    return None


def _replaying(body: bytes, then: Receive) -> Receive:
    waiting: list[Message] = [{"type": "http.request", "body": body}]

    async def receive() -> Message:
        return waiting.pop() if waiting else await then()

    return receive
