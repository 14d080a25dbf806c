"""How soon a stop, and a change of effort, reach the machine.

A real server and a real bridge run as processes, and the simulator in this one, so both ends of each time
are read from one clock. The simulator reads its line every 10 ms, as firmware would, and that wait counts.

- A stop is timed from before the HTTP request to the Stop frame's arrival, in mid-stroke. The peer is the
  round trip of `GET /healthz`, made to the same server just before each stop.
- Effort steps between rest and the calibrated effort of an `emg_proportional` run. It is timed from the
  moment at which the first changed sample was taken, to the arrival of the first Drive frame that orders
  motion, or none. The peer is the plain 200 ms envelope of the same samples, with no transport.
"""

import random
import tempfile
import time
from pathlib import Path

import numpy as np

from app.simulator.device import SimulatedDevice
from app.simulator.machine import Machine
from app.simulator.simulation import Simulation
from app.therapy.cpm.effort import effort_levels
from app.wire.cpm_serial import Drive, Stop, decode
from app.wire.stream import Channel, Layout
from tests.benchmarks.figures import Figure
from tests.support.cpm_ward import Ward
from tests.support.server import ok
from tests.support.waiting import wait_for

STOPS = 100
EFFORTS = 20
REST_MV, EFFORT_MV = 0.006, 0.3
LAYOUT = Layout(
    sample_rate_hz=1000,
    encoding="float32",
    channels=(Channel(name="VL", role="vl", unit="mV"), Channel(name="VM", role="vm", unit="mV")),
)


class Muscle:
    """Noise whose level steps. It follows the calibration's cues until `obeys` is cleared."""

    layout = LAYOUT

    def __init__(self):
        self.level_mv, self.obeys = REST_MV, True
        self.blocks = []  # (when its last sample was taken, its level, its samples)
        self._random = np.random.default_rng(1)

    def cue(self, cue):
        if self.obeys:
            self.level_mv = EFFORT_MV if cue in ("lift", "hold") else REST_MV

    def rows(self, count, machine_angle_deg=None):
        level_mv = self.level_mv
        values = self._random.normal(0, level_mv, (count, 2))
        self.blocks.append((time.perf_counter(), level_mv, values))
        return values.astype("<f4").tobytes()


class TimedMachine(Machine):
    def __init__(self):
        super().__init__()
        self.arrivals = []

    def receive(self, frame, now_s):
        message = decode(frame)
        self.arrivals.append((time.perf_counter(), getattr(message, "order", message)))
        return super().receive(frame, now_s)

    def first(self, since_s, wanted):
        """How long after `since_s` the first such message arrived."""

        def arrived():
            return next((at_s for at_s, message in self.arrivals if at_s > since_s and wanted(message)), None)

        return wait_for(arrived, 5, "a frame") - since_s


def time_stops(ward, machine, count=STOPS):
    stops_s, peers_s = [], []
    for _ in range(count):
        ward.set_in_motion(lambda: machine.moving)
        began_s = time.perf_counter()
        ok(ward.api.get(f"{ward.url}/healthz"))
        peers_s.append(time.perf_counter() - began_s)
        time.sleep(random.uniform(0, 0.02))  # or every stop would meet the simulator at the same phase
        machine.arrivals.clear()
        began_s = time.perf_counter()
        ok(ward.command("stop"))
        stops_s.append(machine.first(began_s, lambda message: isinstance(message, Stop)))
    return stops_s, peers_s


def time_step(muscle, machine, level_mv, threshold_mv):
    """Seconds until the motor is told to set off or to stand, and until the envelope crosses the threshold."""
    is_effort = level_mv > threshold_mv
    del muscle.blocks[:-40], machine.arrivals[:]
    muscle.level_mv = level_mv
    time.sleep(0.45 + random.uniform(0, 0.02))
    blocks = list(muscle.blocks)
    step = max(index for index, block in enumerate(blocks) if block[1] != level_mv) + 1
    changed_s = blocks[step][0] - len(blocks[step][2]) / LAYOUT.sample_rate_hz
    ours_s = machine.first(
        changed_s, lambda order: isinstance(order, Drive) and (order.speed_deg_per_min > 0) == is_effort
    )
    levels = effort_levels(LAYOUT, "VL", np.concatenate([block[2] for block in blocks]))
    crossed = (levels[sum(len(block[2]) for block in blocks[:step]) :] > threshold_mv) == is_effort
    return ours_s, (crossed.argmax() + 1) / LAYOUT.sample_rate_hz


def figure(work, ours_s, peer, peer_s, target_ms):
    ours_ms, peer_ms = (np.percentile(seconds, (50, 99)) * 1000 for seconds in (ours_s, peer_s))
    return Figure(
        f"{work} ({len(ours_s)} times)",
        f"p99 {ours_ms[1]:.0f} ms, median {ours_ms[0]:.0f} ms",
        f"{peer}: p99 {peer_ms[1]:.0f} ms, median {peer_ms[0]:.0f} ms ({ours_ms[0] / peer_ms[0]:.1f}x)",
        f"p99 within {target_ms} ms",
        ours_ms[1] <= target_ms,
    )


def calibrate(ward):
    """Returns the lower threshold, in mV."""
    ok(ward.command("calibration", **ward.leg, mode="emg_proportional", channel="VL", take_s=2))
    for index, step in enumerate(("rest", "effort")):
        ok(ward.command(f"calibration/steps/{step}"))
        wait_for(lambda index=index: ward.view()["calibration"]["steps"][index]["state"] == "recorded")
    return min(band["lower"] for band in ok(ward.command("calibration/save"))["effort"]["bands"])


def measure():
    muscle, machine = Muscle(), TimedMachine()
    with (
        tempfile.TemporaryDirectory() as folder,
        Simulation(SimulatedDevice(muscle, machine)) as simulation,
        Ward(Path(folder)) as ward,
    ):
        ward.open(simulation.address)
        threshold_mv = calibrate(ward)
        muscle.obeys, muscle.level_mv = False, REST_MV
        ward.set_in_motion(lambda: ward.view()["state"] == "running", mode="emg_proportional")
        time.sleep(0.5)
        steps = [
            time_step(muscle, machine, level_mv, threshold_mv) for level_mv in (EFFORT_MV, REST_MV) * EFFORTS
        ]
        ok(ward.command("stop"))
        for work, times in (
            ("effort to the motor's start", steps[::2]),
            ("rest to the motor's standstill", steps[1::2]),
        ):
            ours_s, envelope_s = zip(*times, strict=True)
            yield figure(f"CPM: {work}", ours_s, "the envelope alone", envelope_s, 250)
        stops_s, peers_s = time_stops(ward, machine)
        yield figure("CPM: a stop request to the machine", stops_s, "GET /healthz", peers_s, 50)
