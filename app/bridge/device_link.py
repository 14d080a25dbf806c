"""Keeps a device open: notices silence, says what is wrong, and tries again."""

import threading
import time
from collections.abc import Sequence
from typing import NamedTuple

from app.bridge.addresses import DeviceProblem
from app.bridge.drivers.driver import Driver, Event, Rows, Started
from app.bridge.profile import WrongProfile
from app.wire.serial_frames import Frame

SILENCE_S = 3.0  # longer than the 2 s that an Uno takes to boot, or a Trigno to start
FIRST_DATA_S = 6.0  # to open the port again would reset the board again
RETRY_S = (0.05, 0.5)


class Down(NamedTuple):
    """The device that had started is gone. Its port stays open until the next poll, for a last stop."""

    problem: str


class DeviceLink:
    """One thread polls and closes it; any may write. `problem` says what is wrong, if anything is."""

    def __init__(self, driver: Driver, needs_samples: bool = True) -> None:
        self.problem: str | None = None
        self._driver, self._needs_samples = driver, needs_samples
        self._write_lock = threading.Lock()
        self._is_open = self._write_failed = self._has_started = self._ever_started = False
        self._failure: DeviceProblem | None = None
        self._retry_s = RETRY_S[0]

    def poll(self) -> Sequence[Event | Down]:
        """What has happened. It raises only for a profile that has never fitted the device."""
        try:
            if self._failure and not self._has_started:
                self.close()
                time.sleep(self._retry_s)
                self._retry_s = min(2 * self._retry_s, RETRY_S[1])
            if not self._is_open:
                self._driver.open()
                self._is_open = True
                self._heard_s = self._sampled_s = time.monotonic()
            if self._failure:
                raise self._failure
            return self._watch(self._driver.read())
        except (DeviceProblem, WrongProfile) as error:
            if isinstance(error, WrongProfile) and not self._ever_started:
                raise
            self.problem = str(error)
            had_started, self._has_started, self._failure = (
                self._has_started,
                False,
                DeviceProblem(self.problem),
            )
            return [Down(self.problem)] if had_started else []

    def write(self, frame: Frame) -> None:
        """Writes now or never."""
        with self._write_lock:
            if self._is_open and not self._write_failed:
                try:
                    self._driver.write(frame)
                except DeviceProblem as problem:
                    self._failure, self._write_failed = problem, True

    def close(self) -> None:
        with self._write_lock:
            self._is_open, self._write_failed, self._failure = False, False, None
        self._driver.close()

    def _watch(self, events: list[Event]) -> list[Event]:
        now_s = time.monotonic()
        for event in events:
            self._heard_s = now_s
            if isinstance(event, Started):
                self._has_started = self._ever_started = True
            if isinstance(event, Rows) or not self._needs_samples:
                self.problem, self._sampled_s, self._retry_s = None, now_s, RETRY_S[0]
        if now_s - self._heard_s > (SILENCE_S if self._has_started and not self.problem else FIRST_DATA_S):
            raise DeviceProblem(self._driver.why_silent())
        if now_s - self._sampled_s > SILENCE_S:
            self.problem, self._sampled_s = self._driver.why_silent(), now_s
        return events
