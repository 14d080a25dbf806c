"""The CSV export of Delsys Trigno Discover.

Rows of sensors, modes, channels and rates head the columns. Each channel fills its column at its own rate,
so a row is not a moment. Version 1.4 has the rate in the channel's heading, and no units.
"""

import re
from dataclasses import replace

from app.errors import VastusError
from app.recordings.columns import Stamps, placed
from app.recordings.dates import date_in
from app.recordings.options import ReadOptions
from app.recordings.recording import Channel, Recording
from app.recordings.text.body import Body, Kind
from app.recordings.text.cells import is_number, number
from app.recordings.text.cursor import Cursor
from app.recordings.text.headings import carried_right, name_and_unit
from app.recordings.text.layout import padded
from app.recordings.text.separators import cells_of

APPLICATION = re.compile(r"\W*Application:\"?([,;\t]).*Trigno Discover")
RATE = re.compile(r"\(?(-?\d+(?:[.,]\d+)?) ?Hz\)?$")
FRAME_S = 0.0135  # a Trigno base sends a whole number of samples in each frame


def recognises(lines: list[str]) -> bool:
    return any(APPLICATION.match(line) for line in lines[:5])


def read(cursor: Cursor, options: ReadOptions) -> Recording:
    lines = cursor.peek(30)
    separator = next(found[1] for line in lines if (found := APPLICATION.match(line)))
    rows = [cells_of(line, separator) for line in lines]
    first_row = next((index for index, row in enumerate(rows) if is_number(row[0])), 0)
    header = [row for row in rows[:first_row] if any(row)]
    modes = next((i for i, row in enumerate(header) if row[0].lower().startswith("sensor mode")), 0)
    if not 0 < modes < len(header) - 1:
        raise VastusError("It has no Trigno Discover channels with samples. Export it again.")
    headings = header[modes + 1]
    while headings and not headings[-1]:
        headings.pop()
    sensors = carried_right(padded(header[modes - 1], len(headings)))
    rates = padded(header[modes + 2] if modes + 2 < len(header) else [], len(headings))

    cursor.take(first_row)
    # Version 2 lists its markers to the right of the samples.
    kinds: list[Kind] = ["number"] * len(headings)
    body = Body(separator, [*kinds, "text"], options.decimal).read(cursor)
    channels: list[Channel] = []
    stamps = None
    for sensor, heading, rate, values in zip(sensors, headings, rates, body.columns(), strict=False):
        if "Time Series" in heading:
            stamps = Stamps(heading, values, 1.0)
            continue
        name, unit = name_and_unit(RATE.sub("", heading))
        unit = unit or ("mV" if name.startswith("EMG") else None)
        channel = Channel(f"{sensor}: {name}", values, unit)
        rate_hz = rate_in(rate) or rate_in(heading)
        channels += placed([channel], stamps, replace(options, rate_hz=None), rate_hz)
    return Recording("trigno-discover", tuple(channels), body.notes(), date_in(" ".join(lines[:3])))


def rate_in(cell: str) -> float | None:
    """1259 Hz is 17 samples a frame, rounded. A device with no steady rate has -1 Hz."""
    if not (found := RATE.search(cell)) or (rate_hz := number(found[1].replace(",", "."))) <= 0:
        return None
    framed_hz = round(rate_hz * FRAME_S) / FRAME_S
    is_rounded = found[1].isdecimal() and rate_hz % 10 and abs(framed_hz - rate_hz) < 1
    return round(framed_hz, 4) if is_rounded else rate_hz
