"""A simulated station with a fast CPM machine and a patient, driven through the server's routes."""

from contextlib import ExitStack
from unittest.mock import patch

from app.bridge.bridge import Bridge
from app.bridge.server_address import server_address
from app.simulator.device import SimulatedDevice
from app.simulator.machine import Machine
from app.simulator.patient import Patient, Traits
from app.simulator.simulation import Simulation
from app.wire.cpm_plan import Limits
from tests.support.server import ok
from tests.support.waiting import wait_for

FAST = Limits(min_deg=-10, max_deg=120, max_speed_deg_per_min=1800)
PRESCRIBED = {"min_deg": 0, "max_deg": 90, "max_speed_deg_per_min": 1200}
SLOW_RUN = {"extension_deg": 0, "flexion_deg": 90, "speed_deg_per_min": 120}
SHORT_RUN = {"extension_deg": 0, "flexion_deg": 12, "speed_deg_per_min": 900, "pause_s": 0, "cycles": 2}

# Here the machine, the bridge, the server and the test share one interpreter, and a busy computer holds all
# of them up at once. The real deadlines are tested on a fake clock in tests/bridge, and with real processes
# in tests/scenarios/test_cpm_failures.py.
HOLD_UP_S = 4.0
DEADLINES = {
    "app.simulator.machine.WATCHDOG_S": HOLD_UP_S,
    "app.therapy.cpm.controller.WATCHDOG_S": HOLD_UP_S,
    "app.therapy.cpm.controller.ANSWER_S": HOLD_UP_S,
    "app.therapy.cpm.device.ANSWER_S": HOLD_UP_S,
    "app.therapy.cpm.device.SILENCE_S": HOLD_UP_S,
    "app.therapy.cpm.device.LIFE_MS": round(HOLD_UP_S * 1000),
    "app.therapy.cpm.senses.GRACE_S": HOLD_UP_S,
    "app.therapy.cpm.senses.STALE_S": HOLD_UP_S,
    "app.bridge.cpm.PAUSE_S": HOLD_UP_S,
    "app.wire.cpm_link.SERVER_SILENCE_S": HOLD_UP_S,
}


class CpmStation(ExitStack):
    """`motor` is the simulator's own state, against which the server's account is checked."""

    def __init__(self, site, source=None, speed=1, url=None):
        super().__init__()
        for name, eased in DEADLINES.items():
            self.enter_context(patch(name, eased))
        self.site, self.motor = site, Machine(FAST)
        device = SimulatedDevice(source or Patient(Traits(seed=1)), self.motor, speed=speed)
        self.id, token = site.new_station()
        self.simulation = self.enter_context(Simulation(device))
        self.enter_context(
            Bridge(server_address(url or site.url, token), self.simulation.address, site.folder)
        )
        self.path = f"/stations/{self.id}/cpm"
        self.patient = self.site.patient()
        self.leg = {"patient_id": self.patient["id"], "side": "left"}
        self.limits_path = f"/patients/{self.patient['id']}/cpm-limits/left"
        ok(self.site.api.put(self.limits_path, json=PRESCRIBED))
        site.wait_online(self.id)
        self.wait(state="idle")

    def post(self, command, client=None, **body):
        return (client or self.site.api).post(f"{self.path}/{command}", json=body or None)

    def try_start(self, client=None, **fields):
        return self.post("start", client, **self.leg | SLOW_RUN | fields)

    def start(self, client=None, **fields):
        """The run's id."""
        return ok(self.try_start(client, **fields))["run"]["id"]

    def start_moving(self, beyond_deg=1, **fields):
        run_id = self.start(**fields)
        wait_for(lambda: self.motor.angle_deg > beyond_deg, what="motion")
        return run_id

    def view(self):
        return ok(self.site.api.get(self.path))

    def wait(self, **wanted):
        return wait_for(lambda: (view := self.view()) | wanted == view and view, what=wanted)

    def log(self):
        """Oldest first."""
        return ok(self.site.api.get(f"{self.path}/log"))["items"][::-1]

    def ended(self, run_id):
        def fetch():
            run = ok(self.site.api.get(f"/cpm-runs/{run_id}"))
            return run["status"] != "running" and run

        return wait_for(fetch, what="the run's end")
