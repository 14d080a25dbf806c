"""A stretch of network on loopback that a test can break."""

import asyncio
import socket
import threading
from contextlib import suppress


class Proxy:
    """Passes TCP from its own `port` on to `target_port`, as a context manager."""

    def __init__(self, target_port):
        self._target_port = target_port
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        self._thread = threading.Thread(target=lambda: asyncio.run(self._serve()), name="proxy")
        self._ready = threading.Event()
        self._state = "whole"
        self._open = set()
        self._silenced = set()

    def reset(self):
        """Both ends see their connections break, and new ones break at once."""
        self._change("resetting")

    def silence(self):
        """Everything vanishes and neither end is told. What was open stays dead, as behind a restarted router."""
        self._change("silent")

    def mend(self):
        self._change("whole")

    def _change(self, state):
        async def change():
            self._state = state
            if state == "silent":
                self._silenced |= self._open
            elif state == "resetting":
                self._abort_all()

        asyncio.run_coroutine_threadsafe(change(), self._loop).result()

    def _abort_all(self):
        for writer in self._open:
            writer.transport.abort()

    async def _serve(self):
        self._loop, self._ended = asyncio.get_running_loop(), asyncio.Event()
        async with await asyncio.start_server(self._connect, sock=self._listener):
            self._ready.set()
            await self._ended.wait()
            self._state = "resetting"
            self._abort_all()
        await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()})

    async def _connect(self, near_reader, near):
        ends = {near}
        try:
            with suppress(OSError):
                far_reader, far = await asyncio.open_connection("127.0.0.1", self._target_port)
                ends.add(far)
                self._open |= ends
                if self._state == "silent":
                    self._silenced |= ends
                if self._state != "resetting":
                    await asyncio.gather(self._carry(near_reader, far), self._carry(far_reader, near))
        finally:
            self._open -= ends
            self._silenced -= ends
            for writer in ends:
                writer.transport.abort()

    async def _carry(self, reader, writer):
        with suppress(OSError):
            while data := await reader.read(65536):
                if writer not in self._silenced:
                    writer.write(data)
                    await writer.drain()
        if writer not in self._silenced:
            writer.close()

    def __enter__(self):
        self._thread.start()
        self._ready.wait()
        return self

    def __exit__(self, *_):
        self._loop.call_soon_threadsafe(self._ended.set)
        self._thread.join()
