"""A small known signal, and shorthands for reading it back from files that the tests write."""

import numpy as np
import pytest

from app.errors import VastusError
from app.recordings.options import ReadOptions
from app.recordings.reader import read_recording
from app.recordings.selection import select

COUNT = 600
VL, VM = np.round(np.random.default_rng(8).normal(0, (0.3, 0.2), (COUNT, 2)), 4).T
TIME_S = np.arange(COUNT) / 1000


def rows(template, separator=",", count=COUNT):
    """Lines from a template such as "{t:.3f},{vl},{vm}". It may use i, t, ms, vl, vm and clock."""
    return [
        template.format(i=i, t=i / 1000, ms=i, vl=VL[i], vm=VM[i], clock=f"09:30:00.{i:03}").replace(
            ",", separator
        )
        for i in range(count)
    ]


def saved(folder, lines, name="recording", encoding="utf-8", ending="\n"):
    """The name has no extension, so that only the content can tell the format."""
    path = folder / name
    path.write_bytes((ending.join(lines) + ending).encode(encoding))
    return path


def read(path, **options):
    return read_recording(path, ReadOptions(**options))


def selected(path, **options):
    return select(read(path, **options), ReadOptions(**options))


def listing(recording):
    return [(c.name, c.unit, c.sample_rate_hz, c.values.size) for c in recording.channels]


def refusal(path, **options):
    with pytest.raises(VastusError) as caught:
        selected(path, **options)
    return str(caught.value)


def assert_is_the_signal(selection, rate_hz=1000, unit=None, missing=(), atol=0.0):
    signal = selection.signal
    assert (signal.source.sample_rate_hz, signal.source.unit) == (pytest.approx(rate_hz, rel=1e-6), unit)
    for values, expected in ((signal.vl, VL.copy()), (signal.vm, VM.copy())):
        expected[list(missing)] = np.nan
        np.testing.assert_allclose(values, expected, rtol=1e-12, atol=atol)
