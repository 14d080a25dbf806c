"""One connection to the server, from its Hello to its end."""

import asyncio
import json
import time
from typing import Any, Protocol

from pydantic import ValidationError
from websockets.asyncio.client import ClientConnection

from app.bridge.spool import Spool
from app.bridge.upload import Upload
from app.errors import VastusError
from app.wire.bridge_link import PROTOCOL, Hello, ProtocolError, Resume, ShowCue, Stored, decode_text
from app.wire.stream import Cue

QUIET_S = 1.5  # the server says something every second while there is a stream
PONG_WAIT_S = 3.0
HELLO_WAIT_S = 10.0
MAX_WAITING_MESSAGES = 10_000


class Listener(Protocol):
    def server_up(self) -> None: ...

    def server_down(self) -> None: ...

    def server_message(self, fields: dict[str, Any]) -> None: ...

    def server_cue(self, cue: Cue) -> None: ...


class Conversation:
    def __init__(self, socket: ClientConnection, spool: Spool, listener: Listener) -> None:
        self.upload = Upload(socket, spool)
        self._socket, self._listener = socket, listener
        self._outbox: asyncio.Queue[dict[str, Any]] = asyncio.Queue(MAX_WAITING_MESSAGES)
        self._heard_s = time.monotonic()

    @property
    def has_said_all(self) -> bool:
        return self._outbox.empty() and self.upload.is_caught_up

    def say(self, fields: dict[str, Any]) -> None:
        """Sends it ahead of all samples that are not yet on their way."""
        try:
            self._outbox.put_nowait(fields)
        except asyncio.QueueFull:  # the server talks, but does not listen
            self._socket.transport.abort()

    async def greet(self) -> None:
        await self._socket.send(Hello().model_dump_json())
        fields = await asyncio.wait_for(self._receive(), HELLO_WAIT_S)
        if fields["type"] != "hello":
            raise ProtocolError("The server did not say hello.")
        if (protocol := fields.get("protocol")) != PROTOCOL:
            raise VastusError(
                f"The server speaks version {protocol!a:.20} of the bridge protocol, "
                f"and this bridge {PROTOCOL}. Install the same release of Vastus on both."
            )

    async def run(self) -> None:
        """Raises whatever ended the connection."""
        # The speaker comes first, so that the device's state is said before the stream is.
        tasks = [
            asyncio.create_task(job()) for job in (self._speak, self._listen, self.upload.run, self._watch)
        ]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)
        done.pop().result()

    async def _speak(self) -> None:
        while True:
            await self._socket.send(json.dumps(await self._outbox.get(), separators=(",", ":")))

    async def _listen(self) -> None:
        while True:
            fields = await self._receive()
            self._listener.server_message(fields)
            try:
                match fields["type"]:
                    case "resume":
                        self.upload.hear(Resume.model_validate(fields))
                    case "stored":
                        self.upload.hear(Stored.model_validate(fields))
                    case "cue":
                        self._listener.server_cue(ShowCue.model_validate(fields).cue)
            except ValidationError:
                if fields["type"] != "cue":  # a newer server may have more cues
                    raise ProtocolError(f"The server's {fields['type']} message is malformed.") from None

    async def _watch(self) -> None:
        """The library's keepalive would wait without end to send its ping into a full, dead socket."""
        while True:
            await asyncio.sleep(QUIET_S / 3)
            if time.monotonic() - (heard_s := self._heard_s) > QUIET_S:
                try:
                    async with asyncio.timeout(PONG_WAIT_S):
                        await (await self._socket.ping())
                    self._heard_s = time.monotonic()
                except TimeoutError:
                    if self._heard_s == heard_s:
                        raise

    async def _receive(self) -> dict[str, Any]:
        while not isinstance(message := await self._socket.recv(), str):
            pass
        self._heard_s = time.monotonic()
        return decode_text(message)
