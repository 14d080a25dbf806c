"""Builds the application, and runs it."""

import asyncio
import errno
import os
import socket
import threading
from collections.abc import Callable
from functools import cache, partial
from importlib.metadata import version
from types import FrameType
from typing import cast

import uvicorn
from fastapi import FastAPI

from app.api.allowance import Allowance
from app.api.archives import sweep_exports
from app.api.description import describe
from app.api.forwarding import answer_passed_on
from app.api.headers import Protection
from app.api.metrics import RequestMetrics
from app.api.problems import answer_errors_as_problems
from app.api.routing import all_routers
from app.api.shortcut import Shortcut
from app.api.throttle import Throttle
from app.api.tick import Tick
from app.api.traffic import Traffic
from app.api.webhooks import deliver_webhooks
from app.emg.filters import load_scipy
from app.errors import VastusError
from app.live.clinic import Clinic
from app.live.cluster.member import Member
from app.live.interpreter import keep_pauses_short
from app.live.screens import watch_screens
from app.settings import Settings
from app.storage.database import Database
from app.wire.bridge_link import MAX_MESSAGE_BYTES

LAST_REQUESTS_WAIT_S = 3
DESCRIPTION = "Knee rehabilitation sessions: surface EMG, biofeedback and CPM control."

# Each is called once the clinic has started, to set going what it does in the background.
SERVICES: list[Callable[[Clinic], None]] = [
    watch_screens,
    sweep_exports,
    deliver_webhooks,
]


def create_app(settings: Settings) -> FastAPI:
    """It opens nothing. `Server` gives it the clinic that its routes need."""
    app = FastAPI(
        title="Vastus",
        version=version("vastus"),
        description=DESCRIPTION,
        openapi_url=None,  # served as a guarded route instead
        redirect_slashes=False,
        telemetry={"tracing": False, "metrics": False, "logs": False},
    )
    app.state.throttle = Throttle()
    app.state.allowance = Allowance(settings)
    app.state.request_metrics = RequestMetrics()
    for router in all_routers():
        app.include_router(router)
    if (settings.static_dir / "index.html").is_file():  # a checkout has none until the dashboard is built
        app.frontend("/", directory=settings.static_dir, fallback="index.html")
    answer_errors_as_problems(app)
    app.add_middleware(Protection, settings=settings)
    app.add_middleware(Traffic, metrics=app.state.request_metrics)
    app.openapi = cache(lambda: describe(app))  # type: ignore[method-assign]
    return app


class Server(uvicorn.Server):
    """`run` returns after SIGTERM, Ctrl-C or `should_exit`, with all motion stopped and all samples saved."""

    def __init__(self, settings: Settings, database: Database, on_ready: Callable[[], None]) -> None:
        self._app, self._on_ready = create_app(settings), on_ready
        self.clinic = self._app.state.clinic = Clinic(settings, database)
        answer = partial(answer_passed_on, self._app)
        self._member = Member(self.clinic, settings.nats_url, answer) if settings.nats_url else None
        self._app.state.member = self._member
        super().__init__(
            uvicorn.Config(
                self._app,
                lifespan="off",
                log_config=None,
                access_log=False,
                server_header=False,
                forwarded_allow_ips=settings.trusted_proxies,
                timeout_keep_alive=75,  # longer than a proxy's or a client's, so that they are the ones to close
                timeout_graceful_shutdown=LAST_REQUESTS_WAIT_S,
                ws=cast(type[Shortcut], partial(Shortcut, Tick(self.clinic))),
                ws_max_size=MAX_MESSAGE_BYTES,
                ws_per_message_deflate=False,
                ws_ping_interval=5,
                ws_ping_timeout=20,
            )
        )

    async def serve(self, sockets: list[socket.socket] | None = None) -> None:
        with self.capture_signals():
            load_scipy()
            try:
                await self.clinic.start()
                if self._member:
                    await self._member.start()
                for start in SERVICES:
                    start(self.clinic)
                await self._serve(sockets)
            finally:
                await self.clinic.close()
                if self._member:
                    await self._member.close()

    async def startup(self, sockets: list[socket.socket] | None = None) -> None:
        if threading.current_thread() is threading.main_thread():  # else the process is not ours alone
            keep_pauses_short(self.clinic)
        await super().startup(sockets)
        asyncio.get_running_loop().call_soon(self._on_ready)

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        await self.clinic.wind_down()  # first, since uvicorn closes the bridges' websockets at once
        await super().shutdown(sockets)

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        """Unlike uvicorn's, it does not raise the signal again afterwards: an orderly end has the status 0."""
        self.force_exit, self.should_exit = self.should_exit, True


def listen(host: str, port: int) -> socket.socket:
    """Taken before anything else, so that a second server on this port touches no data."""
    try:
        family = (
            socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0][0]
            if host != "localhost"
            else socket.AF_INET
        )
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None)
        if number == errno.EADDRINUSE:
            raise VastusError(
                f"Port {port} is in use, perhaps by another Vastus. Stop that, or choose another with --port."
            ) from None
        reason = os.strerror(number) if number and number > 0 else "there is no such address"
        raise VastusError(
            f"The server cannot listen on {host}:{port}: {reason}. Check --host and --port."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def local_url(listener: socket.socket) -> str:
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
