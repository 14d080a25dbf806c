"""What waits to be sent down one websocket. Putting something in never waits, and it cannot grow without bound."""

import asyncio
from collections import deque
from collections.abc import Callable

MAX_FRAMES = 1500
MAX_FRAME_BYTES = 2 * 1024 * 1024


class Outbox:
    """Text goes first, and only the newest of each topic. Frames that a reader is too slow for are skipped."""

    def __init__(self) -> None:
        self._texts: dict[object, str] = {}
        self._frames: deque[bytes] = deque()
        self._frame_bytes = 0
        self._skipped = 0
        self._waiter: asyncio.Future[None] | None = None
        self.closing: tuple[int, str] | None = None
        self.send_now: Callable[[str | bytes], bool] | None = None  # tried first, if the socket offers it
        self.closed = asyncio.Event()

    def put_text(self, topic: object, text: str) -> None:
        # Taken out first, so that it goes to the back and never overtakes what was put before it.
        self._texts.pop(topic, None)
        self._texts[topic] = text
        self._wake()

    def hurry_text(self, topic: object, text: str) -> None:
        """Like `put_text`, but if nothing is waiting it leaves before this returns."""
        if not self._sent_at_once(text):
            self.put_text(topic, text)

    def put_frame(self, frame: bytes) -> None:
        if self._sent_at_once(frame):
            return
        if len(self._frames) >= MAX_FRAMES or self._frame_bytes > MAX_FRAME_BYTES:
            self._skipped += len(self._frames)
            self.drop_frames()
        self._frames.append(frame)
        self._frame_bytes += len(frame)
        self._wake()

    def drop_frames(self) -> None:
        self._frames.clear()
        self._frame_bytes = 0

    def close(self, code: int, reason: str) -> None:
        """Text that is already waiting still goes out first."""
        self.closing = self.closing or (code, reason)
        self.closed.set()
        self._wake()

    async def get(self) -> str | bytes | None:
        """The next message, or None once it is closing."""
        while True:
            if self._texts:
                return self._texts.pop(next(iter(self._texts)))
            if self.closing:
                return None
            if self._skipped:
                skipped, self._skipped = self._skipped, 0
                return f'{{"type":"skipped","frames":{skipped}}}'
            if self._frames:
                self._frame_bytes -= len(self._frames[0])
                return self._frames.popleft()
            self._waiter = asyncio.get_running_loop().create_future()
            await self._waiter

    def _sent_at_once(self, message: str | bytes) -> bool:
        # A reader that still waits has sent all that came before.
        return bool(self.send_now and self._waiter and not self._waiter.done() and self.send_now(message))

    def _wake(self) -> None:
        if self._waiter and not self._waiter.done():
            self._waiter.set_result(None)
