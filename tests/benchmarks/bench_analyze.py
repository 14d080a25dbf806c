"""`vastus analyze --json` beside a plain pandas script, each as a whole process, from start to exit.

The files are CSV with a time column and two channels at 1 kHz. The script reads one with `read_csv`, and
takes the RMS with `rolling` and the maxima with `groupby`. Vastus also finds repetitions, onsets, spectra and
faults. Both measure rounds of 8 s to the end of the file, and their maxima are checked to agree. The hour is
also raced with the default 5 rounds, for which Vastus still takes the RMS and the repetitions of all of it.
The time is the best of several turns, and the memory is the largest resident size of one process. For a long
file Vastus uses every core, and the script one.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.figures import Figure, best_seconds
from tests.support.processes import VASTUS

PANDAS_SCRIPT = """
import sys
import pandas as pd
table = pd.read_csv(sys.argv[1])
rms = (table[["VL", "VM"]] ** 2).rolling(1000).mean() ** 0.5
rms["delta"] = (rms["VL"] - rms["VM"]).abs()
maxima = rms.groupby(rms.index // 8000).max()
print(maxima["VL"].to_json(orient="values"), rms["delta"].sum(), sep="\\n")
"""


def write_recording(path, seconds):
    """One contraction in every 8 s."""
    random = np.random.default_rng(0)
    times = np.arange(8000) / 1000
    level = 0.01 + 0.3 * np.clip(2 * np.sin(np.pi * (times - 1) / 5), 0, 1) * (times < 6)
    with path.open("w") as file:
        file.write("time,VL,VM\n")
        for start in range(0, seconds, 8):
            table = np.column_stack((start + times, *(level * random.normal(0, ((1,), (0.7,)), (2, 8000)))))
            file.write("%.3f,%.6f,%.6f\n" * 8000 % tuple(table.ravel()))


class Run:
    def __init__(self, folder, *command):
        # As after an ordinary install, both sides keep their compiled modules from one turn to the next.
        self.env = os.environ | {
            "PYTHONDONTWRITEBYTECODE": "",
            "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
        }
        self.command, self.output, self.peak_mb = list(map(str, command)), "", 0.0

    def __call__(self):
        with subprocess.Popen(self.command, stdout=subprocess.PIPE, text=True, env=self.env) as process:
            self.output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        assert status == 0, self.command
        self.peak_mb = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def race(folder, seconds, rounds, repeats):
    if not (path := folder / f"{seconds}.csv").exists():
        write_recording(path, seconds)
    ours = Run(folder, *VASTUS, "analyze", path, "--json", "--rounds", rounds)
    theirs = Run(folder, sys.executable, "-c", PANDAS_SCRIPT, path)
    times_s = best_seconds(ours, theirs, repeats=repeats)
    maxima = [each["vl_rms_max"] for each in json.loads(ours.output)["rounds"]]
    np.testing.assert_allclose(maxima, json.loads(theirs.output.splitlines()[0])[:rounds], rtol=1e-6)
    return *times_s, ours.peak_mb, theirs.peak_mb


def no_slower(work, ours_s, theirs_s):
    peer = f"pandas script: {theirs_s:.2f} s"
    return Figure(work, f"{ours_s:.2f} s ({ours_s / theirs_s:.2f} x)", peer, "no slower", ours_s <= theirs_s)


def measure():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        yield no_slower("`vastus analyze` of 40 s, whole process", *race(folder, 40, 5, 7)[:2])
        tenth_s, their_tenth_s, *_ = race(folder, 360, 45, 3)
        yield no_slower("The same for an hour of CSV, in 5 rounds", *race(folder, 3600, 5, 7)[:2])
        hour_s, their_hour_s, peak_mb, their_peak_mb = race(folder, 3600, 450, 7)
    yield no_slower("The hour in 450 rounds", hour_s, their_hour_s)
    peer = f"pandas script: {their_peak_mb:.0f} MB"
    yield Figure("Its peak memory", f"{peak_mb:.0f} MB", peer, "under 500 MB", peak_mb < 500)
    growth, peer = hour_s / tenth_s, f"pandas script: {their_hour_s / their_tenth_s:.1f} x"
    yield Figure("An hour against 6 minutes", f"{growth:.1f} x", peer, "at most 12 x", growth <= 12)
