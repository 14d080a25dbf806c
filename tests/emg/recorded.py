"""The public knee recordings, read without the product's readers."""

import json
from functools import cache

import numpy as np

from app.emg.inputs import Signal, Source
from tests.support.shared import shared

EXTENSIONS = ["1Nsen", "3Asen", "3Nsen", "5Asen", "5Nsen", "10Asen", "11Nsen"]


def expected(file):
    entries = json.loads(shared("recordings/expected.json").read_text())
    return next(entry for entry in entries if entry["file"] == f"knee/{file}")


@cache
def columns(file):
    """Shaped (columns, samples), from the lines that begin with five numbers."""
    rows = []
    for line in shared(f"recordings/knee/{file}").read_text("latin-1").splitlines():
        try:
            row = [float(cell) for cell in line.replace(",", " ").split()]
        except ValueError:
            continue
        if len(row) >= 5:
            rows.append(row)
    width = min(map(len, rows))
    return np.array([row[:width] for row in rows]).T.copy()


def biometrics(name):
    """Rectus femoris stands in for VL."""
    rectus, _, vm, _, angle_deg, *_ = columns(f"{name}.txt")
    return Signal(Source(1000, "mV"), rectus, vm, angle_deg)


def walking():
    table = columns("walk_vl_vm.csv")
    return Signal(Source(1000), vl=table[6], vm=table[5])


def humming():
    table = columns("hum_and_clipping.csv")
    return Signal(Source(1000, "counts"), vl=table[3], vm=table[2])


def knee_starts_s(signal, repetitions):
    """When the knee last stood within 2 degrees of its most bent in the half second before each start."""
    for repetition in repetitions:
        start = round(1000 * repetition.start_s)
        first = max(0, start - 500)
        bend = np.abs(signal.angle_deg[first : start + 1])
        yield (first + np.flatnonzero(bend >= bend.max() - 2)[-1]) / 1000
