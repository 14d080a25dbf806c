"""A recording as the channels of a simulated device."""

from pathlib import Path

import numpy as np

from app.recordings.options import ReadOptions
from app.recordings.reader import read_recording
from app.recordings.selection import select
from app.simulator.replay import Replay
from app.wire.stream import Channel

MOST_CHANNELS = 16


def replay_of(file: Path, options: ReadOptions) -> Replay:
    """VL, VM and the knee angle, then the other channels that were sampled with them."""
    recording = read_recording(file, options)
    chosen = select(recording, options)
    signal, source = chosen.signal, chosen.signal.source
    emg = Channel(name="EMG", unit=_tidy(source.unit, 24), kind="envelope" if source.envelope else "raw")
    columns = [
        (emg.model_copy(update={"name": "VL", "role": "vl", "rails": source.vl_rails}), signal.vl),
        (emg.model_copy(update={"name": "VM", "role": "vm", "rails": source.vm_rails}), signal.vm),
    ]
    if signal.angle_deg is not None:
        columns.append((Channel(name="angle", role="angle", unit="deg"), signal.angle_deg))
    for other in recording.channels:
        name = _tidy(other.name, 60) or ""
        is_in_step = (other.sample_rate_hz, other.values.size) == (chosen.vl.sample_rate_hz, len(signal))
        is_new = other not in (chosen.vl, chosen.vm, chosen.angle) and name not in (
            c.name for c, _ in columns
        )
        if name and is_in_step and is_new and len(columns) < MOST_CHANNELS:
            is_emg = other.unit is not None and other.unit == chosen.vl.unit
            channel = Channel(name=name, role="emg" if is_emg else "other", unit=_tidy(other.unit, 24))
            columns.append((channel, other.values))
    values = np.column_stack([values for _, values in columns])
    return Replay([channel for channel, _ in columns], values, source.sample_rate_hz)


def _tidy(text: str | None, most: int) -> str | None:
    return "".join(filter(str.isprintable, text or ""))[:most] or None
