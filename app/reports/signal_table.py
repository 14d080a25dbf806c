"""A stored signal as the text of signal.csv. Every number reads back as the very same float."""

import csv
import io

import numpy as np

from app.storage.signals import StoredSignal, muscle_columns
from app.wire.stream import Layout

ROWS_AT_ONCE = 2**16


def heading(layout: Layout) -> bytes:
    others = (layout.channels[column].name for column in _columns(layout)[2:])
    # A spreadsheet would run a name that starts like a formula.
    names = [f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name for name in others]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(["time_s", "VL", "VM", *names])
    return text.getvalue().encode()


def rows(stored: StoredSignal, start: int, stop: int) -> bytes:
    """Heavy: call it in a worker process."""
    values = stored.values(start, stop)[:, _columns(stored.layout)]
    time_s = np.arange(start + 1, start + len(values) + 1) / stored.layout.sample_rate_hz
    lines = (",".join(map(repr, row)) + "\n" for row in np.column_stack((time_s, values)).tolist())
    return "".join(lines).replace("nan", "").encode()


def _columns(layout: Layout) -> list[int]:
    muscles = muscle_columns(layout)
    return [*muscles, *(column for column in range(len(layout.channels)) if column not in muscles)]
