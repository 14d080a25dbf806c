"""The CSV export of Vicon Nexus: sections, each with a rate and with frames and sub-frames for time."""

import re
from dataclasses import replace

import numpy as np

from app.errors import VastusError
from app.recordings.columns import Stamps, placed
from app.recordings.options import ReadOptions
from app.recordings.recording import Channel, Note, Recording
from app.recordings.text.body import Body
from app.recordings.text.cells import is_number, number
from app.recordings.text.cursor import Cursor
from app.recordings.text.headings import carried_right, unit_of
from app.recordings.text.layout import padded
from app.recordings.text.separators import cells_of

HEADINGS = re.compile(r"\"?Frame\"?([,;\t]) ?\"?Sub Frame", re.IGNORECASE)
NEXT_SECTION = re.compile(r"(?:\A|\n)\"?[A-Z][a-z]")
AXES = re.compile(r"[RT]?[XYZ]'*|[FMC][xyz]")


def recognises(lines: list[str]) -> bool:
    return any(HEADINGS.match(line) for line in lines)


def read(cursor: Cursor, options: ReadOptions) -> Recording:
    channels: list[Channel] = []
    notes: list[Note] = []
    above: list[str] = []
    while lines := cursor.take(1):
        if found := HEADINGS.match(lines[0]):
            header = [cells_of(line, found[1]) for line in ["", "", *above, *lines][-3:]]
            section, section_notes = read_section(cursor, header, found[1], options)
            channels += section
            notes += section_notes
            above = []
        elif lines[0].strip():
            above = [*above[-1:], *lines]
    return Recording("vicon", tuple(channels), tuple(notes))


def read_section(
    cursor: Cursor, header: list[list[str]], separator: str, options: ReadOptions
) -> tuple[list[Channel], tuple[Note, ...]]:
    """`header` is the rows of the rate, the devices and the headings. The cursor is at the units."""
    rate_row, devices, headings = header
    while not headings[-1]:
        headings.pop()
    width = len(headings)
    while (lines := cursor.peek(1)) and not lines[0].strip():
        cursor.take(1)
    has_units = lines and not is_number(cells_of(lines[0], separator)[0])
    units = padded(cells_of(cursor.take(1)[0], separator) if has_units else [], width)
    rate_hz = number(rate_row[0]) or None if is_number(rate_row[0]) else None

    body = Body(separator, ["number"] * width, options.decimal).read(cursor, NEXT_SECTION)
    frames, sub_frames, *values = body.columns()
    if not frames.size:
        return [], ()
    if np.isnan(frames + sub_frames).all():
        raise VastusError("Its Frame and Sub Frame columns are empty. Export it again from Nexus.")
    counter = (frames - 1) * (np.nanmax(sub_frames) + 1) + sub_frames
    columns = [
        Channel(f"{device} {heading}".strip(), column, unit_of(unit))
        if AXES.fullmatch(heading)
        else Channel(heading, column, unit_of(unit), description=device)
        for device, heading, unit, column in zip(
            carried_right(padded(devices, width))[2:], headings[2:], units[2:], values, strict=True
        )
    ]
    start_s = float(np.nanmin(counter)) / rate_hz if rate_hz else 0.0
    channels = placed(columns, Stamps("Frame", counter, counts=True), options, rate_hz)
    return [replace(channel, start_s=start_s) for channel in channels], body.notes()
