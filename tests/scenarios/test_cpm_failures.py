"""Real processes fail while the machine moves. Motion is judged by the simulator's own trace."""

import json
import signal

import pytest

from tests.support.cpm_ward import Ward
from tests.support.server import ok, refusal
from tests.support.waiting import wait_for

WATCHED_LINES = 25  # of 50 ms each
MOST_TRAVEL_DEG = 6  # a second of silence and the watchdog at 160°/min, with room for a busy computer
ATTEMPTS = 4


class TracedWard(Ward):
    def start_simulator(self):
        self._trace = self.folder / "trace.jsonl"
        self.simulator = self.spawn("simulate", "--listen", "127.0.0.1:0", "--trace", self._trace)
        return self.simulator.wait_for_output(r"socket://\S+")[0]

    def trace(self):
        return [json.loads(line) for line in self._trace.read_text().split("\n")[:-1]]

    def watch(self):
        until = len(self.trace()) + WATCHED_LINES
        wait_for(lambda: len(self.trace()) >= until)

    def is_flexing(self):
        """From here it has over half a minute to go, so only a stop makes it stand."""
        before, last = self.trace()[-2:]
        return last["moving"] and last["angle_deg"] > before["angle_deg"] + 0.05


@pytest.fixture(scope="module")
def ward(tmp_path_factory):
    with TracedWard(tmp_path_factory.mktemp("ward")) as running:
        running.open(running.start_simulator())
        yield running


def fault_after(ward, fail, come_back):
    """Checks that it stops, and stays stopped once all is back and a person has reset it."""
    run_id = ward.set_in_motion(ward.is_flexing)
    failed_deg = ward.trace()[-1]["angle_deg"]
    fail()
    try:
        stopped = wait_for(lambda: not (last := ward.trace()[-1])["moving"] and last, 10, "a stop")
    finally:
        come_back()
    wait_for(lambda: ward.view().get("run", True) is None, 90, "the run's end")
    if fault := ward.at_rest()["fault"]:
        assert "has a fault" in refusal(ward.start(), 409)
        ok(ward.command("reset"))
    ward.watch()

    since = [line for line in ward.trace() if line["time"] >= stopped["time"]]
    assert {(line["moving"], line["angle_deg"]) for line in since} == {(False, stopped["angle_deg"])}
    assert stopped["angle_deg"] - failed_deg < MOST_TRAVEL_DEG
    wait_for(lambda: ok(ward.api.get(f"/cpm-runs/{run_id}"))["status"] != "running", what="the stored end")
    return fault


def survives(ward, fail, come_back, fault):
    """On a busy computer the watchdog can come first. That must be as safe, but is not what was asked."""
    for _ in range(ATTEMPTS):
        found = fault_after(ward, fail, come_back)
        if found == fault or found not in ("watchdog", "stale_angle"):
            break
    assert found == fault
    ward.set_in_motion(lambda: ward.trace()[-1]["moving"])
    ok(ward.command("stop"))


def signals(ward, process, number):
    return lambda: getattr(ward, process).popen.send_signal(number)


def test_the_machine_stops_and_stays_stopped_when_the_server_is_killed(ward):
    survives(ward, lambda: ward.server.kill(), ward.start_server, "lost_server")


def test_a_server_that_is_shut_down_stops_the_machine_first(ward):
    survives(ward, lambda: ward.server.stop(), ward.start_server, fault=None)


def test_the_machine_stops_and_stays_stopped_when_the_server_freezes(ward):
    survives(
        ward, signals(ward, "server", signal.SIGSTOP), signals(ward, "server", signal.SIGCONT), "lost_server"
    )


def test_the_machine_stops_and_stays_stopped_when_the_bridge_is_killed(ward):
    survives(ward, lambda: ward.bridge.kill(), ward.start_bridge, "bridge_restart")


def test_the_machine_stops_and_stays_stopped_when_the_bridge_freezes(ward):
    survives(
        ward, signals(ward, "bridge", signal.SIGSTOP), signals(ward, "bridge", signal.SIGCONT), "watchdog"
    )


def test_the_machine_stops_and_stays_stopped_when_its_cable_is_pulled(ward):
    toggle = signals(ward, "simulator", signal.SIGUSR2)
    survives(ward, toggle, toggle, "lost_device")
