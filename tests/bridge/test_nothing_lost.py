"""The whole bridge, between the simulator and a stand-in for the server."""

import sys
import time

import numpy as np
import pytest

from app.bridge import backlog
from app.bridge.options import profile_from_options
from app.simulator.cables import PtyCable
from app.simulator.device import SimulatedDevice
from app.simulator.replay import Numbered, numbered_values
from app.simulator.simulation import Simulation
from tests.bridge.emulators import Emulator
from tests.bridge.standin_server import TOKEN
from tests.support.waiting import wait_for


def assert_each_sample_is_in_its_place(standin):
    numbers, values = standin.samples()
    sent = numbered_values(int(values[0, 2]), int(numbers[-1] - numbers[0]) + 1)
    assert values.tolist() == sent[numbers - numbers[0]].tolist()


def wait_for_device(simulation, count):
    wanted = simulation.device.samples_taken + count
    wait_for(lambda: simulation.device.samples_taken >= wanted)


def test_samples_arrive_once_and_unchanged_across_the_counters_wrap(running, standin, start_bridge):
    simulation = Simulation(SimulatedDevice(Numbered(), None, first_counter=2**32 - 700))
    start_bridge(running.enter_context(simulation).address)
    standin.wait_for_samples(800)
    assert standin.gaps() == []
    assert_each_sample_is_in_its_place(standin)


def test_an_outage_longer_than_memory_holds_is_made_up_from_disk(
    standin, numbered, start_bridge, monkeypatch
):
    monkeypatch.setattr(backlog, "KEEP_SAVED_S", 0)
    start_bridge(numbered.address)
    standin.wait_for_samples()
    standin.go_away()
    wait_for_device(numbered, 1000)
    standin.come_back()
    standin.wait_for_samples(1300)
    assert standin.gaps() == []
    assert_each_sample_is_in_its_place(standin)
    assert standin.said("resumed")[-1]["backlog_until"] > 1000


def test_what_was_sent_but_not_committed_is_sent_again(standin, numbered, start_bridge):
    standin.stores = False
    start_bridge(numbered.address)
    standin.wait_for_samples(1200)
    standin.go_away()
    wait_for(lambda: len(standin.requests) > 1)
    standin.blocks[standin.stream_id].clear()  # it died before its commit
    standin.come_back()
    wait_for(lambda: standin.end() > 1500)
    assert (standin.samples()[0][0], standin.gaps()) == (0, [])
    assert_each_sample_is_in_its_place(standin)


def test_a_server_that_wants_only_what_is_new_gets_no_backlog(standin, numbered, start_bridge):
    standin.wants_history = False
    start_bridge(numbered.address)
    standin.wait_for_samples()
    standin.go_away()
    wait_for_device(numbered, 500)
    standin.come_back()
    wait_for(standin.gaps)
    assert_each_sample_is_in_its_place(standin)


def test_a_killed_bridge_sends_its_spool_and_the_time_it_was_dead_is_a_gap(
    standin, numbered, spawn, tmp_path
):
    arguments = ("bridge", "--server", standin.url, "--token", TOKEN, "--device", numbered.address)
    bridge = spawn(*arguments)
    bridge.wait_for_output("Connected")
    standin.wait_for_samples()
    standin.go_away()
    bridge.wait_for_output("No link")
    # Two rows, as one may straddle two pages of the file.
    unsent = [row.tobytes() for row in numbered_values(numbered.device.samples_taken + 300, 2).astype("<f4")]
    wait_for(lambda: any(row in file.read_bytes() for file in tmp_path.rglob("spool.db*") for row in unsent))
    bridge.kill()
    standin.come_back()
    spawn(*arguments).wait_for_output("Connected")
    wait_for(standin.gaps)
    assert unsent[0] in b"".join(block.payload for block in standin.blocks[standin.stream_id])
    assert (len(standin.layouts), len(standin.gaps())) == (1, 1)
    assert_each_sample_is_in_its_place(standin)


def test_a_pulled_cable_is_reported_and_leaves_a_gap_of_exactly_its_length(standin, numbered, start_bridge):
    start_bridge(numbered.address)
    standin.wait_for_samples()
    numbered.unplug()
    assert numbered.address in wait_for(lambda: standin.problem)
    wait_for_device(numbered, 300)
    numbered.plug()
    wait_for(lambda: standin.gaps() and not standin.problem)
    assert standin.gaps()[0] >= 300
    assert_each_sample_is_in_its_place(standin)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminals")
def test_a_usb_device_is_found_again_under_a_new_name(running, standin, start_bridge, usb_ports):
    simulation = running.enter_context(Simulation(SimulatedDevice(Numbered(), None), PtyCable()))
    usb_ports.plug(first_name := simulation.address, "A1")
    start_bridge(first_name)
    standin.wait_for_samples()
    cable, simulation.cable = simulation.cable, PtyCable()
    usb_ports.clear()
    cable.close()
    wait_for(lambda: "No USB device has the serial number A1" in (standin.problem or ""))
    usb_ports.plug(simulation.address, "A1")
    wait_for(lambda: standin.gaps() and not standin.problem)
    assert simulation.address != first_name
    assert_each_sample_is_in_its_place(standin)


def test_a_reboot_is_a_gap_in_the_same_stream(standin, numbered, start_bridge):
    start_bridge(numbered.address)
    standin.wait_for_samples()
    numbered.reboot()
    wait_for(standin.gaps)
    assert (len(standin.layouts), len(standin.gaps())) == (1, 1)


def test_another_device_begins_a_new_stream_after_the_old_one_is_sent(
    standin, numbered, start_bridge, caplog
):
    caplog.set_level("INFO", "app.bridge")
    standin.status = 503
    start_bridge(numbered.address)
    wait_for(lambda: "at 1000 Hz" in caplog.text)
    wait_for_device(numbered, 100)
    numbered.device = SimulatedDevice(Numbered(2000), None)
    wait_for(lambda: "at 2000 Hz" in caplog.text)
    standin.come_back()
    wait_for(lambda: len(standin.layouts) == 2 and standin.end())
    assert [layout.sample_rate_hz for layout in standin.layouts.values()] == [1000, 2000]
    assert all(standin.blocks.values())


def test_bursts_are_neither_a_gap_nor_a_disconnect(running, standin, start_bridge):
    board = running.enter_context(Emulator(most_bytes=10_000))
    start_bridge(
        board.address, profile=profile_from_options(None, "counter,VL", driver="lines", sample_rate_hz=1000)
    )
    wait_for(lambda: standin.said("device") and board.cable.write(b"\n"))
    began_s = time.monotonic()
    for burst in range(4):
        wait_for(lambda due_s=began_s + (burst + 1) / 2: time.monotonic() > due_s)
        board.send(b"".join(b"\n%d,%d\n" % (n, n) for n in range(500 * burst, 500 * burst + 500)))
    wait_for(lambda: standin.end() == 2000)
    assert np.array_equal(standin.samples()[1][:, 0], np.arange(2000))
    assert [message["problem"] for message in standin.said("device")] == [None]
