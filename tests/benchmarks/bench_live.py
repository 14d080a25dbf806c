"""Live sessions on one server process with PostgreSQL, beside a bare FastAPI relay under the same load.

Every station sends 1 kHz of VL, VM and an angle in 20 ms packets, runs the 5 x 8 s program, and has one
viewer. The sessions start over 8 s, so that rounds end all the time. Delay is from the station's send to
the viewer's receipt. CPU and memory are the server process's, with its threads. Afterwards every stored
signal is compared with what was sent. BENCH_STATIONS sets the number.
"""

import os
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import psutil

from app.storage import sessions, signals
from app.storage.tables.recordings import RecordingRow
from tests.benchmarks.crowd import Crowd, signal
from tests.benchmarks.figures import Figure
from tests.support.cpm_ward import Ward
from tests.support.postgres import Postgres
from tests.support.processes import Process, free_port

STATIONS = int(os.environ.get("BENCH_STATIONS", 200))
WATCHED_S = 15


def watch(crowd, process):
    """The CPU seconds for each packet that reached its viewer, the share of a core, and the delays in ms.

    Last comes the percentage of CPU time that the host of a virtual machine took for others.
    """
    crowd.delays_s()
    psutil.cpu_times_percent()
    cpu_before_s = sum(process.cpu_times()[:2])
    time.sleep(WATCHED_S)
    cpu_s, delays_s = sum(process.cpu_times()[:2]) - cpu_before_s, crowd.delays_s()
    stolen = getattr(psutil.cpu_times_percent(), "steal", 0)
    return cpu_s / len(delays_s), cpu_s / WATCHED_S, np.percentile(delays_s, (50, 99)) * 1000, stolen


def watch_relay(folder, stations):
    port = free_port()
    relay = Process(folder / "relay.log", port, program=(sys.executable, "-m", "tests.benchmarks.relay"))
    try:
        relay.wait_for_output("running on")
        places = [((f"/bridge/{number}", ""), (f"/viewer/{number}", "")) for number in range(stations)]
        with Crowd(port, places, is_relay=True) as crowd:
            time.sleep(1)
            return watch(crowd, psutil.Process(relay.popen.pid))
    finally:
        relay.kill()


def crowd_at(ward, stations):
    token = ward.token("therapist")
    places = [(("/api/v1/bridge", own), (f"/api/v1/stations/{each}/live", token)) for each, own in stations]
    return Crowd(int(ward.url.rpartition(":")[2]), places)


def start_sessions(ward, stations, **fields):
    began_s = time.monotonic()

    def start(number):
        time.sleep(max(0, began_s + 8 * number / len(stations) - time.monotonic()))
        ward.wait_online(stations[number][0])
        return ward.start_session(stations[number][0], ward.leg["patient_id"], **fields)["id"]

    with ThreadPoolExecutor(8) as therapists:
        return list(therapists.map(start, range(len(stations))))


def wrong_samples(ward, session_id):
    layout, payload = signal()
    ward.ended(session_id)
    with ward.database.transaction() as db:
        recording_id = sessions.get(db, session_id).recording_id
        first = db.get_one(RecordingRow, recording_id).stream_offset
        stored = signals.read(db, recording_id).values()
    sent = layout.values(payload).take(range(first, first + 40_000), axis=0, mode="wrap")
    return int((stored != sent).any(axis=1).sum()) if stored.shape == sent.shape else len(sent)


def live_figures(ward, stations, relay, memory_before):
    server, many = (
        psutil.Process(ward.server.popen.pid),
        f"{len(stations)} live session{'s' * (len(stations) > 1)}",
    )
    with crowd_at(ward, stations) as crowd:
        session_ids = start_sessions(ward, stations)
        cpu_s, core, delay_ms, stolen = watch(crowd, server)
        memory_mb = (server.memory_info().rss - memory_before) / len(stations) / 1e6
        wrong = sum(wrong_samples(ward, session_id) for session_id in session_ids)
    relay_cpu_s, _, relay_ms, relay_stolen = relay
    yield Figure(
        f"{many}: bridge to viewer",
        f"p99 {delay_ms[1]:.1f} ms, median {delay_ms[0]:.1f} ms ({stolen:.0f}% steal)",
        f"relay: p99 {relay_ms[1]:.1f} ms, median {relay_ms[0]:.1f} ms ({relay_stolen:.0f}% steal)",
        "p99 within 50 ms",
        delay_ms[1] <= 50,
    )
    if len(stations) > 1:
        ours = f"{cpu_s * 1e6:.0f} µs, {core:.0%} of a core"
        peer = f"relay: {relay_cpu_s * 1e6:.0f} µs ({cpu_s / relay_cpu_s:.2f}x)"
        yield Figure(f"{many}: CPU for a packet", ours, peer, "at most 2x", cpu_s <= 2 * relay_cpu_s)
        yield Figure(f"{many}: memory for a station", f"{memory_mb:.2f} MB", "", "under 1 MB", memory_mb < 1)
        yield Figure(
            f"{many}: samples lost or changed",
            f"{wrong} of {40_000 * len(stations):,}",
            "",
            "none",
            not wrong,
        )


def measure():
    with tempfile.TemporaryDirectory() as name, Postgres(durable=True) as postgres:
        folder = Path(name)
        relays = {count: watch_relay(folder, count) for count in (1, STATIONS // 2, STATIONS)}
        with Ward(folder, postgres.new_database()) as ward:
            stations = [ward.new_station() for _ in range(STATIONS)]
            ward.start_server()
            ward.server.wait_for_output("serving at")
            ward.leg = {"patient_id": ward.patient()["id"]}
            memory_before = psutil.Process(ward.server.popen.pid).memory_info().rss
            for count, relay in relays.items():
                yield from live_figures(ward, stations[:count], relay, memory_before)
