import time
from types import SimpleNamespace

import numpy as np
import pytest

from app.bridge.drivers import bitalino, brainflow_board, driver_for, lines
from app.bridge.drivers.driver import Rows, Started
from app.bridge.options import profile_from_options
from tests.support.waiting import wait_for


class Reading:
    """An open driver, and all that it has reported."""

    def __init__(self, driver):
        self.driver, self.events = driver, []

    @property
    def starts(self):
        return [event for event in self.events if isinstance(event, Started)]

    @property
    def layout(self):
        return self.starts[-1].layout

    @property
    def counters(self):
        """Of each sample, from that of the first."""
        rows = self._rows()
        counters = [r.counter + n for r in rows for n in range(len(r.payload) // self.layout.row_bytes)]
        return [counter - counters[0] for counter in counters]

    @property
    def values(self):
        return self.layout.values(b"".join(rows.payload for rows in self._rows()))

    def until(self, condition, what=None):
        def read():
            self.events += self.driver.read()
            return condition()

        wait_for(read, what=what)

    def samples(self, count):
        self.until(lambda: len(self.counters) >= count, f"{count} samples")
        return np.asarray(self.values)

    def complaint(self, words):
        self.until(lambda: words in self.driver.why_silent(), f"a complaint with {words!r}")
        return self.driver.why_silent()

    def _rows(self):
        return [event for event in self.events if isinstance(event, Rows)]


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    """Stands still for the drivers that judge loss by it, so that a busy computer does not look like loss."""
    clock = SimpleNamespace(now_s=100.0, monotonic=lambda: clock.now_s, sleep=time.sleep)
    for module in (bitalino, brainflow_board, lines):
        monkeypatch.setattr(module, "time", clock)
    monkeypatch.setattr(bitalino, "COMMAND_GAP_S", 0)
    return clock


@pytest.fixture
def read(running):
    """Starts an emulator, and opens a driver on it with the command line's options."""

    def start(emulator, **options):
        address = emulator if isinstance(emulator, str) else running.enter_context(emulator).address
        driver = driver_for(address, profile_from_options(**options))
        running.callback(driver.close)
        driver.open()
        return Reading(driver)

    return start
