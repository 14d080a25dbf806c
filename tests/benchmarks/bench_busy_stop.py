"""A CPM stop on a busy server, timed as in bench_cpm. The peer is the same server, idle.

The load is that of bench_live, at half of BENCH_STATIONS and at all of them. Meanwhile PDF reports, and imports
of 10 minutes of CSV, run without a break.
"""

import io
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from app.simulator.device import SimulatedDevice
from app.simulator.patient import Patient
from app.simulator.simulation import Simulation
from tests.benchmarks.bench_cpm import TimedMachine, figure, time_stops
from tests.benchmarks.bench_live import STATIONS, crowd_at, start_sessions
from tests.benchmarks.figures import Figure
from tests.support.cpm_ward import Ward
from tests.support.postgres import Postgres

STOPS = 40


def keep_busy(ward, session_id, until):
    """Two futures: how many reports, and how many imports, were made."""
    table, client = io.BytesIO(), ward.client("therapist")
    np.savetxt(
        table, np.random.default_rng(1).normal(size=(600_000, 2)), "%.5f", ",", header="VL,VM", comments=""
    )
    fields = {"side": "left", "rate_hz": 1000, "started_at": "2020-01-01T00:00:00Z", "rounds": 75}

    def repeat(request):
        made = 0
        while not until.is_set():
            request().raise_for_status()
            made += 1
        return made

    def import_once():
        patient = {"patient_id": ward.patient()["id"]}
        return client.post("/imports", data=fields | patient, files={"files": ("old.csv", table.getvalue())})

    threads = ThreadPoolExecutor(2)
    return [
        threads.submit(repeat, each)
        for each in (lambda: client.get(f"/sessions/{session_id}/report.pdf"), import_once)
    ]


def stop_figure(ward, machine, stations, session_id, idle_s):
    done, work = threading.Event(), f"CPM stop beside {len(stations)} live sessions, reports and imports"
    with crowd_at(ward, stations):
        jobs = []
        try:
            start_sessions(ward, stations, program_id="ten-on-ten-off")
            jobs = keep_busy(ward, session_id, done)
            return figure(work, time_stops(ward, machine, STOPS)[0], "the idle server", idle_s, 50)
        except AssertionError:  # the safeguards stop, or refuse to start, a machine whose server is this late
            return Figure(work, "the machine could not be kept in motion", "", "p99 within 50 ms", False)
        finally:
            done.set()
            assert all(job.result() for job in jobs)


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
            idle_s = time_stops(ward, machine, STOPS)[0]
            yield stop_figure(ward, machine, stations, ward.finished_session()["id"], idle_s)
