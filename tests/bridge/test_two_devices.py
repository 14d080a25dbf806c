"""EMG from one device and the CPM machine on another, on one station."""

import time

import pytest

from app.bridge.options import profile_from_options
from app.errors import VastusError
from app.simulator.simulation import Simulation
from tests.bridge.emulators import Emulator
from tests.support.waiting import wait_for

LIMITS = {"min_deg": 0, "max_deg": 90, "max_speed_deg_per_min": 150}
PLAN = {"extension_deg": 0, "flexion_deg": 60, "speed_deg_per_min": 150}


def status(standin):
    return next(iter(reversed(standin.said("cpm_status"))), {})


@pytest.fixture
def station(running, standin, start_bridge):
    """The machine, once it is ready. A text board beside it sends VL = 1 and VM = 2."""
    board, machine = running.enter_context(Emulator(most_bytes=16)), running.enter_context(Simulation())
    board.send(b"1,2\n" * 500_000)
    profile = profile_from_options(None, "VL,VM", driver="lines", sample_rate_hz=1000)
    machine.bridge = start_bridge(board.address, profile=profile, cpm_device=machine.address)
    wait_for(lambda: status(standin).get("state") == "idle")
    return machine


def set_in_motion(standin, machine):
    command = {"link": status(standin)["link"], "number": 1, "expires_at_s": time.monotonic() + 2}
    standin.send(type="cpm_start", run_id="run", prescription=LIMITS, plan=PLAN, **command)
    wait_for(lambda: standin.send(type="cpm_heartbeat") or machine.device.motor.started)


def test_the_stream_holds_the_emg_device_and_the_status_the_machine(standin, station):
    standin.wait_for_samples(100)
    assert {tuple(row) for row in standin.samples()[1]} == {(1, 2)}
    assert standin.layout.profile["driver"] == "lines"
    assert status(standin)["model"] == "Vastus simulated CPM"


def test_a_machine_unplugged_in_motion_returns_with_a_fault_and_stands_still(standin, station):
    set_in_motion(standin, station)
    station.unplug()
    wait_for(
        lambda: standin.problem and not status(standin)["connected"] and not station.device.motor.started
    )
    standin.wait_for_samples(100)  # the EMG goes on
    station.plug()
    wait_for(lambda: status(standin)["connected"] and not standin.problem)
    standin.wait_for_samples(100)
    assert status(standin)["state"] == "fault"
    assert not station.device.motor.started


def test_ending_the_bridge_stops_the_machine_first(standin, station):
    set_in_motion(standin, station)
    station.bridge.__exit__()
    assert not station.device.motor.moving
    assert station.bridge.failure is None


def test_one_port_cannot_be_both(start_bridge):
    with pytest.raises(VastusError, match="Leave it out"):
        start_bridge("COM3", cpm_device="COM3")
