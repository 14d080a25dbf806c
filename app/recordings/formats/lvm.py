"""LabVIEW Measurement files: a file header, then segments that may each have a header of their own."""

import re
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np

from app.errors import VastusError
from app.recordings.columns import Stamps, placed, timed_channels
from app.recordings.dates import date_in
from app.recordings.limits import check_size
from app.recordings.options import DecimalMark, ReadOptions
from app.recordings.recording import Channel, Note, Recording, Samples, without_padding
from app.recordings.text.body import Body, Kind
from app.recordings.text.cells import clock_seconds, is_clock, is_number, is_value, number
from app.recordings.text.cursor import Cursor
from app.recordings.text.headings import is_time, name_and_unit, unit_of
from app.recordings.text.separators import cells_of
from app.recordings.timebase import simplest_rate

Header = dict[str, list[str]]
NEXT_HEADER = re.compile(r"(?:\A|\n)\"?(?:Channels|Notes|Test_\w+|UUT_\w+|LabVIEW Meas|\*\*\*Start_Special)")
MARKS: dict[str, DecimalMark] = {".": "point", ",": "comma"}


@dataclass(frozen=True)
class Segment:
    header: Header
    """Each tag with its cells. The tag is cell 0, so a channel's cell has the index of its X or Y column."""
    columns: list[Samples]


def recognises(lines: list[str]) -> bool:
    return any(line.lstrip('" ').startswith("LabVIEW Measurement") for line in lines[:5])


def read(cursor: Cursor, options: ReadOptions) -> Recording:
    found = re.search(r"Writer_Version\"?(.)", "\n".join(cursor.peek(20)))
    separator = found[1] if found else "\t"
    header: Header = {}
    segments: list[Segment] = []
    notes: dict[str, Note] = {}
    values = 0
    while more := read_header(cursor, separator):
        if segments and more.get("X_Value", header["X_Value"]) != header["X_Value"]:
            raise VastusError(
                f"Its channels change in the segment at line {cursor.line}. "
                "Save each set of channels in a file of its own."
            )
        header = header | more
        if not cursor.peek(1):
            break
        width = len(cells_of(cursor.peek(1)[0], separator))
        names = header.setdefault("X_Value", ["X_Value", *(f"Channel {n}" for n in range(1, width))])
        kinds: list[Kind] = ["text" if name in ("Comment", "") else "number" for name in names]
        if header.get("X_Columns", [])[1:2] == ["No"]:
            kinds[0] = "text"
        if "number" not in kinds:
            break
        decimal = options.decimal or MARKS.get("".join(header.get("Decimal_Separator", [])[1:2]))
        body = Body(separator, kinds, decimal).read(cursor, NEXT_HEADER)
        segments.append(Segment(header, body.columns()))
        notes = {note.code: note for note in body.notes()} | notes
        check_size(len(kinds), values := values + body.rows * len(kinds))
    if not segments:
        raise VastusError("It has a LabVIEW header but no samples. Record or export it again.")
    return Recording(
        "lvm", channels_of(segments, options), tuple(notes.values()), started_at(segments[0].header)
    )


def read_header(cursor: Cursor, separator: str) -> Header:
    """Moves on to the next row of values."""
    header: Header = {}
    special = False
    while lines := cursor.peek(1):
        cells = cells_of(lines[0], separator)
        if not special and (is_value(cells[0]) or (not cells[0] and any(cells))):
            break
        cursor.take(1)
        if cells[0].startswith("***"):
            special = cells[0].startswith("***Start_Special")
        elif cells[0] and not special:
            header[cells[0]] = cells
    return header


def cell(header: Header, tag: str, column: int) -> str:
    """What a segment header says of the channel in a column."""
    cells = header.get(tag, [])
    if header.get("X_Columns", [])[1:2] == ["Multi"] and column < len(cells) and not cells[column]:
        column -= 1
    return cells[column] if 0 < column < len(cells) else ""


def channels_of(segments: list[Segment], options: ReadOptions) -> tuple[Channel, ...]:
    header = segments[0].header
    channels: list[Channel] = []
    x_column = 0
    for column, name in enumerate(header["X_Value"]):
        if name == "X_Value":
            x_column = column
        elif name not in ("Comment", ""):
            channels.append(channel_of(segments, column, x_column, options))
    # A VI that logs single points often writes its own time as one more channel.
    if any(is_time(channel.name, channel.unit) and channel.values.size for channel in channels):
        rows = max(channel.values.size for channel in channels)
        if all(channel.values.size == rows for channel in channels):
            return tuple(timed_channels(channels, options))
    return tuple(channels)


