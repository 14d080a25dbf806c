"""Lists, search and progress in a large hospital against a tenth of it, and the stored size of recordings.

Two real servers, one on 50,000 patients with 500,000 sessions and one on a tenth of that, are asked in turn
over HTTP on loopback, and the best time of each counts. So the caches are warm, and the audit entry that
a first reading writes is not in the figure. Filling the databases takes most of the run: a few minutes and
about 2 GB of temporary files. BENCH_PATIENTS sets another size.

The size of a recording is that of its packed chunks, given the file's VL, VM and angle as 64-bit floats,
against two bytes a sample. It is read back and compared bit for bit.
"""

import os
import tempfile
from contextlib import ExitStack, closing
from pathlib import Path

import numpy as np

from app.recordings.options import ReadOptions
from app.recordings.reader import read_recording
from app.recordings.selection import select
from app.storage.chunks import unpack
from app.storage.migrate import open_database
from app.storage.signals import StoredSignal
from app.wire.stream import Channel, Layout
from tests.benchmarks.figures import Figure, best_seconds
from tests.benchmarks.hospital import LONG_HISTORY, SESSIONS_EACH, fill
from tests.support.postgres import Postgres
from tests.support.server import RunningSite, ok
from tests.support.shared import SHARED

PATIENTS = int(os.environ.get("BENCH_PATIENTS", 50_000))
LIMIT_S = 0.2

# Each with the number of items that it must give at both sizes, so that like is compared with like.
REQUESTS = {
    "Patient list": ("/patients", 100),
    "Search for two letters": ("/patients?q=ma&limit=20", 20),
    "Search for two names": ("/patients?q=example+pat", 1),
    "Search for a common beginning and an absent one": ("/patients?q=ma+zz", 0),
    "Session list": ("/sessions", 100),
    "A patient's sessions": ("/sessions?patient_id={ordinary}", SESSIONS_EACH),
    f"Progress of {LONG_HISTORY} sessions": ("/patients/{regular}/progress", LONG_HISTORY),
}
SEATED = ReadOptions(vl="1", vm="3", rate_hz=1000)  # rectus femoris stands in for VL
RECORDINGS = {
    "seated extensions": ("*sen.txt", SEATED),
    "walking": ("walk_vl_vm.csv", ReadOptions()),
    "a sprint of 1.3 s": ("sprint_vl_vm.c3d", ReadOptions()),
}


def measure():
    yield from _stored_sizes()
    with tempfile.TemporaryDirectory() as folder:
        yield from _requests("SQLite", [f"sqlite:///{folder}/{name}.db" for name in "ab"], Path(folder))
    with tempfile.TemporaryDirectory() as folder, Postgres() as postgres:
        yield from _requests("PostgreSQL", [postgres.new_database() for _ in "ab"], Path(folder))


def _requests(kind, database_urls, folder):
    with ExitStack() as running:
        sites = []
        for url, count in zip(database_urls, (PATIENTS, PATIENTS // 10), strict=True):
            with closing(open_database(url)) as database:
                ids = dict(zip(("regular", "ordinary"), fill(database, count), strict=True))
            sites.append((running.enter_context(RunningSite(url, folder)), ids))
        for work, (path, items) in REQUESTS.items():
            askers = [_asker(site, path.format(**ids), items) for site, ids in sites]
            whole_s, tenth_s = best_seconds(*askers, repeats=25)
            yield Figure(
                f"{work}, {PATIENTS:,} patients and {PATIENTS * SESSIONS_EACH:,} sessions, {kind}",
                f"{whole_s * 1000:.1f} ms, {whole_s / tenth_s:.2f} times the peer",
                f"a tenth of that: {tenth_s * 1000:.1f} ms",
                f"at most 2 times, and within {LIMIT_S * 1000:.0f} ms",
                whole_s <= min(2 * tenth_s, LIMIT_S),
            )


def _asker(site, path, items):
    def ask():
        assert len(ok(site.api.get(path))["items"]) == items, path

    return ask


def _stored_sizes():
    for name, (pattern, options) in RECORDINGS.items():
        sizes = [_sizes(path, options) for path in sorted((SHARED / "recordings/knee").glob(pattern))]
        if sizes:  # the public recordings lie beside the checkout, and may be absent
            stored, raw = np.sum(sizes, axis=0)
            yield Figure(
                f"Stored size of real recordings: {name}",
                f"{stored / 1000:.1f} kB, {stored / raw:.2f} times the peer, lossless",
                f"16-bit raw: {raw / 1000:.1f} kB",
                "smaller, and lossless",
                stored < raw,
            )


def _sizes(path, options):
    signal = select(read_recording(path, options), options).signal
    values = np.column_stack([each for each in (signal.vl, signal.vm, signal.angle_deg) if each is not None])
    channels = tuple(Channel(name=str(number)) for number in range(values.shape[1]))
    layout = Layout(sample_rate_hz=signal.source.sample_rate_hz, encoding="float64", channels=channels)
    chunks = StoredSignal.of(layout, values).chunks
    assert b"".join(unpack(layout, chunk) for chunk in chunks) == values.tobytes(), f"{path.name} was changed"
    return sum(len(chunk.data) for chunk in chunks), 2 * values.size
