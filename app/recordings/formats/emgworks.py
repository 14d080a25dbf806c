"""The CSV export of Delsys EMGworks: a line about each channel, then a time column before each channel.

The stated number of points is not used, since it stays the same when a file is cut. An export without these
lines is a plain table.
"""

import re
from dataclasses import replace

from app.recordings.columns import as_stamps, placed
from app.recordings.formats.table import HEAD_LINES, read_columns
from app.recordings.options import ReadOptions
from app.recordings.recording import Channel, Recording
from app.recordings.text.cells import number
from app.recordings.text.cursor import Cursor
from app.recordings.text.headings import name_and_unit, unit_of
from app.recordings.text.layout import layout_of

LABEL = re.compile(
    r"\W*Label: (?P<name>.*?) Sampling frequency: (?P<rate>\d+(?:[.,]\d+)?(?:[eE][-+]?\d+)?) "
    r".*?Unit: (?P<unit>.*?) ?Domain Unit"
)


def recognises(lines: list[str]) -> bool:
    return any(LABEL.match(line) for line in lines[:5])


def read(cursor: Cursor, options: ReadOptions) -> Recording:
    labels = {}
    while (lines := cursor.peek(5)) and recognises(lines):
        if found := LABEL.match(cursor.take(1)[0]):
            labels[name_and_unit(found["name"])[0].casefold()] = found
    layout = layout_of(cursor.peek(HEAD_LINES))
    cursor.take(layout.first_row)
    columns, notes = read_columns(cursor, layout, options)
    channels: list[Channel] = []
    stamps = None
    for column in columns:
        if not (label := labels.get(column.name.casefold())) and (found_stamps := as_stamps(column)):
            stamps = found_stamps
            continue
        channel = replace(column, unit=unit_of(label["unit"]) or column.unit) if label else column
        rate_hz = number(label["rate"].replace(",", ".")) or None if label else None
        channels += placed([channel], stamps, replace(options, rate_hz=None), rate_hz)
    return Recording("emgworks", tuple(channels), notes)
