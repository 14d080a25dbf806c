"""The text files of PLUX OpenSignals (BITalino, biosignalsplux): a JSON header, then converter counts."""

import json
from dataclasses import replace

from pydantic import BaseModel, Field, TypeAdapter

from app.errors import VastusError
from app.recordings.columns import as_stamps, placed
from app.recordings.dates import date_in
from app.recordings.options import ReadOptions
from app.recordings.recording import Channel, Note, Recording, Samples
from app.recordings.text.body import Body
from app.recordings.text.cursor import Cursor
from app.recordings.text.separators import separator_of

# The converter's span over the EMG sensor's gain, by device.
EMG_SPAN_UV = {"bitalino_rev": 3.3e6 / 1009, "biosignalsplux": 3e6 / 1000}
COUNTS = Note("counts", "The values are converter counts around mid-scale. --unit mV converts them.")


class Device(BaseModel, defer_build=True):
    """`label` and `sensor` describe the last columns, and so does the end of `resolution`."""

    column: list[str]
    label: list[str] = []
    sensor: list[str] = []
    resolution: list[int | None] = []
    rate_hz: float = Field(alias="sampling rate", gt=0, allow_inf_nan=False)
    converted: bool = Field(False, alias="convertedValues")
    name: str = Field("", alias="device name")
    device: str = ""
    position: int = 0
    date: str = ""
    time: str = ""


def recognises(lines: list[str]) -> bool:
    return any("OpenSignals Text File" in line or line.startswith("# EndOfHeader") for line in lines[:4])


def read(cursor: Cursor, options: ReadOptions) -> Recording:
    header = ""
    while (lines := cursor.peek(1)) and lines[0].lstrip('"').startswith("#"):
        header += cursor.take(1)[0]
    try:
        described = json.loads(header[header.index("{") : header.rindex("}") + 1])
        found = TypeAdapter(dict[str, Device]).validate_python(described)
        devices = sorted(found.values(), key=lambda device: device.position)
        started_at = date_in(f"{devices[0].date} {devices[0].time}")
    except (ValueError, IndexError, RecursionError):
        raise VastusError("Its OpenSignals header is damaged. Export it again.") from None
    width = sum(len(device.column) for device in devices)
    body = Body(separator_of(cursor.peek(50)), ["number"] * max(width, 1), options.decimal).read(cursor)
    columns = iter(body.columns())
    channels = [
        channel
        for device in devices
        for channel in channels_of(device, [next(columns) for _ in device.column], options)
    ]
    return Recording("opensignals", tuple(channels), body.notes(), started_at)


def channels_of(device: Device, columns: list[Samples], options: ReadOptions) -> list[Channel]:
    """The analog channels. The sequence number shows the gaps, and the digital pins are left out."""
    channels = []
    for back in range(-min(len(device.label or device.sensor), len(columns)), 0):
        label, sensor, bits = (
            each[back] if len(each) >= -back else None
            for each in (device.label, device.sensor, device.resolution)
        )
        is_emg = str(sensor).startswith("EMG")
        channel = Channel(str(label or device.column[back]), columns[back], description=device.name)
        if device.converted:
            channel = replace(channel, unit="mV" if is_emg else None)
        elif isinstance(bits, int) and 1 < bits <= 32:
            channel = replace(channel, unit="counts", rails=(0, 2**bits - 1))
            if is_emg and (span_uv := EMG_SPAN_UV.get(device.device)):
                channel = replace(channel, count_scale=(2 ** (bits - 1), span_uv / 2**bits), notes=(COUNTS,))
        channels.append(channel)
    stamps = as_stamps(Channel(device.column[0], columns[0])) if columns else None
    return placed(channels, stamps, options, device.rate_hz)
