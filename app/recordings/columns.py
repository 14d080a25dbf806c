"""Makes channels of a table's columns: finds which of them is time, and puts each row in its place."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from app.emg.series import quantile
from app.errors import VastusError
from app.recordings.limits import MAX_RATE_HZ, check_size
from app.recordings.options import ReadOptions
from app.recordings.recording import Channel, Note, Samples, without_padding
from app.recordings.rows import stamped_rows
from app.recordings.text.headings import SECONDS_IN, is_counter, is_time, seconds_in
from app.recordings.timebase import Irregular, Timebase, timebase_of

SLOWEST_UNLABELLED_HZ = 5.0  # below it, a time column with no unit is as likely to be in ms
CLOCK_PERIODS_S = (86_400, 43_200, 3_600)  # a clock may show no date, no half of the day, or no hour


@dataclass(frozen=True, eq=False)
class Stamps:
    """A column that orders the rows: a time, or a counter."""

    name: str
    values: Samples
    seconds: float | None = None
    """The length of its unit, if the file gives it."""
    counts: bool = False


def timed_channels(
    columns: Sequence[Channel], options: ReadOptions, stated_rate_hz: float | None = None
) -> list[Channel]:
    """The columns that are not time. A column of clock times comes in seconds, with the unit "clock"."""
    stamps = {index: found for index, column in enumerate(columns) if (found := as_stamps(column))}
    if all(found.counts for found in stamps.values()):
        unnamed = (i for i, c in enumerate(columns) if i not in stamps and not c.name and is_ramp(c.values))
        if (index := next(unnamed, None)) is not None:
            stamps[index] = Stamps(f"column {index + 1}", columns[index].values)
    times = [index for index, found in stamps.items() if not found.counts]
    signals = [index for index in range(len(columns)) if index not in stamps]
    if len(times) > 1 and times[0] < min(signals, default=0) and all(i + 1 in signals for i in times):
        channels = []
        for index, stop in zip(times, [*times[1:], len(columns)], strict=True):
            own = [columns[i] for i in signals if index < i < stop]
            channels += placed(own, stamps[index], options, stated_rate_hz)
        return channels
    best = (
        min(stamps.values(), key=coarseness, default=None)
        if len(stamps) > 1
        else next(iter(stamps.values()), None)
    )
    return placed([columns[index] for index in signals], best, options, stated_rate_hz)


def as_stamps(column: Channel) -> Stamps | None:
    values = column.values
    if column.unit == "clock":
        return Stamps(column.name or "clock", unwound(values), 1.0)
    if is_time(column.name, column.unit) and not np.isnan(values).all():
        seconds = seconds_in(column.name, column.unit)
        # S and MS are also names of muscles.
        values = unwrapped_32_bits(values) if seconds == 1e-6 else values
        if column.unit or not seconds or is_ramp(values):
            return Stamps(column.name, values, seconds)
    elif (is_counter(column.name) or not column.name) and values.size > 2:
        steps = np.diff(values[:1000])
        if np.mean(steps == 1) > 0.8:
            return Stamps(column.name or "row number", unwrapped(values), counts=True)
    return None


def is_ramp(values: Samples) -> bool:
    """Whether a column rises steadily from top to bottom, as time does and no muscle."""
    present = values[~np.isnan(values)]
    if present.size < 5 or present[-1] <= present[0]:
        return False
    steps = np.diff(present)
    return bool(np.mean(steps >= 0) > 0.98 and np.mean(steps > 0) > 0.05 and steps.min() > -3 * steps.mean())


def coarseness(stamps: Stamps) -> tuple[bool, bool, float]:
    """Of several columns of time, the one to go by sorts first."""
    steps = np.diff(stamps.values[:2000])
    evenness = float(np.nanstd(steps) / np.nanmean(steps)) if np.nansum(steps) > 0 else np.inf
    return stamps.counts, stamps.seconds is None, evenness


def unwound(seconds: Samples) -> Samples:
    """Clock times that run on past midnight."""
    steps = np.diff(seconds, prepend=seconds[:1])
    turns = sum(period * (np.abs(steps + period) < 60) for period in CLOCK_PERIODS_S)
    return np.asarray(seconds + np.cumsum(turns), np.float64)


def unwrapped_32_bits(micros: Samples) -> Samples:
    """A microcontroller's microseconds start again every 72 minutes."""
    wraps = np.abs(np.diff(micros, prepend=micros[:1]) + 2**32) < 1e6
    return np.asarray(micros + 2.0**32 * np.cumsum(wraps)) if wraps.any() else micros


