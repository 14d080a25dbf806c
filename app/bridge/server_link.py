"""Keeps the websocket to the server up, and tells a refusal from an outage."""

import asyncio
import logging
import random
import ssl
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException

from app.bridge.conversation import Conversation, Listener
from app.bridge.server_address import ServerAddress
from app.bridge.spool import Spool
from app.errors import VastusError
from app.wire import bridge_link
from app.wire.bridge_link import DeviceState, ProtocolError

log = logging.getLogger(__name__)

RETRY_S = (0.1, 2.0)
OPEN_WAIT_S = 5.0
STEADY_S = 2.0  # a connection that lasted this long starts the backoff afresh
FAREWELL_S = 0.5
NEW_TOKEN = "Make one on the server with `vastus token create --role station --name NAME`."
FATAL_CLOSES = {
    bridge_link.CLOSE_REVOKED: f"The server has revoked this station's token. {NEW_TOKEN}",
    bridge_link.CLOSE_REPLACED: "Another bridge has connected as this station. Give each its own token.",
    bridge_link.CLOSE_BROKE_PROTOCOL: "The server refused what this bridge sent. Use one release on both.",
}


class ServerLink:
    """`run` takes a thread of its own. The other methods may be called from any, and never wait."""

    def __init__(self, address: ServerAddress, spool: Spool, listener: Listener) -> None:
        self._address, self._spool, self._listener = address, spool, listener
        self._loop = asyncio.SelectorEventLoop()  # Windows' default loop would take over the signals
        self._stopping = asyncio.Event()
        self._conversation: Conversation | None = None
        self._device_state = DeviceState(problem=None)
        self._ever_connected = False
        self._complaint: str | None = None

    def run(self) -> None:
        """Returns after `stop`. Raises `VastusError` if the server will not have this bridge."""
        try:
            self._loop.run_until_complete(self._run())
        finally:
            self._loop.close()

    def stop(self) -> None:
        self._soon(self._stopping.set)

    def say(self, fields: dict[str, Any]) -> None:
        if conversation := self._conversation:
            self._soon(lambda: conversation.say(fields))

    def samples_came(self) -> None:
        if conversation := self._conversation:
            self._soon(conversation.upload.wake.set)

    def device_problem(self, problem: str | None) -> None:
        def report() -> None:
            self._device_state = DeviceState(problem=problem and problem[:500])
            if self._conversation:
                self._conversation.say(self._device_state.model_dump())

        self._soon(report)

    def _soon(self, call: Callable[[], None]) -> None:
        with suppress(RuntimeError):  # the link has ended
            self._loop.call_soon_threadsafe(call)

    async def _run(self) -> None:
        work, stop = asyncio.create_task(self._keep_connected()), asyncio.create_task(self._stopping.wait())
        await asyncio.wait([work, stop], return_when=asyncio.FIRST_COMPLETED)
        deadline_s = time.monotonic() + FAREWELL_S
        while self._conversation and not self._conversation.has_said_all and time.monotonic() < deadline_s:
            await asyncio.wait([work], timeout=0.01)
        work.cancel()
        stop.cancel()
        await asyncio.wait([work, stop])
        if not work.cancelled():
            work.result()

    async def _keep_connected(self) -> None:
        retry_s = RETRY_S[0]
        while True:
            began_s = time.monotonic()
            try:
                await self._converse(await self._connect())
            except (OSError, EOFError, WebSocketException, ProtocolError) as error:
                self._refuse_if_fatal(error)
                self._complain(error)
            retry_s = RETRY_S[0] if time.monotonic() - began_s > STEADY_S else min(1.5 * retry_s, RETRY_S[1])
            await asyncio.sleep(retry_s * random.uniform(0.5, 1))  # stations must not all return at once

    async def _connect(self) -> ClientConnection:
        return await connect(
            self._address.url,
            additional_headers={"Authorization": f"Bearer {self._address.token}"},
            ssl=self._address.tls,
            proxy=None if self._address.is_loopback else True,
            compression=None,
            open_timeout=OPEN_WAIT_S,
            ping_interval=None,
            max_size=bridge_link.MAX_MESSAGE_BYTES,
        )

    async def _converse(self, socket: ClientConnection) -> None:
        conversation = Conversation(socket, self._spool, self._listener)
        try:
            await conversation.greet()
            log.info("Connected to %s.", self._address.url)
            self._conversation, self._ever_connected, self._complaint = conversation, True, None
            conversation.say(self._device_state.model_dump())
            self._listener.server_up()
            await conversation.run()
        finally:
            if self._conversation:
                self._conversation = None
                self._listener.server_down()
            if self._stopping.is_set():
                with suppress(TimeoutError):
                    await asyncio.wait_for(socket.close(), FAREWELL_S)
            socket.transport.abort()
            await socket.wait_closed()

    def _refuse_if_fatal(self, error: Exception) -> None:
        status = error.response.status_code if isinstance(error, InvalidStatus) else None
        if status in (401, 403):
            raise VastusError(
                f"The server refused the token: it is wrong, revoked or not a station's. {NEW_TOKEN}"
            )
        if isinstance(error, ConnectionClosed) and error.rcvd and error.rcvd.code in FATAL_CLOSES:
            reason = f" It said: {error.rcvd.reason!r}" if error.rcvd.reason else ""
            raise VastusError(FATAL_CLOSES[error.rcvd.code] + reason)
        if self._ever_connected:  # then these two are a proxy's passing trouble, not a mistake in the options
            return
        if isinstance(error, ssl.SSLCertVerificationError):
            raise VastusError(
                f"The server's certificate is not trusted: {error.verify_message.rstrip('.')}. "
                "Check the name in --server. For a hospital's own authority, "
                "give its certificate with --ca-file."
            )
        if status in (200, 404):
            raise VastusError(
                f"No Vastus server takes bridges at {self._address.url} (HTTP {status}). "
                "Check --server, and that any proxy in between passes websockets on."
            )

    def _complain(self, error: Exception) -> None:
        if isinstance(error, TimeoutError):
            reason = "it does not answer"
        elif isinstance(error, ConnectionClosed):
            reason = (
                f"it said {error.rcvd.reason!r}"
                if error.rcvd and error.rcvd.reason
                else "the connection closed"
            )
        elif isinstance(error, InvalidStatus):
            reason = f"it answers HTTP {error.response.status_code}"
        elif isinstance(error, ConnectionRefusedError) or "Connect call failed" in str(error):
            # For a name with several addresses, asyncio joins the errors into one text.
            reason = "nothing takes the connection"
        else:
            reason = str(error).rstrip(".")
        if reason != self._complaint:
            log.warning(
                "No link to %s: %s. Samples are kept, and it is tried again.", self._address.url, reason
            )
        self._complaint = reason
