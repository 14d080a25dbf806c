"""EDF, BDF and their + forms.

They are read here and not by a library, because real files break the rules that libraries enforce: a wrong
record count, an empty range, signs outside ASCII. The pauses of an EDF+D file become gaps.
"""

import re
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from app.errors import VastusError
from app.recordings.dates import date_in
from app.recordings.limits import check_size
from app.recordings.options import ReadOptions
from app.recordings.parts import refused_as
from app.recordings.recording import Channel, Note, Recording, Samples, without_padding
from app.recordings.text.encoding import decoded
from app.recordings.text.headings import unit_of
from app.recordings.timebase import simplest_rate

FIELD_BYTES = {
    **{"label": 16, "transducer": 80, "unit": 8, "low": 8, "high": 8, "digital_low": 8, "digital_high": 8},
    **{"filters": 80, "samples": 8, "reserved": 32},
}
GAP = "BAD_ACQ_SKIP"  # MNE's annotation for samples that were never taken; "@@VL" confines it to a channel
GAP_ANNOTATION = re.compile(rf"\+([\d.]+)\x15([\d.]+)\x14{GAP}(?:@@([^\x14]*))?\x14")
Signal = dict[str, str]
Records = NDArray[np.uint8]


def read(path: Path, options: ReadOptions) -> Recording:
    with path.open("rb") as file, refused_as("EDF or BDF file"):
        head = file.read(256).decode("latin-1")
        count, record_s, width = int(head[252:256]), number(head[244:252]), 2 if head[0] == "0" else 3
        check_size(count, path.stat().st_size / width)
        signals: list[Signal] = [{} for _ in range(count)]
        for field, size in FIELD_BYTES.items():
            for signal in signals:
                signal[field] = decoded(file.read(size)).strip(" \0")
        limits = np.cumsum([0] + [abs(int(signal["samples"])) * width for signal in signals])
        data = np.fromfile(file, np.uint8)
        held, stated = data.size // int(limits[-1]), int(head[236:244])
        records = data[: held * limits[-1]].reshape(held, limits[-1])[: stated if stated > 0 else None]
        parts = list(zip(signals, np.split(records, limits[1:-1], axis=1), strict=True))
        annotations = [part for signal, part in parts if signal["label"].endswith("DF Annotations")]
        is_paused = head[192:197].endswith("+D") and annotations and held
        onsets_s = onsets_of(annotations[0]) if is_paused else None
        gaps = GAP_ANNOTATION.findall("".join(decoded(part.tobytes()) for part in annotations))
        channels = [
            with_gaps(channel_of(signal, part, width, record_s, onsets_s), gaps)
            for signal, part in parts
            if not signal["label"].endswith("DF Annotations") and part.size
        ]
    message = f"The file is cut short: it holds {held:,} of its {stated:,} records."
    notes = (Note("cut_file", message),) if held < stated else ()
    return Recording("edf" if width == 2 else "bdf", tuple(channels), notes, started_at(head))


def number(field: str) -> float:
    return float(field.strip(" \0").replace(",", "."))


def onsets_of(annotations: Records) -> Samples:
    """Each record's first annotation is its own start."""
    onsets_s = np.array([float(record.tobytes().split(b"\x14")[0]) for record in annotations])
    if not (np.diff(onsets_s) > 0).all():
        raise VastusError("Its records are out of order. Export it again.")
    return np.asarray(onsets_s - onsets_s[0], np.float64)


def channel_of(
    signal: Signal, part: Records, width: int, record_s: float, onsets_s: Samples | None
) -> Channel:
    words = np.zeros((part.size // width, 4), np.uint8)
    words[:, 4 - width :] = part.reshape(-1, width)
    values = (words.view("<i4")[:, 0] >> 8 * (4 - width)).astype(np.float64)
    per_record = part.shape[1] // width
    rate_hz = simplest_rate(per_record / record_s) if record_s > 0 else None
    if onsets_s is not None and rate_hz:
        check_size(1, onsets_s[-1] * rate_hz)
        places = np.rint(onsets_s * rate_hz).astype(np.int64)[:, None] + np.arange(per_record)
        values, taken = np.full(places[-1, -1] + 1, np.nan), values
        values[places.ravel()] = taken
    channel = Channel(signal["label"], values, "counts", rate_hz, description=signal["transducer"])
    try:
        low, high, digital_low, digital_high = (
            number(signal[field]) for field in ("low", "high", "digital_low", "digital_high")
        )
        gain = (high - low) / (digital_high - digital_low)
    except (ValueError, ZeroDivisionError):
        gain = np.nan
    if not np.isfinite(gain) or (not gain and np.nanmax(values) > np.nanmin(values)):
        message = f"The header gives {channel.name!r} no usable range, so its values are converter counts."
        return replace(channel, notes=(Note("no_scale", message),))
    values = (values - digital_low) * gain + low
    return replace(channel, values=values, unit=unit_of(signal["unit"]))


def with_gaps(channel: Channel, gaps: list[tuple[str, str, str]]) -> Channel:
    rate_hz = channel.sample_rate_hz or 0.0
    for onset_s, length_s, label in gaps:
        if label in ("", channel.name):
            start = round(float(onset_s) * rate_hz)
            channel.values[start : start + round(float(length_s) * rate_hz)] = np.nan
    return replace(channel, values=without_padding(channel.values))


def started_at(head: str) -> datetime | None:
    """The two-digit year counts from 1985."""
    found = re.fullmatch(r"(\d\d)\D(\d\d)\D(\d\d)(\d\d)\D(\d\d)\D(\d\d)", head[168:184])
    if not found:
        return None
    day, month, year, *clock = found.groups()
    return date_in(f"{19 if year >= '85' else 20}{year}-{month}-{day} {':'.join(clock)}")
