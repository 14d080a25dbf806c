"""One rising sample number over a device's counter wraps, reboots and replugs. No I/O and no clock."""

from typing import NamedTuple

from app.wire.serial_messages import COUNTER_MODULUS

# On an unbroken connection a counter cannot outrun the clock by this much, even in a hurried simulation.
LEAP_S = 60
LEAP_SPEED = 100


class Anchor(NamedTuple):
    """The next sample, as the device counts it and as the stream does, and the Unix time of the last one."""

    boot_id: int | None
    counter: int
    sample: int
    time_s: float


class Numbering:
    """The device's counter gives the length of a gap. Only where that was lost does the clock estimate it."""

    def __init__(self, sample_rate_hz: float, anchor: Anchor | None = None) -> None:
        self.anchor = anchor
        self._rate_hz = sample_rate_hz
        self._boot_id: int | None = None
        self._just_started = True

    def start(self, boot_id: int | None) -> None:
        self._boot_id, self._just_started = boot_id, True

    def place(self, counter: int, count: int, now_s: float, used_until: int = 0) -> int:
        """The stream's number for the first of `count` rows that have just arrived.

        The server is known to have seen the numbers before `used_until`, so no estimate lands there.
        """
        first = 0
        if anchor := self.anchor:
            elapsed_s = max(now_s - anchor.time_s, 0)
            lost = (counter - anchor.counter) % COUNTER_MODULUS
            if self._just_started:
                counter_holds = self._boot_id is not None and self._boot_id == anchor.boot_id
            else:
                counter_holds = lost <= (LEAP_S + LEAP_SPEED * elapsed_s) * self._rate_hz
            if counter_holds and lost < COUNTER_MODULUS // 2:
                first = anchor.sample + lost
            else:  # at least one is missing, so that a break always shows
                first = max(anchor.sample + max(round(elapsed_s * self._rate_hz) - count, 1), used_until)
        self._just_started = False
        self.anchor = Anchor(self._boot_id, (counter + count) % COUNTER_MODULUS, first + count, now_s)
        return first
