"""Logs and counts every request and websocket, by its route's pattern and its caller's id."""

import logging
import secrets
import time
from http import HTTPMethod

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.metrics import RequestMetrics

log = logging.getLogger(__name__)

POLLED = ("/healthz", "/readyz", "/metrics")


class Traffic:
    def __init__(self, app: ASGIApp, metrics: RequestMetrics) -> None:
        self._app, self._metrics = app, metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "lifespan":
            return await self._app(scope, receive, send)
        began_s, request_id, status = time.perf_counter(), secrets.token_hex(6), 500

        async def noting(message: Message) -> None:
            nonlocal status
            if "status" in message:
                status = message["status"]
                message["headers"] = [*message.get("headers", ()), (b"x-request-id", request_id.encode())]
            elif message["type"] == "websocket.accept":
                status = 101
            elif message["type"] == "websocket.close" and status != 101:
                status = 403
            await send(message)

        try:
            await self._app(scope, receive, noting)
        finally:
            self._note(scope, request_id, status, time.perf_counter() - began_s)

    def _note(self, scope: Scope, request_id: str, status: int, seconds: float) -> None:
        # Only words of our own become labels: a caller's would leak, and could grow without bound.
        method = scope.get("method", "WEBSOCKET")
        method = method if method in HTTPMethod.__members__ or scope["type"] == "websocket" else "OTHER"
        route = getattr(scope.get("route"), "path", None) or "other"
        if status != 101:
            self._metrics.count(method, route, status, seconds)
        who, client = scope.get("state", {}).get("who"), scope.get("client")
        level = logging.DEBUG if status < 400 and (route in POLLED or not who) else logging.INFO
        fields = {
            "request_id": request_id,
            "method": method,
            "route": route,
            "status": status,
            "duration_ms": round(1000 * seconds, 1),
            "address": client and client[0],
            "role": who and who.role,
            "credential_id": who and who.credential_id,
        }
        log.log(logging.ERROR if status == 500 else level, "request", extra={"fields": fields})
