"""The websockets: a station's bridge, a station's viewers, and the clinic's. docs/live-protocols.md has them."""

import asyncio
import logging
from collections.abc import Callable
from contextlib import suppress

from fastapi import WebSocket, WebSocketDisconnect

from app.api.access import Right, needs
from app.api.routing import Router, TheClinic, TheStation, Who
from app.api.shortcut import EXTENSION, Shortcut
from app.live.cluster.member import Member
from app.live.link import Link
from app.live.outbox import Outbox
from app.live.screens import note_sights
from app.wire.bridge_link import CLOSE_BROKE_PROTOCOL, ProtocolError

log = logging.getLogger(__name__)

router = Router("live")

MAX_REASON_BYTES = 123  # what a close frame has room for
CLOSE_WAIT_S = 2.0


@router.websocket("/bridge")
@needs(Right.BRIDGE)
async def connect_bridge(socket: WebSocket, clinic: TheClinic, who: Who) -> None:
    member: Member | None = socket.app.state.member
    station, outbox = await (member.owning.take if member else clinic.station)(who.station_id or ""), Outbox()
    link = Link(station, outbox)
    try:
        with clinic.keyring.guarding(outbox, who):
            await converse(socket, outbox, link.hear)
    finally:
        station.detach(link)


@router.websocket("/stations/{station_id}/live")
@needs(Right.READ)
async def watch_station(socket: WebSocket, station: TheStation, clinic: TheClinic, who: Who) -> None:
    outbox = Outbox()
    outbox.put_text("heartbeat", clinic.heartbeat())
    note_sights(clinic, who, station)
    with station.watched(outbox, who.credential_id), clinic.keyring.guarding(outbox, who):
        await converse(socket, outbox)


@router.websocket("/clinic/live")
@needs(Right.READ)
async def watch_clinic(socket: WebSocket, clinic: TheClinic, who: Who) -> None:
    outbox = Outbox()
    outbox.put_text("heartbeat", clinic.heartbeat())
    clinic.readings.note(who, "clinic overview")
    with clinic.overview.joined(outbox, who.credential_id), clinic.keyring.guarding(outbox, who):
        await converse(socket, outbox)


async def converse(
    socket: WebSocket, outbox: Outbox, hear: Callable[[str | bytes], None] | None = None
) -> None:
    """Sends what is put in the outbox and hands what arrives to `hear`, until either side closes."""

    def take(message: str | bytes) -> None:
        try:
            if hear:
                hear(message)
        except ProtocolError as error:
            outbox.close(CLOSE_BROKE_PROTOCOL, str(error))

    await socket.accept()
    shortcut: Shortcut = socket.scope["extensions"][EXTENSION]["protocol"]
    shortcut.on_message, outbox.send_now = take, shortcut.send_now
    speaking, listening = (
        asyncio.create_task(_speak(socket, outbox)),
        asyncio.create_task(_listen(socket, take)),
    )
    tasks = (speaking, listening, asyncio.create_task(_give_up_on_closing(outbox)))
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        shortcut.on_message = outbox.send_now = None
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
    if error := done.pop().exception():
        log.error("A websocket failed", exc_info=error)


async def _speak(socket: WebSocket, outbox: Outbox) -> None:
    with suppress(WebSocketDisconnect):
        while (message := await outbox.get()) is not None:
            await socket.send(
                {"type": "websocket.send", "text" if isinstance(message, str) else "bytes": message}
            )
        assert outbox.closing
        code, reason = outbox.closing
        await socket.close(code, reason.encode(errors="replace")[:MAX_REASON_BYTES].decode(errors="ignore"))


async def _listen(socket: WebSocket, take: Callable[[str | bytes], None]) -> None:
    """Most messages take the shortcut. Those that came before it was open come this way, and so does the end."""
    while (message := await socket.receive())["type"] == "websocket.receive":
        take(message.get("bytes") or message.get("text") or b"")


async def _give_up_on_closing(outbox: Outbox) -> None:
    """A peer that does not read would never get its close frame."""
    await outbox.closed.wait()
    await asyncio.sleep(CLOSE_WAIT_S)
