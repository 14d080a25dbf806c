"""Delimited text from no program in particular."""

import re
from dataclasses import replace

import numpy as np

from app.recordings.columns import timed_channels
from app.recordings.options import ReadOptions
from app.recordings.recording import Channel, Note, Recording
from app.recordings.text.body import Body
from app.recordings.text.cells import number
from app.recordings.text.cursor import Cursor, cursor_over
from app.recordings.text.headings import is_time, unit_of
from app.recordings.text.layout import Layout, layout_of

HEAD_LINES = 400
STATED_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|abtast(?:rate|frequenz)|frecuencia de muestreo|sampled at|\bfs\b"
    r"|^\W*(?:rate|frequency))(?:[ _]?[(\[]?(k?)Hz[)\]]?)?"
    r"[\s\"':=,;]*(\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)\s*(kHz)?",
    re.IGNORECASE,
)
# Quoted with two separators or more, or with commas between decimals and empty cells after them.
ROW_IN_ONE_CELL = re.compile(r'"(?:[^",;]*[,;]){2,}[^",;]*";*|(?=[^;]*\.)[^";,]*(?:,[^";,]*){2,};+')
STATED_UNIT = re.compile(r"^\W*(?:[Yy][ _]?)?(?i:units?|einheit)[\s\"':=,;]+([mµμu]?V)\W*$")


def read(cursor: Cursor, options: ReadOptions) -> Recording:
    if is_in_one_column(cursor.peek(HEAD_LINES)):
        rows = (unwrapped_row(line) for _, block in cursor.blocks() for line in block.splitlines())
        with cursor_over(rows) as unwrapped:
            return read_table(unwrapped, options)
    return read_table(cursor, options)


def is_in_one_column(lines: list[str]) -> bool:
    """A spreadsheet that expects another separator takes each row as one cell, and saves it so."""
    later = [line for line in lines[len(lines) // 2 : -1] if line]
    return bool(later) and all(map(ROW_IN_ONE_CELL.fullmatch, later))


def unwrapped_row(line: str) -> str:
    line = line.rstrip(";")
    return line[1:-1].replace('""', '"') if line.startswith('"') and line.endswith('"') else line


def read_table(cursor: Cursor, options: ReadOptions) -> Recording:
    lines = cursor.peek(HEAD_LINES)
    layout = layout_of(lines)
    header = cursor.take(layout.first_row)
    columns, notes = read_columns(cursor, layout, options)
    unit = next((unit_of(found[1]) for line in header if (found := STATED_UNIT.search(line))), None)
    channels = timed_channels(columns, options, stated_rate_hz(header))
    named = [
        replace(c, name=c.name or f"Channel {n}", unit=c.unit or unit) for n, c in enumerate(channels, 1)
    ]
    return Recording("table", tuple(named), notes)


def read_columns(
    cursor: Cursor, layout: Layout, options: ReadOptions
) -> tuple[list[Channel], tuple[Note, ...]]:
    """The columns that hold numbers or clock times, row for row as in the file."""
    body = Body(layout.separator, layout.kinds, options.decimal).read(cursor)
    columns = [
        Channel(name, values, "clock" if kind == "clock" else unit)
        for name, unit, kind, values in zip(
            layout.names, layout.units, layout.kinds, body.columns(), strict=True
        )
        if kind in ("number", "clock") or (not np.isnan(values).all() and (name or is_time(name, unit)))
    ]
    return columns, body.notes()


def stated_rate_hz(header: list[str]) -> float | None:
    """The rate in a line such as "Sampling rate: 1000 Hz", or in a row of "1000 Hz" cells."""
    rates = set()
    for line in header:
        if found := STATED_RATE.search(line):
            kilo = found[1] or found[3]
            rates.add(number(found[2], None if kilo else "point") * (1000 if kilo else 1))
        elif re.fullmatch(r"(?:[\s,;]*\d+(?:\.\d+)? ?Hz)+[\s,;]*", line):
            rates.update(map(float, re.findall(r"[\d.]+", line)))
    return rates.pop() or None if len(rates) == 1 else None
