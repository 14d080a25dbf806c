"""What a station tells the other things that go on at it."""

from typing import Any, Protocol

from app.wire.bridge_link import Block


class Companion(Protocol):
    """Something else that goes on at a station, such as its CPM machine. Only `tick` and `close` may wait."""

    @property
    def active(self) -> bool:
        """Whether a patient is being treated, so that nobody who attends may be signed out."""

    def connected(self) -> None: ...

    def disconnected(self) -> None: ...

    def message(self, fields: dict[str, Any]) -> None:
        """A text message from the bridge that is not about the stream."""

    def block(self, block: Block, block_stop: int) -> None: ...

    async def tick(self) -> None:
        """About once a second, and never while the last one is still under way."""

    async def close(self) -> None:
        """The server is shutting down. The bridge is still connected."""
