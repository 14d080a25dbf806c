"""The raw text files of the OpenBCI GUI. From version 5 on they have a row of headings."""

import re
from dataclasses import replace

import numpy as np

from app.errors import VastusError
from app.recordings.columns import Stamps, placed
from app.recordings.dates import date_in
from app.recordings.formats.table import HEAD_LINES, read_columns, stated_rate_hz
from app.recordings.options import ReadOptions
from app.recordings.recording import Channel, Note, Recording, Samples
from app.recordings.text.cursor import Cursor
from app.recordings.text.layout import layout_of

INDEX_PERIOD = 256
NO_SIGNAL = re.compile(r"Other|Not Used|Timestamp.*|Marker.*")


def recognises(lines: list[str]) -> bool:
    return any(line.lstrip('"').startswith("%OpenBCI") for line in lines[:3])


def read(cursor: Cursor, options: ReadOptions) -> Recording:
    header = []
    while (lines := cursor.peek(1)) and lines[0].lstrip('"').startswith("%"):
        header += cursor.take(1)
    lines = cursor.peek(HEAD_LINES)
    layout = layout_of(lines)
    cursor.take(layout.first_row)
    (index, *columns), notes = read_columns(cursor, layout, options)
    if not columns:
        raise VastusError("It has an OpenBCI header but no channels. Record it again.")
    clock = next((column.values for column in columns if column.unit == "clock"), None)
    if not index.name:
        columns = named(columns, header)
    signals = [
        replace(c, unit="uV" if c.name.startswith("EXG") else "g" if c.name.startswith("Accel") else c.unit)
        for c in columns
        if c.unit != "clock" and not NO_SIGNAL.fullmatch(c.name)
    ]
    rate_hz = stated_rate_hz(header)
    channels = placed(signals, counter_of(index.values), options, rate_hz)
    if channels and rate_hz and clock is not None:
        notes += lost_time(channels[0].values.size / rate_hz, float(clock[-1] - clock[0]))
    return Recording("openbci", tuple(channels), notes, date_in(lines[layout.first_row]))


def named(columns: list[Channel], header: list[str]) -> list[Channel]:
    """The columns of the older layout: 4, 8 or 16 of EXG, three of acceleration, then the time."""
    if stated := re.search(r"Number of channels = (\d{1,3})", " ".join(header)):
        count = int(stated[1])
    else:
        numbers = next((i for i, column in enumerate(columns) if column.unit == "clock"), len(columns))
        count = 16 if numbers >= 16 else 8 if numbers >= 8 else 4
    names = [f"EXG Channel {n}" for n in range(count)] + [f"Accel Channel {n}" for n in range(3)]
    return [replace(column, name=name) for column, name in zip(columns, names, strict=False)]


def counter_of(index: Samples) -> Stamps | None:
    """A Cyton counts to 255, in twos with a Daisy. A Ganglion counts packets, which place no row."""
    steps = np.diff(index) % INDEX_PERIOD
    if steps.size < 2 or np.isnan(steps).any() or (index.size > INDEX_PERIOD and index.max() < 254):
        return None
    usual = np.median(steps)
    if usual not in (1, 2) or np.mean(steps == usual) < 0.5:
        return None
    steps[0] = usual  # the GUI starts with a row of zeros
    strides = np.maximum(np.rint(steps / usual), 1)
    return Stamps("Sample Index", np.concatenate(([0], np.cumsum(strides))), counts=True)


def lost_time(sampled_s: float, clocked_s: float) -> tuple[Note, ...]:
    """The index cannot show a loss of 256 samples or more, but the computer's clock does."""
    if not clocked_s > 1.02 * sampled_s + 0.75:
        return ()
    message = (
        f"The samples last {sampled_s:.1f} s and their timestamps {clocked_s:.1f} s, so the stream was "
        "paused or lost samples. Rounds after that point are placed too early."
    )
    return (Note("rate_mismatch", message),)
