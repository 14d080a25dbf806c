"""A server, its PostgreSQL and two stations as real processes, and the faults that can befall them."""

import json
import signal
from contextlib import ExitStack, suppress
from itertools import count

import httpx
import numpy as np

from tests.support.postgres import Postgres
from tests.support.processes import Process, free_port
from tests.support.proxy import Proxy
from tests.support.server import Site, ok
from tests.support.waiting import wait_for

RECOVERY_S = 120


class Ward(ExitStack):
    """Only `rough` has its bridge killed and its cable pulled, so `steady` must never miss a sample."""

    def __init__(self, folder):
        super().__init__()
        self.folder, self._numbers = folder, count(1)

    def open(self):
        self.postgres = self.enter_context(Postgres(durable=True))
        self._port = free_port()
        site = Site(f"http://127.0.0.1:{self._port}", self.postgres.new_database(), self.folder)
        self.site = self.enter_context(site)
        self.network = self.enter_context(Proxy(self._port))
        self.start_server()
        self.steady, self.rough = self.stations = Station(self, "steady"), Station(self, "rough")
        self.site.api  # noqa: B018 (its token is made now, while the database is up)

    def spawn(self, name, *arguments):
        settings = {"VASTUS_DATA_DIR": self.folder, "VASTUS_DATABASE_URL": self.site.database_url}
        process = Process(self.folder / f"{next(self._numbers):04}-{name}.log", *arguments, env=settings)
        self.callback(process.kill)
        return process

    def start_server(self):
        self.server = self.spawn("server", "serve", "--port", self._port)

    def faults(self):
        """By name: the part that it strikes, how to inflict it, and how to mend it."""
        postgres, network, rough = self.postgres, self.network, self.rough
        return {
            "server killed": ("server", lambda: self.server.kill(), self.start_server),
            "server terminated": ("server", self._terminate_server, self.start_server),
            "network reset": ("network", network.reset, network.mend),
            "network silent": ("network", network.silence, network.mend),
            "PostgreSQL restarted": ("database", postgres.stop, postgres.start),
            "PostgreSQL crashed": ("database", lambda: postgres.stop("immediate"), postgres.start),
            "bridge killed": ("station", lambda: rough.bridge.kill(), rough.start_bridge),
            "cable pulled": ("station", rough.toggle_cable, rough.toggle_cable),
        }

    def _terminate_server(self):
        assert self.server.stop(timeout_s=60) == 0, self.server.output

    def wait_until_whole(self):
        def is_whole():
            # A server that starts while its database is down exits. A service manager would start it again.
            if self.server.popen.poll() is not None:
                assert "The database is not available" in self.server.output, self.server.output
                self.start_server()
            for station in self.stations:
                assert station.bridge.popen.poll() is None, station.bridge.output
            with suppress(httpx.TransportError):
                ready = self.site.api.get(f"{self.site.url}/readyz").is_success
                return ready and all(each["online"] for each in ok(self.site.api.get("/stations"))["items"])

        wait_for(is_whole, RECOVERY_S, f"recovery; the logs are in {self.folder}")


class Station:
    def __init__(self, ward, name):
        self._ward, self.name, self.session_id = ward, name, None
        self.id, self._token = ward.site.new_station(name)
        self._sent_file = ward.folder / f"{name}-sent.jsonl"
        self._simulator = ward.spawn(
            f"{name}-simulator",
            *("simulate", "--listen", f"127.0.0.1:{free_port()}", "--numbered", "--sent", self._sent_file),
        )
        self._device = self._simulator.wait_for_output(r"socket://\S+")[0]
        self.start_bridge()

    def start_bridge(self):
        server = f"http://127.0.0.1:{self._ward.network.port}"
        self.bridge = self._ward.spawn(
            f"{self.name}-bridge",
            "bridge",
            "--server",
            server,
            f"--token={self._token}",
            "--device",
            self._device,
        )

    def toggle_cable(self):
        self._simulator.popen.send_signal(signal.SIGUSR2)

    def sent(self):
        """For each of the device's samples so far, whether it went into the cable."""
        batches = [json.loads(line) for line in self._sent_file.read_text().split("\n")[:-1]]
        sent = np.zeros(batches[-1]["first"] + batches[-1]["count"], bool)
        for batch in batches:
            sent[batch["first"] : batch["first"] + batch["count"]] = True
        return sent
