"""Decides by their timestamps which rows of a table are samples."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from app.recordings.recording import Channel, Note, Samples, without_padding
from app.recordings.text.body import MOST_SUMMARY_ROWS

Rows = tuple[Samples, Sequence[Channel]]


def stamped_rows(times: Samples, columns: Sequence[Channel]) -> Rows:
    """The rows that are samples, each once and with a timestamp."""
    if times.size > 2 and times[-1] == 0 < times[1] and not times[0] > times[1]:
        # EMGworks fills up a short column with zeros.
        times, columns = _kept(times, columns, slice(int(np.flatnonzero(times)[-1]) + 1))
    if np.isnan(times).any():
        times, columns = _with_every_stamp(*_without_margins(times, columns))
    return _without_repeats(times, columns)


def _kept(times: Samples, columns: Sequence[Channel], rows: slice | NDArray[np.bool_], *notes: Note) -> Rows:
    return times[rows], [replace(c, values=c.values[rows], notes=c.notes + notes) for c in columns]


def _filled_rows(times: Samples, columns: Sequence[Channel]) -> int:
    return max(without_padding(values).size for values in (times, *(c.values for c in columns)))


def _without_margins(times: Samples, columns: Sequence[Channel]) -> Rows:
    """Where rows have a time as a rule, a few without one above or below them hold counts or totals."""
    stamped = np.flatnonzero(~np.isnan(times))
    if stamped.size < 2 or np.median(np.diff(stamped)) > 1:
        return times, columns
    first, stop = int(stamped[0]), int(stamped[-1]) + 1
    # A first sample whose time is damaged looks like the others, and a count of rows does not.
    if not any(abs(c.values[0]) > np.fmax.reduce(np.abs(c.values[first:])) for c in columns):
        first = 0
    outside = first + _filled_rows(times, columns) - stop
    if not 0 < outside <= MOST_SUMMARY_ROWS:
        return times, columns
    message = f"Rows with no time above or below the samples were left out ({outside})."
    return _kept(times, columns, slice(first, stop), Note("skipped_lines", message))


def _with_every_stamp(times: Samples, columns: Sequence[Channel]) -> Rows:
    """Drops the empty rows at the end, and estimates a timestamp that is missing above them."""
    rows = np.flatnonzero(~np.isnan(times))
    # Some writers stamp only the first row of each packet, so rows with values stay to the very end.
    count = _filled_rows(times, columns)
    if 1 < rows.size < count:
        step = float(np.median(np.diff(times[rows]) / np.diff(rows)))
        every = np.arange(count)
        times = np.interp(every, rows, times[rows]) + step * (every - np.clip(every, rows[0], rows[-1]))
    times = times[:count] if rows.size > 1 else times[rows]
    return times, [replace(column, values=column.values[:count]) for column in columns]


def _without_repeats(times: Samples, columns: Sequence[Channel]) -> Rows:
    """Rows that were written twice would pass for a higher rate.

    A coarse clock also gives rows one timestamp, but their values differ unless the signal stands still.
    """
    if (times[1:] > times[:-1]).all():
        return times, columns
    _, firsts, places = np.unique(times, return_index=True, return_inverse=True)
    originals = firsts[places]
    is_first = originals == np.arange(times.size)
    if (
        firsts.size in (1, times.size)
        or ((times[1:] < times[:-1]) & (originals[1:] == 0)).any()  # a second trial
        or not all(np.array_equal(c.values, c.values[originals], equal_nan=True) for c in columns)
        or not any(np.mean(np.abs(np.diff(c.values[is_first])) > 0) > 0.5 for c in columns)
    ):
        return times, columns
    message = (
        f"Rows that repeat an earlier row's time and values were left out ({times.size - firsts.size:,})."
    )
    return _kept(times, columns, is_first, Note("repeated_rows", message))
