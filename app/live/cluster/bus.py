"""The connection to NATS. It delivers at most once, and keeps nothing for later."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from contextlib import suppress
from urllib.parse import urlsplit

import nats.errors
from nats.aio.client import Client
from nats.aio.msg import Msg

from app.errors import Unavailable

log = logging.getLogger(__name__)

CONNECT_WAIT_S = 10
MAX_ANSWER_WAIT_S = 60


class Bus:
    def __init__(self, url: str) -> None:
        self._urls = url.replace(",", " ").split()
        self._client = Client()
        self._last_error = "it does not answer"

    @property
    def connected(self) -> bool:
        return self._client.is_connected

    async def open(self) -> None:
        try:
            async with asyncio.timeout(CONNECT_WAIT_S):
                await self._client.connect(
                    self._urls,
                    error_cb=self._note,
                    disconnected_cb=self._dropped,
                    no_echo=True,
                    reconnect_time_wait=1,
                    max_reconnect_attempts=-1,
                    ping_interval=2,
                )
        except (TimeoutError, OSError, ValueError, nats.errors.Error) as error:
            # The address may hold a password.
            places = ", ".join(urlsplit(url).netloc.rpartition("@")[2] for url in self._urls)
            raise Unavailable(
                f"NATS cannot be used at {places} ({str(error) or self._last_error}). Check VASTUS_NATS_URL."
            ) from None

    async def close(self) -> None:
        with suppress(TimeoutError, OSError, nats.errors.Error):
            async with asyncio.timeout(2):
                await self._client.close()

    async def listen(self, subject: str, hear: Callable[[Msg], Awaitable[None]]) -> None:
        await self._client.subscribe(f"vastus.{subject}", cb=hear)

    async def tell(self, subject: str, data: bytes) -> None:
        if self.connected:
            with suppress(nats.errors.Error):
                await self._client.publish(f"vastus.{subject}", data)

    async def ask(self, subject: str, data: bytes) -> bytes | None:
        """None if no answer comes. The question is never sent again."""
        if self.connected:
            with suppress(nats.errors.Error):
                return (await self._client.request(f"vastus.{subject}", data, MAX_ANSWER_WAIT_S)).data
        return None

    async def _note(self, error: Exception) -> None:
        if (text := str(error) or type(error).__name__) != self._last_error:
            self._last_error = text
            log.info("NATS: %s", text)

    async def _dropped(self) -> None:
        if not self._client.is_closed:
            log.warning("The connection to NATS is lost. It is tried again every second.")
