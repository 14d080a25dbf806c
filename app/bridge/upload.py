"""Sends the spool's samples over one connection, from wherever the server asks."""

import asyncio
import time
from collections import deque

from websockets.asyncio.client import ClientConnection

from app.bridge.backlog import Backlog
from app.bridge.spool import BLOCK_BYTES, Spool
from app.wire.bridge_link import Block, Resume, Resumed, Stored, Stream, encode_block

LAST_STORED_WAIT_S = 10.0  # how long a stream that has ended may hold back the one after it


class Upload:
    def __init__(self, socket: ClientConnection, spool: Spool) -> None:
        self.wake = asyncio.Event()
        self._socket, self._spool = socket, spool
        self._backlog: Backlog | None = None
        self._cursor: int | None = None  # the next sample to send; None until the server has said
        self._resumes: deque[Resume] = deque()
        self._give_up_at_s: float | None = None
        self._unpaced_bytes = 0

    @property
    def is_caught_up(self) -> bool:
        return not self._backlog or self._cursor is None or self._cursor >= self._backlog.end

    def hear(self, message: Resume | Stored) -> None:
        if isinstance(message, Resume):
            self._resumes.append(message)
        if (backlog := self._backlog) and message.stream_id == backlog.stream_id:
            if isinstance(message, Stored):
                backlog.stored_until = max(backlog.stored_until, message.until_sample)
            known = message.until_sample if isinstance(message, Stored) else message.from_sample or 0
            backlog.used_until = max(backlog.used_until, known)
        self.wake.set()

    async def run(self) -> None:
        while True:
            self.wake.clear()
            if self._resumes:
                await self._resume(self._resumes.popleft())
            elif (oldest := self._spool.oldest()) and oldest is not self._backlog:
                self._backlog, self._cursor, self._give_up_at_s = oldest, None, None
                await self._socket.send(
                    Stream(stream_id=oldest.stream_id, layout=oldest.layout).model_dump_json()
                )
            elif block := await self._next_block():
                await self._send(block)
            elif not self._retire_if_overdue():
                await self.wake.wait()

    async def _resume(self, resume: Resume) -> None:
        backlog, backlog_until = self._backlog, None
        if backlog and resume.stream_id == backlog.stream_id:
            backlog_until = backlog.end
            self._cursor = backlog_until if resume.from_sample is None else resume.from_sample
            if resume.from_sample is None and self._spool.is_superseded(backlog):
                self._spool.retire(backlog)
        await self._socket.send(Resumed(backlog_until=backlog_until).model_dump_json())

    async def _next_block(self) -> Block | None:
        backlog = self._backlog
        while backlog and self._cursor is not None:
            if self._cursor < (recent_from := backlog.recent_from):
                if block := await asyncio.to_thread(self._spool.read_saved, backlog, self._cursor):
                    return block
                self._cursor = recent_from  # what was never saved is a gap
            recent, recent_from, _ = backlog.since(self._cursor)
            if self._cursor >= recent_from:
                return next(backlog.joined(recent, self._cursor, BLOCK_BYTES), None)
        return None

    async def _send(self, block: Block) -> None:
        backlog = self._backlog
        assert backlog
        await self._socket.send(encode_block(block))
        self._cursor = backlog.end_of(block)
        self._unpaced_bytes = 0 if self.is_caught_up else self._unpaced_bytes + len(block.payload)
        if self._unpaced_bytes >= max(BLOCK_BYTES // 2, backlog.layout.sample_rate_hz * backlog.row_bytes):
            # Sockets would take megabytes of backlog, and the machine's reports would wait behind them.
            await (await self._socket.ping())
            self._unpaced_bytes = 0

    def _retire_if_overdue(self) -> bool:
        if not self._backlog or not self._spool.is_superseded(self._backlog):
            return False
        self._give_up_at_s = self._give_up_at_s or time.monotonic() + LAST_STORED_WAIT_S
        if is_overdue := time.monotonic() > self._give_up_at_s:
            self._spool.retire(self._backlog)
        return is_overdue