def unwrapped(counter: Samples) -> Samples:
    """A counter that starts again at a power of two, counted on."""
    steps = np.diff(counter, prepend=counter[:1])
    if not (steps < 0).any():
        return counter
    period = 2 ** np.ceil(np.log2(max(np.nanmax(counter), 1) + 1))
    return counter + period * np.cumsum(steps < 0) if np.nanmax(counter) == period - 1 else counter


def placed(
    columns: Sequence[Channel],
    stamps: Stamps | None,
    options: ReadOptions,
    stated_rate_hz: float | None = None,
) -> list[Channel]:
    """The columns as evenly spaced samples, with a gap wherever the stamps show that rows are missing."""
    if stamps is None:
        return [replace(c, values=without_padding(c.values), sample_rate_hz=stated_rate_hz) for c in columns]
    times, columns = stamped_rows(stamps.values, columns)
    if times.size < 2:
        return [replace(column, sample_rate_hz=stated_rate_hz) for column in columns]
    seconds = None if stamps.counts else unit_seconds(stamps, times, options, stated_rate_hz)
    expected_hz = options.rate_hz or stated_rate_hz
    try:
        if seconds:
            base = timebase_of(times if seconds == 1 else (times - times[0]) * seconds, expected_hz)
        else:
            base = timebase_of(times, 1.0 if stamps.counts else None)
    except Irregular as reason:
        message = f"The column {stamps.name!r} was not used, because {reason}. Rows count as evenly spaced."
        rate_hz = stated_rate_hz if stamps.counts else None
        notes: tuple[Note, ...] = (Note("irregular_time", message),)
        return [
            replace(c, sample_rate_hz=rate_hz, no_rate_because=str(reason), notes=c.notes + notes)
            for c in columns
        ]
    columns = [spread(column, base, len(columns)) for column in columns]
    if not seconds:
        because = f"the column {stamps.name!r} steps by {1 / base.rate:.6g} and has no unit"
        if not stamps.counts:
            because += " (--time-unit gives it one)"
        return [replace(c, sample_rate_hz=stated_rate_hz, no_rate_because=because) for c in columns]
    notes = base.notes
    if stated_rate_hz and abs(base.rate / stated_rate_hz - 1) > 0.01:
        message = (
            f"The header says {stated_rate_hz:g} Hz, but the timestamps give {base.rate:g} Hz, which is used."
        )
        notes += (Note("rate_mismatch", message),)
    start_s = float(times[0]) * seconds
    return [replace(c, sample_rate_hz=base.rate, start_s=start_s, notes=c.notes + notes) for c in columns]


def unit_seconds(
    stamps: Stamps, times: Samples, options: ReadOptions, stated_hz: float | None
) -> float | None:
    """The length of the time column's unit in seconds, or None if nothing settles it."""
    if stamps.seconds:
        return stamps.seconds
    if options.time_unit:
        return SECONDS_IN[options.time_unit]
    units = (1.0, 1e-3, 1e-6, 1e-9)
    if since_1970 := [unit for unit in units if 9e8 < times[0] * unit < 4e9 and unit < 1]:
        return since_1970[0]
    lag, every = max(1, times.size // 8), 1 + times.size // 10_000
    if (step := quantile(times[lag::every] - times[:-lag:every], 0.5) / lag) <= 0:
        return 1.0
    if known_hz := stated_hz or options.rate_hz:
        for unit in units:
            if 0.5 < step * unit * known_hz < 2 and (step != 1 or unit * known_hz == 1):
                return unit
    return 1.0 if SLOWEST_UNLABELLED_HZ <= 1 / step <= MAX_RATE_HZ else None


def spread(column: Channel, base: Timebase, channels: int) -> Channel:
    if base.places is None:
        return column
    count = int(base.places[-1]) + 1
    if count > max(100 * base.places.size, 1_000_000):
        row = int(np.diff(base.places).argmax()) + 2
        raise VastusError(
            f"Its time jumps so far at row {row} that nearly all of the recording would be a gap. "
            "Correct that row, or save each recording in a file of its own."
        )
    check_size(channels, count * channels)
    values = np.full(count, np.nan)
    values[base.places] = column.values
    return replace(column, values=values)
