"""The CSV export of Noraxon MR3 and MR4: a row of keys, a row of their values, then the table.

A `record` holds all channels. A `signal` holds one, and is often named only by its file. The text export of
older versions, with headings such as "RT VMO,uV", is a plain table.
"""

import re
from dataclasses import replace

from app.recordings.columns import timed_channels
from app.recordings.dates import date_in
from app.recordings.formats.table import HEAD_LINES, read_columns
from app.recordings.options import ReadOptions
from app.recordings.recording import Recording
from app.recordings.text.cells import is_number, number
from app.recordings.text.cursor import Cursor
from app.recordings.text.headings import is_time, unit_of
from app.recordings.text.layout import layout_of
from app.recordings.text.separators import cells_of

KEYS = re.compile(r"\"?type\"?([,;\t]).*\bfrequency\b")


def recognises(lines: list[str]) -> bool:
    return len(lines) > 2 and bool(KEYS.match(lines[0]))


def read(cursor: Cursor, options: ReadOptions) -> Recording:
    keys, values = cursor.take(2)
    separator = next(letter for letter in keys if letter in ",;\t")
    stated = dict(zip(cells_of(keys, separator), cells_of(values, separator), strict=False))
    layout = layout_of(cursor.peek(HEAD_LINES))
    cursor.take(layout.first_row)
    columns, notes = read_columns(cursor, layout, options)
    columns = [
        replace(c, unit=c.unit or stated.get("time_units") or "s") if is_time(c.name, c.unit) else c
        for c in columns
        if c.name not in ("Activity", "Marker")
    ]
    frequency = stated.get("frequency", "")
    rate_hz = number(frequency.replace(",", ".")) or None if is_number(frequency) else None
    channels = timed_channels(columns, options, rate_hz)
    if stated.get("type", "").startswith("signal"):
        name, unit = stated.get("name", ""), unit_of(stated.get("units"))
        channels = [
            replace(c, name=name if c.name == "value" else f"{name} {c.name}".strip(), unit=c.unit or unit)
            for c in channels
        ]
    return Recording("noraxon", tuple(channels), notes, date_in(stated.get("measurement_date", "")))
