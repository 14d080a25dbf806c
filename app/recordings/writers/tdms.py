"""A session as a TDMS file: the group Signal with a waveform for each channel, and the group Rounds."""

from datetime import UTC, date
from typing import Any, BinaryIO

import numpy as np
from nptdms import ChannelObject, GroupObject, RootObject, TdmsWriter

from app.recordings.writers.session import SessionExport


def write(session: SessionExport, file: BinaryIO) -> None:
    facts = {
        name: value.isoformat() if isinstance(value, date) else value
        for name, value in session.facts().items()
        if value is not None
    }
    timing: dict[str, Any] = {"wf_increment": 1 / session.rate_hz, "wf_start_offset": 0.0}
    timing |= {"wf_samples": len(session.signal), "wf_xname": "Time", "wf_xunit_string": "s"}
    if session.started_at:
        timing["wf_start_time"] = np.datetime64(session.started_at.astimezone(UTC).replace(tzinfo=None), "us")
    objects = [RootObject({"name": "Vastus session"}), GroupObject("Signal", facts)]
    for channel in session.channels():
        properties = timing | {"NI_ChannelName": channel.name, "unit_string": channel.unit or ""}
        objects.append(
            ChannelObject("Signal", channel.name, np.ascontiguousarray(channel.values), properties)
        )
    rounds = session.rounds_table()
    objects.append(GroupObject("Rounds"))
    for name, column in zip(rounds.headings, np.array(rounds.rows, np.float64).T, strict=False):
        objects.append(ChannelObject("Rounds", name, np.ascontiguousarray(column)))
    with TdmsWriter(file, version=4713) as writer:
        writer.write_segment(objects)
