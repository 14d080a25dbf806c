import time
from types import SimpleNamespace

import pytest

from app.bridge import device_link
from app.bridge.device_link import DeviceLink, Down
from app.bridge.drivers import driver_for
from app.bridge.drivers.driver import Rows
from app.bridge.options import profile_from_options
from tests.bridge.emulators import Emulator
from tests.support.waiting import wait_for


@pytest.fixture
def bench(running, monkeypatch):
    bench = SimpleNamespace(now_s=0.0, board=running.enter_context(Emulator()))
    monkeypatch.setattr(device_link, "time", SimpleNamespace(monotonic=lambda: bench.now_s, sleep=time.sleep))
    profile = profile_from_options(None, "VL,VM", driver="lines", sample_rate_hz=1000)
    bench.link = DeviceLink(driver_for(bench.board.address, profile))
    running.callback(bench.link.close)
    bench.link.poll()
    return bench


def stream(bench):
    wait_for(
        lambda: bench.board.send(b"1,2\n") or any(isinstance(event, Rows) for event in bench.link.poll())
    )


def test_a_board_that_takes_two_seconds_to_boot_is_waited_for(bench):
    bench.now_s = 2.5
    assert (bench.link.poll(), bench.link.problem) == ([], None)
    stream(bench)


def test_a_port_with_no_data_is_explained(bench):
    bench.now_s = 3.5
    bench.link.poll()
    assert "No data comes" in bench.link.problem


def test_a_device_that_falls_silent_is_down_until_it_sends_again(bench):
    stream(bench)

    def goes_down():
        bench.now_s += 3.5
        return any(isinstance(event, Down) for event in bench.link.poll())

    wait_for(goes_down)
    assert "stopped sending" in bench.link.problem
    stream(bench)
    assert bench.link.problem is None
