"""How much of the server one token or sign-in may take, so that a runaway program harms only itself."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from app.errors import TooMany
from app.settings import Settings

BURST_S = 10
FORGET_EVERY_S = 60


@dataclass
class _Use:
    paid_until_s: float = 0.0  # each request moves it on by its share of a second
    requests: int = 0
    websockets: int = 0


class Allowance:
    def __init__(self, settings: Settings, clock_s: Callable[[], float] = time.monotonic) -> None:
        self.websockets = 0
        self._settings, self._clock_s = settings, clock_s
        self._uses: dict[str, _Use] = {}
        self._forgot_s = clock_s()

    @contextmanager
    def request(self, credential_id: str) -> Iterator[None]:
        use, limit = self._charged(credential_id), self._settings.max_requests_at_once
        if use.requests >= limit:
            raise TooMany(
                f"This token or sign-in has its limit of {limit} requests at once (VASTUS_MAX_REQUESTS_AT_ONCE). "
                "Wait for their answers."
            )
        use.requests += 1
        try:
            yield
        finally:
            use.requests -= 1

    @contextmanager
    def websocket(self, credential_id: str, *, of_bridge: bool) -> Iterator[None]:
        """Viewers, however many, cannot keep a bridge out. One token can have half of their places."""
        use, limit = self._charged(credential_id), self._settings.max_websockets
        if use.websockets >= limit // 2:
            raise TooMany(f"This token or sign-in has its limit of {limit // 2} websockets. Close some.")
        if self.websockets >= limit and not of_bridge:
            raise TooMany(
                f"The server has its limit of {limit} websockets (VASTUS_MAX_WEBSOCKETS). Close some."
            )
        use.websockets += 1
        self.websockets += 1
        try:
            yield
        finally:
            use.websockets -= 1
            self.websockets -= 1

    def _charged(self, credential_id: str) -> _Use:
        now_s, rate = self._clock_s(), self._settings.max_requests_per_s
        if now_s - self._forgot_s > FORGET_EVERY_S:
            self._forget_the_idle(now_s)
        use = self._uses.setdefault(credential_id, _Use())
        paid_until_s = max(use.paid_until_s, now_s) + 1 / rate
        if paid_until_s > now_s + BURST_S:
            raise TooMany(
                f"This token or sign-in is past its limit of {rate:g} requests a second "
                "(VASTUS_MAX_REQUESTS_PER_S). Slow down."
            )
        use.paid_until_s = paid_until_s
        return use

    def _forget_the_idle(self, now_s: float) -> None:
        self._forgot_s = now_s
        self._uses = {
            credential_id: use
            for credential_id, use in self._uses.items()
            if use.requests or use.websockets or use.paid_until_s > now_s
        }
