"""What a recording holds, as `vastus inspect` and the import preview show it."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from app.emg.result import known
from app.emg.units import normal_unit
from app.recordings.choice import channel_side, knee_angles, vasti
from app.recordings.options import ReadOptions, Side
from app.recordings.recording import Channel, Recording
from app.recordings.selection import in_unit


@dataclass(frozen=True)
class ChannelFacts:
    """`rms` is over the samples that are present, unfiltered, in `unit`. `samples` counts gaps too."""

    number: int
    name: str
    unit: str | None
    sample_rate_hz: float | None
    samples: int
    missing_samples: int
    rms: float | None
    description: str | None
    recognised_as: str | None
    side: Side | None


@dataclass(frozen=True)
class Inspection:
    format: str
    started_at: datetime | None
    channels: list[ChannelFacts]
    notes: list[str]


def inspect_recording(recording: Recording, options: ReadOptions) -> Inspection:
    roles = {
        "VL": vasti(recording, "VL"),
        "VM": vasti(recording, "VM"),
        "angle": knee_angles(recording, None),
    }
    facts = []
    for number, channel in enumerate(recording.channels, 1):
        role = next((role for role, channels in roles.items() if channel in channels), None)
        shown = channel if role == "angle" else with_unit(channel, normal_unit(options.unit))
        facts.append(
            ChannelFacts(
                number=number,
                name=channel.name,
                unit=shown.unit,
                sample_rate_hz=channel.sample_rate_hz,
                samples=channel.values.size,
                missing_samples=int(np.isnan(channel.values).sum()),
                rms=known(shown.rms()),
                description=channel.description or None,
                recognised_as=role,
                side=channel_side(channel) if role else None,
            )
        )
    notes = [note.message for note in recording.notes]
    notes += [note.message for channel in recording.channels for note in channel.notes]
    notes += [
        f"The sample rate is unknown, because {channel.no_rate_because}. Give it with --rate."
        for channel in recording.channels
        if channel.sample_rate_hz is None and channel.values.size
    ]
    return Inspection(recording.format, recording.started_at, facts, list(dict.fromkeys(notes)))


def with_unit(channel: Channel, unit: str | None) -> Channel:
    """--unit is meant for EMG, so a force or an acceleration keeps its own."""
    is_emg = channel.unit in (None, "V", "mV", "uV") or channel.count_scale
    return in_unit(channel, unit) if unit and is_emg else channel
