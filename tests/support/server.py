"""The real server on a loopback port, and the ways in which tests talk to it."""

import threading
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import httpx
from websockets.sync.client import connect

from app.bridge.bridge import Bridge
from app.bridge.server_address import server_address
from app.live.workers import Workers
from app.server import Server, listen, local_url
from app.settings import Settings
from app.simulator.device import SimulatedDevice
from app.simulator.machine import Machine
from app.simulator.patient import Patient, Traits
from app.simulator.simulation import Simulation
from app.storage import credentials, users
from app.storage.migrate import open_database
from tests.support.scripted_bridge import ScriptedBridge
from tests.support.waiting import wait_for

PASSWORD = "a test password"
_numbers = count(1)


def ok(response):
    """The JSON of an answer that must be a success."""
    assert response.is_success, f"{response.request.url} answered {response.status_code}: {response.text}"
    return response.json() if response.content else None


def refusal(response, status):
    """The `detail` of an answer that must be problem details with this status."""
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    return response.json()["detail"]


@dataclass
class SimulatedStation:
    id: str
    token: str
    simulation: Simulation
    bridge: Bridge


class Site(ExitStack):
    """A server at `url` on `database_url`, however it is run. All that it opens closes with it."""

    def __init__(self, url, database_url, folder):
        super().__init__()
        self.url, self.database_url, self.folder = url, database_url, folder
        self.database = self.enter_context(closing(open_database(database_url)))

    @cached_property
    def api(self):
        """An admin's client. Its paths start after /api/v1; give it `site.url + path` for others."""
        return self.client("admin")

    def token(self, role, name=None):
        with self.database.transaction() as db:
            return credentials.issue_token(db, role, name or f"Test {role} {next(_numbers)}")[1]

    def client(self, role=None, token=None):
        """With neither a role nor a token, it is not signed in."""
        token = token or (role and self.token(role))
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        # Without `verify`, each client would spend 30 ms on loading certificates that plain HTTP never uses.
        client = httpx.Client(
            base_url=f"{self.url}/api/v1", headers=headers, timeout=90, trust_env=False, verify=False
        )
        return self.enter_context(client)

    def user(self, role="therapist", name=None):
        """The name of a new user whose password is `PASSWORD`."""
        with self.database.transaction() as db:
            return users.create(db, name or f"Test {role} {next(_numbers)}", role, PASSWORD).name

    def socket(self, path, token=None, headers=None, **options):
        """A websocket under /api/v1, by default an admin's."""
        if headers is None:
            headers = {"Authorization": f"Bearer {token}" if token else self.api.headers["Authorization"]}
        address = f"ws{self.url.removeprefix('http')}/api/v1{path}"
        options = {"max_queue": None, "max_size": None, "close_timeout": 1} | options
        return self.enter_context(connect(address, additional_headers=headers, proxy=None, **options))

    def patient(self, **fields):
        defaults = {"mrn": f"T-{next(_numbers)}", "family_name": "Test", "given_name": "Patient"}
        return ok(self.api.post("/patients", json=defaults | fields))

    def program(self, rounds=2, round_seconds=2, **fields):
        program = {"name": "Test program", "rounds": rounds, "round_seconds": round_seconds} | fields
        return ok(self.api.post("/programs", json=program))

    def new_station(self, name=None):
        """The id and the token of a station that has no bridge yet."""
        with self.database.transaction() as db:
            row, token = credentials.issue_token(db, "station", name or f"Station {next(_numbers)}")
        return row.station_id, token

    def simulated_station(self, device=None, name=None, speed=1, cable=None, **bridge_options):
        """The simulator and the real bridge, in threads, once they are online."""
        station_id, token = self.new_station(name)
        device = device or SimulatedDevice(Patient(Traits(seed=1)), Machine(), speed=speed)
        simulation = self.enter_context(Simulation(device, cable))
        bridge = Bridge(server_address(self.url, token), simulation.address, self.folder, **bridge_options)
        self.enter_context(bridge)
        self.wait_online(station_id)
        return SimulatedStation(station_id, token, simulation, bridge)

    def scripted_station(self, name=None, **options):
        """A station that is online, and whose samples the test sends itself, as fast as it likes."""
        bridge = self.enter_context(ScriptedBridge(self, *self.new_station(name), **options))
        self.wait_online(bridge.id)
        return bridge

    def wait_online(self, station_id, online=True):
        wait_for(lambda: ok(self.api.get(f"/stations/{station_id}"))["online"] == online, what=f"{online=}")

    def start_session(self, station_id, patient_id=None, side="left", **fields):
        body = {"station_id": station_id, "patient_id": patient_id or self.patient()["id"], "side": side}
        return ok(self.api.post("/sessions", json=body | fields))

    def ended(self, session_id, timeout_s=90):
        def fetch():
            session = ok(self.api.get(f"/sessions/{session_id}"))
            return session["status"] not in ("running", "paused") and session

        return wait_for(fetch, timeout_s, "the session's end")

    @cached_property
    def _spare_station(self):
        return self.scripted_station()

    def finished_session(self, patient_id=None, side="left", station=None, **fields):
        """A whole session of a simulated patient through the live path, in a fraction of its time."""
        station = station or self._spare_station
        station.wake()
        session = self.start_session(station.id, patient_id, side, **fields)
        station.perform(session["program"])
        return self.ended(session["id"])


class LastingWorkers(Workers):
    """Worker processes take seconds to load, so the servers of one test process use the same ones in turn."""

    def close(self):
        pass


WORKERS = LastingWorkers(2, niceness=0, max_waiting=2000), LastingWorkers(2, niceness=0, max_waiting=50)


class RunningSite(Site):
    """With the server in a thread of this process. `settings` are fields of `Settings`."""

    def __init__(self, database_url, folder, **settings):
        self._listener = listen("127.0.0.1", 0)
        self._port = self._listener.getsockname()[1]
        super().__init__(local_url(self._listener), database_url, folder)
        self.settings = Settings(
            _env_prefix="NO_VASTUS_", data_dir=folder, database_url=database_url, **settings
        )
        self.callback(self.stop)
        self.start()

    def start(self):
        ready, listener = threading.Event(), self._listener or listen("127.0.0.1", self._port)
        self._listener, self.server = None, Server(self.settings, self.database, ready.set)
        self.server.clinic.quick, self.server.clinic.bulk = WORKERS
        self._thread = threading.Thread(
            target=self.server.run, args=([listener],), name="server", daemon=True
        )
        self._thread.start()
        wait_for(lambda: ready.wait(0.1) or not self._thread.is_alive(), 60, "the server's start")
        assert ready.is_set(), "the server did not start"

    def stop(self):
        self.server.should_exit = True
        self._thread.join(60)
        assert not self._thread.is_alive(), "the server did not stop"
