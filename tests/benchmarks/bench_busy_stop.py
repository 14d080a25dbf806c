"""A CPM stop on a busy server, timed as in bench_cpm. The peer is the same server, idle.

The load is that of bench_live, at half of BENCH_STATIONS and at all of them. Meanwhile PDF reports, and imports
of 10 minutes of CSV, run without a break.
"""

import io
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from multiprocessing import get_context
from pathlib import Path

import httpx
import numpy as np
import psutil

from app.simulator.device import SimulatedDevice
from app.simulator.patient import Patient
from app.simulator.simulation import Simulation
from tests.benchmarks.bench_cpm import TimedMachine, figure, time_stops
from tests.benchmarks.bench_live import STATIONS, crowd_at, start_sessions
from tests.benchmarks.figures import Figure
from tests.support.cpm_ward import Ward
from tests.support.postgres import Postgres
from tests.support.waiting import wait_for

STOPS = 100
MOST_IMPORTS = 300


def keep_asking(url, token, patient_ids, session_id, until, made):
    """Reports in one thread and imports in another. `made` counts each."""
    table = io.BytesIO()
    np.savetxt(
        table, np.random.default_rng(1).normal(size=(600_000, 2)), "%.5f", ",", header="VL,VM", comments=""
    )
    fields = {"side": "left", "rate_hz": 1000, "started_at": "2020-01-01T00:00:00Z", "rounds": 75}
    headers, patients = {"Authorization": f"Bearer {token}"}, iter(patient_ids)

    def repeat(kind, request):
        while not until.is_set():
            request().raise_for_status()
            made[kind] += 1

    with httpx.Client(base_url=f"{url}/api/v1", headers=headers, timeout=300, trust_env=False) as client:
        requests = (
            lambda: client.get(f"/sessions/{session_id}/report.pdf"),
            lambda: client.post(
                "/imports",
                data=fields | {"patient_id": next(patients)},
                files={"files": ("old.csv", table.getvalue())},
            ),
        )
        with ThreadPoolExecutor(2) as threads:
            list(threads.map(repeat, range(2), requests))


@contextmanager
def kept_busy(ward, session_id):
    """From another process, so that no upload holds up the simulator or the clock in this one."""
    context = get_context("spawn")
    until, made = context.Event(), context.Array("i", 2)
    patient_ids = [ward.patient()["id"] for _ in range(MOST_IMPORTS)]
    arguments = ward.url, ward.token("therapist"), patient_ids, session_id, until, made
    (process := context.Process(target=keep_asking, args=arguments, daemon=True)).start()
    try:
        wait_for(lambda: all(made), 120, "a first report and import")
        yield made
    finally:
        until.set()
        process.join()
    assert process.exitcode == 0


def stop_figure(ward, machine, stations, session_id, idle_s):
    work = f"CPM stop beside {len(stations)} live sessions"
    with crowd_at(ward, stations):
        start_sessions(ward, stations, program_id="ten-on-ten-off")
        with kept_busy(ward, session_id) as made:
            before, _ = list(made), psutil.cpu_times_percent()
            try:
                stops_s = time_stops(ward, machine, STOPS)[0]
            except (
                AssertionError
            ):  # the safeguards stop, or refuse to start, a machine whose server is this late
                return Figure(work, "the machine could not be kept in motion", "", "p99 within 50 ms", False)
            stolen = getattr(psutil.cpu_times_percent(), "steal", 0)
            work += f", {made[0] - before[0]} reports and {made[1] - before[1]} imports ({stolen:.0f}% steal)"
    return figure(work, stops_s, "the idle server", idle_s, 50)


def measure():
    for count in (STATIONS // 2, STATIONS):
        machine = TimedMachine()
        with (
            tempfile.TemporaryDirectory() as folder,
            Postgres(durable=True) as postgres,
            Simulation(SimulatedDevice(Patient(), machine)) as simulation,
            Ward(Path(folder), postgres.new_database()) as ward,
        ):
            stations = [ward.new_station() for _ in range(count)]
            ward.open(simulation.address)
            idle_s = time_stops(ward, machine, STOPS // 2)[0]
            yield stop_figure(ward, machine, stations, ward.finished_session()["id"], idle_s)
