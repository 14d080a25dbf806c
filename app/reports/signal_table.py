"""A stored signal as the text of signal.csv. Every number reads back as the very same float."""

import csv
import io

import numpy as np

from app.storage.signals import StoredSignal
from app.wire.stream import Layout, Role

ROWS_AT_ONCE = 2**16
MUSCLES: dict[Role, str] = {"vl": "VL", "vm": "VM"}


def heading(layout: Layout) -> bytes:
    given = (
        MUSCLES.get(layout.channels[column].role, layout.channels[column].name) for column in _columns(layout)
    )
    # A spreadsheet would run a name that starts like a formula.
    names = [f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name for name in given]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(["time_s", *names])
    return text.getvalue().encode()


def rows(stored: StoredSignal, start: int, stop: int) -> bytes:
    """Heavy: call it in a worker process."""
    values = stored.values(start, stop)[:, _columns(stored.layout)]
    time_s = np.arange(start + 1, start + len(values) + 1) / stored.layout.sample_rate_hz
    lines = (",".join(map(repr, row)) + "\n" for row in np.column_stack((time_s, values)).tolist())
    return "".join(lines).replace("nan", "").encode()


def _columns(layout: Layout) -> list[int]:
    muscles = [column for role in MUSCLES if (column := layout.column(role)) is not None]
    return [*muscles, *(column for column in range(len(layout.channels)) if column not in muscles)]