def channel_of(segments: list[Segment], column: int, x_column: int, options: ReadOptions) -> Channel:
    header = segments[0].header
    name = header["X_Value"][column].replace("\\2C", ",").replace("\\09", " ")
    unit = unit_of(cell(header, "Y_Unit_Label", column)) or name_and_unit(name)[1]
    intervals = {cell(segment.header, "Delta_X", column) for segment in segments}
    if len(intervals) > 1:
        raise VastusError(
            f"The sample interval of {name!r} changes between segments ({', '.join(sorted(intervals))}). "
            "Save each recording in a file of its own."
        )
    interval = intervals.pop()
    step_s = number(interval) if is_number(interval) else 0.0
    rate_hz = simplest_rate(1 / step_s) if 1e-12 < step_s < 1e12 else None
    values, times = joined(segments, column, x_column, step_s)
    channel = Channel(name, values, unit, rate_hz)
    if not values.size:
        return channel
    if step_s == 1 and (times is None or np.all(np.diff(times) == 1)):
        because = "its Delta_X is 1, which LabVIEW writes for values that carry no timing"
        return replace(channel, sample_rate_hz=None, no_rate_because=because)
    if times is None:
        return replace(channel, notes=rounding_note(interval, step_s) if rate_hz else ())
    return placed([channel], Stamps("X_Value", times, 1.0), options, None if step_s == 1 else rate_hz)[0]


def joined(
    segments: list[Segment], column: int, x_column: int, step_s: float
) -> tuple[Samples, Samples | None]:
    """A channel's values over all segments, with their times unless they are simply consecutive."""
    values, times = [], []
    stamped = False
    next_s = None
    for segment in segments:
        part, stated = segment.columns[column], cell(segment.header, "Samples", column)
        if not (
            stated.isdecimal()
            and int(stated)
            and part.size % int(stated) == 0
            and is_longest(segment, column)
        ):
            part = without_padding(part)
        if not part.size:
            continue
        x = segment.columns[x_column][: part.size]
        if x.size and not np.isnan(x).any():
            stamped = True
        else:
            x0 = cell(segment.header, "X0", column)
            x = (number(x0) if is_number(x0) else 0.0) + step_s * np.arange(part.size)
            # Delta_X is rounded, so a segment seems to start a little early or late.
            if next_s is not None and abs(x[0] - next_s) <= max(step_s / 2, 5e-7 * part.size):
                x += next_s - x[0]
        if next_s is not None and x[0] < next_s - 1.5 * step_s:
            x = (
                x
                - x[0]
                + restart_s(segments[0], segment, column, float(times[0][0]), next_s, step_s * part.size)
            )
        stamped = stamped or (next_s is not None and abs(x[0] - next_s) > step_s / 2)
        values.append(part)
        times.append(x)
        next_s = float(x[-1]) + step_s
    if not values:
        return np.empty(0), None
    return np.concatenate(values), np.concatenate(times) if stamped else None


def is_longest(segment: Segment, column: int) -> bool:
    counts = [int(count) for count in segment.header["Samples"][1:] if count.isdecimal()]
    return int(cell(segment.header, "Samples", column)) == max(counts)


def restart_s(
    first: Segment, segment: Segment, column: int, first_s: float, next_s: float, length_s: float
) -> float:
    """A segment whose X starts again follows the last one, unless its clock shows a pause."""
    clocks = [cell(each.header, "Time", column) for each in (first, segment)]
    if not all(map(is_clock, clocks)):
        return next_s
    by_clock_s = first_s + (clock_seconds(clocks[1]) - clock_seconds(clocks[0])) % 86_400
    return by_clock_s if by_clock_s - next_s > max(length_s / 2, 0.05) else next_s


def rounding_note(interval: str, step_s: float) -> tuple[Note, ...]:
    """LabVIEW writes six decimals, so 1024 Hz becomes 0.000977."""
    if (
        not re.fullmatch(r"0[.,]\d{6}", interval)
        or abs(1 / step_s - round(1 / step_s)) < 1e-6
        or step_s > 0.01
    ):
        return ()
    message = (
        f"Delta_X is rounded to {interval}, so the rate is between {1 / (step_s + 5e-7):.1f} and "
        f"{1 / (step_s - 5e-7):.1f} Hz. Give the exact rate with --rate."
    )
    return (Note("assumed_rate", message),)


def started_at(header: Header) -> datetime | None:
    return date_in(" ".join(header.get("Date", [])[1:2] + header.get("Time", [])[1:2]))
