"""The Host check on every request, and the protective headers on every answer."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app.api.origins import host_is_ours
from app.api.problems import problem
from app.settings import Settings

PROTECTIVE = {
    "content-security-policy": "default-src 'self'; img-src 'self' data: blob:; object-src 'none'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "x-frame-options": "DENY",
    "permissions-policy": "camera=(), microphone=(), geolocation=()",
    "referrer-policy": "same-origin",
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
}
PROBES = ("/healthz", "/readyz")  # an orchestrator asks for these by whatever name it likes
WRONG_HOST = "The server does not answer to this host name. Set VASTUS_PUBLIC_URL or VASTUS_ALLOWED_HOSTS."


class Protection:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def protected(message: Message) -> None:
            if message["type"] == "http.response.start":
                self._protect(scope, MutableHeaders(scope=message), message["status"])
            await send(message)

        app = self._app
        if scope["path"] not in PROBES and not host_is_ours(
            Headers(scope=scope).get("host", ""), self._settings
        ):
            app = problem(scope, 400, WRONG_HOST)
        await app(scope, receive, protected if scope["type"] == "http" else send)

    def _protect(self, scope: Scope, headers: MutableHeaders, status: int) -> None:
        is_secure = scope["scheme"] == "https" or (self._settings.public_url or "").startswith("https")
        for name, value in PROTECTIVE.items():
            # Without TLS a browser ignores the opener policy, and logs an error about it.
            if is_secure or name != "cross-origin-opener-policy":
                headers.setdefault(name, value)
        named_by_content = scope["path"].startswith("/assets/") and status == 200
        headers.setdefault("cache-control", "max-age=31536000, immutable" if named_by_content else "no-store")
        if is_secure:
            headers.setdefault("strict-transport-security", "max-age=31536000")
