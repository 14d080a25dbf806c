"""NI TDMS files, with their scaling applied. A waveform states its interval; other channels need a time."""

import logging
import re
from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np
from nptdms import TdmsFile
from nptdms.log import log_manager

from app.recordings.columns import timed_channels
from app.recordings.dates import plausible
from app.recordings.limits import check_size
from app.recordings.options import ReadOptions
from app.recordings.parts import RATE_NAME, chosen, refused_as
from app.recordings.recording import Channel, Note, Recording
from app.recordings.text.headings import SECONDS_IN, is_time, name_and_unit, unit_of
from app.recordings.timebase import simplest_rate

NO_TIMING = "it was not written as a waveform with an interval"
CUT = Note("cut_file", "The file ends in the middle of a segment. The samples before that point were read.")

log_manager.set_level(logging.ERROR)


def read(path: Path, options: ReadOptions) -> Recording:
    channels: list[Channel] = []
    # Given a name, the library would trust the index file beside it, which may be out of date.
    with path.open("rb") as stream, refused_as("TDMS file"):
        groups = TdmsFile.read_metadata(stream).groups()
        sizes = [len(channel) for group in groups for channel in group.channels()]
        check_size(len(sizes), sum(sizes))
        stream.seek(0)
        file = TdmsFile.read(stream)
        names = chosen([group.name for group in groups], options.sheet, "group")
        for name in names:
            channels += channels_of(file[name], file.properties, options)
        starts = [each.properties.get("wf_start_time") for name in names for each in file[name].channels()]
        notes = (CUT,) if file.file_status.incomplete_final_segment else ()
    return Recording("tdms", tuple(channels), notes, next(filter(None, map(moment_of, starts)), None))


def channels_of(group: Any, file_properties: Mapping[str, Any], options: ReadOptions) -> list[Channel]:
    channels = [
        channel_of(each, {**file_properties, **group.properties})
        for each in group.channels()
        if each.dtype.kind in "fiuM" and len(each)
    ]
    time = next((c for c in channels if c.unit == "clock" or is_time(c.name, c.unit)), None)
    if not time:
        return channels
    untimed = [c for c in channels if c.values.size == time.values.size and not c.sample_rate_hz]
    others = [c for c in channels if c not in untimed and c is not time]
    return timed_channels([time, *(c for c in untimed if c is not time)], options) + others


def channel_of(stored: Any, inherited: Mapping[str, Any]) -> Channel:
    values, properties = stored[:], stored.properties
    if values.dtype.kind == "M":
        return Channel(stored.name, (values - values[0]) / np.timedelta64(1, "s"), "clock")
    name, named_unit = name_and_unit(stored.name)
    unit = unit_of(str(properties.get("unit_string") or properties.get("NI_UnitDescription") or ""))
    seconds = SECONDS_IN.get(str(properties.get("wf_xunit_string")), 1.0)
    step_s = float(properties.get("wf_increment", 0)) * seconds
    # LabVIEW writes an interval of 1 for values that carry no timing.
    is_timed = 1e-12 < step_s < 1e12 and step_s != 1
    return Channel(
        name if is_time(name, named_unit) else stored.name,
        values.astype(np.float64),
        unit or named_unit,
        simplest_rate(1 / step_s) if is_timed else stated_rate_hz({**inherited, **properties}),
        start_s=float(properties.get("wf_start_offset", 0)) * seconds,
        description=stored.group_name,
        no_rate_because=NO_TIMING,
    )


def stated_rate_hz(properties: Mapping[str, Any]) -> float | None:
    rates = {
        float(value)
        for key, value in properties.items()
        if RATE_NAME.fullmatch(key) and re.fullmatch(r"[1-9]\d*(\.\d+)?", str(value))
    }
    return rates.pop() if len(rates) == 1 else None


def moment_of(start: object) -> datetime | None:
    moment = start.astype("datetime64[us]").item() if isinstance(start, np.datetime64) else None
    return plausible(moment.replace(tzinfo=UTC)) if isinstance(moment, datetime) else None
