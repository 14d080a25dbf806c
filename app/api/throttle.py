"""Slows the guessing of passwords, without letting a stranger lock a therapist out from elsewhere."""

import math
import time
from collections import deque

from app.errors import TooMany

WINDOW_S = 300
PER_NAME_AND_ADDRESS = 5
PER_ADDRESS = 50
PER_NAME = 100
MAX_KEYS = 100_000

Key = tuple[str | None, str | None]


class Throttle:
    """An attempt counts from its start, so that many at once cannot slip past."""

    def __init__(self) -> None:
        self._attempts: dict[Key, deque[float]] = {}  # the key that was used longest ago comes first

    def attempt(self, name: str, address: str) -> None:
        clock = time.monotonic()
        limits = _limits(name, address)
        for key, limit in limits.items():
            attempts = self._attempts.get(key, deque())
            if len(attempts) == limit and (wait_s := attempts[0] + WINDOW_S - clock) > 0:
                raise TooMany(
                    f"The limit of {limit} failed sign-ins in {WINDOW_S // 60} minutes is reached. "
                    f"Try again in {math.ceil(wait_s)} s."
                )
        for key, limit in limits.items():
            self._attempts[key] = self._attempts.pop(key, deque(maxlen=limit))
            self._attempts[key].append(clock)
        while len(self._attempts) > MAX_KEYS:
            del self._attempts[next(iter(self._attempts))]

    def succeeded(self, name: str, address: str) -> None:
        for key in _limits(name, address):
            if attempts := self._attempts.get(key):
                attempts.pop()
        self._attempts.pop((name, address), None)


def _limits(name: str, address: str) -> dict[Key, int]:
    return {(name, address): PER_NAME_AND_ADDRESS, (None, address): PER_ADDRESS, (name, None): PER_NAME}
