"""MATLAB files. They have no fixed layout, so the names of variables and fields are the guide.

Long numeric arrays are signals. A rate, labels, units and a time vector are looked for beside them, and a
rate also in the structs that hold them.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.recordings.columns import timed_channels
from app.recordings.formats.matlab_file import variables_of
from app.recordings.limits import check_size
from app.recordings.muscles import muscle_of
from app.recordings.options import ReadOptions
from app.recordings.parts import RATE_NAME, chosen, refused_as
from app.recordings.recording import Channel, Recording
from app.recordings.text.headings import SECONDS_IN, is_time, name_and_unit, unit_of
from app.recordings.timebase import simplest_rate

Fields = dict[str, Any]
LABELS = re.compile(r"(?i)(ch(an(nel)?)?|muscle|col(umn)?|emg)?_?(labels?|names?|titles?)|channels|muscles")
UNITS = re.compile(r"(?i)(y|data|emg|signal)?_?units?")
INTERVAL = re.compile(r"(?i)dt|isi|interval|sampl(e|ing)_?(interval|period)")
FEWEST_SAMPLES = 20
SHORTEST_SHARE = 0.005  # beside a signal, a much shorter array lists events


def read(path: Path, options: ReadOptions) -> Recording:
    variables = variables_of(path)
    if options.sheet:
        wanted = chosen(list(variables), options.sheet, "variable")
        variables = {
            name: value
            for name, value in variables.items()
            if name in wanted or is_time(name, None) or not (isinstance(value, dict) or is_signal(value))
        }
    with refused_as("MAT-file"):
        channels = list(channels_in(variables, "", None, options))
    return Recording("mat", tuple(channels))


def is_signal(value: Any) -> bool:
    is_table = isinstance(value, np.ndarray) and value.dtype.kind in "fiu" and value.ndim in (1, 2)
    return bool(is_table and value.size and max(value.shape) >= FEWEST_SAMPLES)


def channels_in(
    fields: Fields, where: str, outer_hz: float | None, options: ReadOptions
) -> Iterator[Channel]:
    rates_hz = rates_in(fields) or ([outer_hz] if outer_hz else [])
    arrays = {
        name: as_rows(v) for name, v in fields.items() if is_signal(v) and not RATE_NAME.fullmatch(name)
    }
    longest = max((rows.shape[1] for rows in arrays.values()), default=0)
    times = {name: rows for name, rows in arrays.items() if is_time(*name_and_unit(name))}
    signals = {
        n: rows for n, rows in arrays.items() if n not in times and rows.shape[1] >= SHORTEST_SHARE * longest
    }
    for name, rows in signals.items():
        check_size(len(rows), rows.size)
        columns = described(name, rows, fields, where, is_alone=len(signals) == 1)
        own_hz = rates_hz if len(rates_hz) == len(rows) else [one_of(rates_hz)] * len(rows)
        time = next(((n, t) for n, t in times.items() if t.shape in (rows.shape, (1, rows.shape[1]))), None)
        if time is None and len(set(own_hz)) == 1:
            yield from numbered(timed_channels(columns, options, own_hz[0]), name)
            continue
        channels = []
        for index, column in enumerate(columns):
            clock = [time_column(time[0], time[1][index % len(time[1])], fields)] if time else []
            channels += timed_channels([*clock, column], options, own_hz[index])
        yield from numbered(channels, name)

    for name, value in fields.items():
        inner = f"{where}.{name}".lstrip(".")
        if isinstance(value, dict):
            yield from channels_in(value, inner, one_of(rates_hz), options)
        elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
            for index, item in enumerate(value):
                if is_signal(item):
                    item = about_cell(fields, index, len(value)) | {f"{name} {index + 1}": item}
                if isinstance(item, dict):
                    yield from channels_in(item, f"{inner}({index + 1})", one_of(rates_hz), options)


def about_cell(fields: Fields, index: int, cells: int) -> Fields:
    """A cell is one channel if there is a label for each cell, and otherwise a trial with all channels."""
    stated = about_channels(fields)
    return {key: each[index] if len(each) == cells else each for key, each in stated.items()}


def as_rows(array: NDArray[Any]) -> NDArray[Any]:
    """Shaped (channels, samples). There are always more samples than channels."""
    rows = np.atleast_2d(array)
    return rows.T if rows.shape[0] > rows.shape[1] else rows


def one_of(rates_hz: list[float]) -> float | None:
    return rates_hz[0] if len(set(rates_hz)) == 1 else None


def rates_in(fields: Fields) -> list[float]:
    """One rate, or one for each channel. None if the fields disagree."""
    found = set()
    for name, value in fields.items():
        if not (RATE_NAME.fullmatch(name) or INTERVAL.fullmatch(name)):
            continue
        numbers = np.ravel(value)
        if numbers.dtype.kind in "fiu" and numbers.size and (np.isfinite(numbers) & (numbers > 0)).all():
            if INTERVAL.fullmatch(name):
                numbers = 1 / (numbers * SECONDS_IN.get(str(fields.get(f"{name}_units")), 1.0))
            found.add(tuple(simplest_rate(float(rate)) for rate in numbers))
    return list(found.pop()) if len(found) == 1 else []


def about_channels(fields: Fields) -> dict[str, list[str]]:
    return {
        key: texts(value) for key, value in fields.items() if LABELS.fullmatch(key) or UNITS.fullmatch(key)
    }


def texts(value: Any) -> list[str]:
    if isinstance(value, np.ndarray) and value.dtype.kind in "OU":
        value = value.ravel().tolist()
    items = value if isinstance(value, list) else [value]
    return [item.strip() for item in items] if all(isinstance(item, str) for item in items) else []


def described(name: str, rows: NDArray[Any], fields: Fields, where: str, is_alone: bool) -> list[Channel]:
    """A single label may be the patient's name, so it counts only if nothing else names the signal."""
    count = len(rows)
    stated = about_channels(fields)
    labels = next(
        (each for key, each in stated.items() if LABELS.fullmatch(key) and len(each) == count), None
    )
    if labels is None or (count == 1 and (not is_alone or muscle_of(name))):
        labels = [name if count == 1 else ""] * count
    units = next(
        (each for key, each in stated.items() if UNITS.fullmatch(key) and len(each) in (1, count)), [""]
    )
    return [
        Channel(label, row.astype(np.float64), unit_of(units[index % len(units)]) or unit, description=where)
        for index, ((label, unit), row) in enumerate(zip(map(name_and_unit, labels), rows, strict=True))
    ]


def time_column(heading: str, values: NDArray[Any], fields: Fields) -> Channel:
    name, unit = name_and_unit(heading)
    return Channel(name, values.astype(np.float64), unit or "".join(texts(fields.get("time_units"))) or None)


def numbered(channels: list[Channel], name: str) -> list[Channel]:
    return [replace(c, name=c.name or f"{name} {number}") for number, c in enumerate(channels, 1)]
