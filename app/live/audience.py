"""The viewers of a station, or of the whole clinic."""

from collections.abc import Iterator
from contextlib import contextmanager

from app.errors import TooMany
from app.live.outbox import Outbox


class Audience:
    """One who joins is first told the latest message of every topic."""

    def __init__(self, limit: int) -> None:
        self.viewers: dict[Outbox, str] = {}  # with the id of each one's credential
        self.latest: dict[object, str] = {}
        self._limit = limit

    @contextmanager
    def joined(self, outbox: Outbox, credential_id: str) -> Iterator[None]:
        if len(self.viewers) >= self._limit:
            raise TooMany(f"This view has its limit of {self._limit} viewers. Close one, then try again.")
        for topic, text in self.latest.items():
            outbox.put_text(topic, text)
        self.viewers[outbox] = credential_id
        try:
            yield
        finally:
            del self.viewers[outbox]

    def tell(self, topic: object, text: str) -> None:
        for outbox in self.viewers:
            outbox.put_text(topic, text)

    def hurry(self, topic: object, text: str) -> None:
        for outbox in self.viewers:
            outbox.hurry_text(topic, text)

    def publish(self, topic: object, text: str) -> None:
        if self.latest.get(topic) != text:
            self.latest[topic] = text
            self.tell(topic, text)

    def forget(self, topic: object) -> None:
        self.latest.pop(topic, None)
