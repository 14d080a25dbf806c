"""A real `vastus serve` and a real `vastus bridge`, with a patient who has a CPM prescription."""

from itertools import count

import httpx

from tests.support.processes import Process, free_port
from tests.support.server import Site, ok
from tests.support.waiting import wait_for

PRESCRIPTION = {"min_deg": 0, "max_deg": 110, "max_speed_deg_per_min": 160}
RUN = {"extension_deg": 0, "flexion_deg": 110, "speed_deg_per_min": 160}


class Ward(Site):
    def __init__(self, folder, database_url=None):
        self._port, self._numbers = free_port(), count(1)
        super().__init__(
            f"http://127.0.0.1:{self._port}", database_url or f"sqlite:///{folder / 'vastus.db'}", folder
        )
        self.id, self._token = self.new_station()

    def open(self, device):
        """`device` is a simulator's address."""
        self._device = device
        self.start_server()
        self.start_bridge()
        self.at_rest()
        self.leg = {"patient_id": self.patient()["id"], "side": "left"}
        ok(self.api.put(f"/patients/{self.leg['patient_id']}/cpm-limits/left", json=PRESCRIPTION))

    def spawn(self, *arguments):
        env = {"VASTUS_DATA_DIR": self.folder / "data", "VASTUS_DATABASE_URL": self.database_url}
        process = Process(self.folder / f"{next(self._numbers)}-{arguments[0]}.log", *arguments, env=env)
        self.callback(process.stop)
        return process

    def start_server(self):
        self.server = self.spawn("serve", "--port", self._port)

    def start_bridge(self):
        self.bridge = self.spawn(
            "bridge", "--server", self.url, "--token", self._token, "--device", self._device
        )

    def view(self):
        """Empty while the server is away."""
        try:
            return ok(self.api.get(f"/stations/{self.id}/cpm"))
        except httpx.TransportError:
            return {}

    def at_rest(self):
        """The view, once the server hears from the machine that it stands still."""

        def settled():
            view = self.view()
            return view.get("stop_confirmed") and view["state"] in ("idle", "fault") and view

        return wait_for(settled, 90, "a confirmed standstill")

    def command(self, name, **body):
        return self.api.post(f"/stations/{self.id}/cpm/{name}", json=body or None)

    def start(self, **plan):
        return self.command("start", **self.leg, **RUN, **plan)

    def set_in_motion(self, has_moved, **plan):
        """The run's id. If a busy computer holds the bridge up until a fault trips, it tries again."""
        for _ in range(5):
            if self.at_rest()["fault"]:
                self.command("reset")
            answer = self.start(**plan)
            run = answer.is_success and answer.json()["run"]
            if run and wait_for(lambda: has_moved() or self.view()["fault"]) is True:
                return run["id"]
        raise AssertionError(f"It does not move: {answer.text} {self.view()}")
