"""A session as BDF+, with rounds and markers as annotations. Each channel has 24 bits over its own range.

The format has no missing value and holds whole records only. A gap, and the filling of the last record, are
written as zeros under an annotation that says so.
"""

import math
import unicodedata
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from edfio import Bdf, BdfSignal, EdfAnnotation, Recording

from app.errors import VastusError
from app.recordings.formats.edf import GAP
from app.recordings.recording import Channel, Samples, printable
from app.recordings.writers.session import SessionExport

FULL_SCALE = 2**23 - 1  # used on both sides, so that zero is exact
LARGEST_VALUE = 9_999_999  # what fits in the header's eight characters, with a sign


def write(session: SessionExport, file: BinaryIO) -> None:
    per_record, record_s = record_of(session.rate_hz)
    rate_hz, count = per_record / record_s, len(session.signal)
    filling = -count % per_record
    annotations = [EdfAnnotation(e.start_s, e.duration_s, printable(e.text)) for e in session.events()]
    if filling:
        annotations.append(EdfAnnotation(count / rate_hz, filling / rate_hz, GAP))
    signals = []
    for channel in session.channels():
        signals.append(signal := signal_of(channel, filling, rate_hz))
        annotations += (
            EdfAnnotation(start / rate_hz, (stop - start) / rate_hz, f"{GAP}@@{signal.label}")
            for start, stop in gaps_in(channel.values)
        )
    started_at = session.started_at if session.started_at and 1985 <= session.started_at.year < 2085 else None
    bdf = Bdf(
        signals,
        recording=Recording(startdate=started_at.date() if started_at else None, equipment_code="Vastus"),
        starttime=started_at.time().replace(microsecond=0) if started_at else None,
        data_record_duration=record_s,
        annotations=annotations,
    )
    file.write(bdf.to_bytes())


def record_of(rate_hz: float) -> tuple[int, float]:
    """The samples and seconds of a record of about 1 s whose length, in six decimals, gives the rate best."""
    counts = range(math.ceil(rate_hz), 2 * math.ceil(rate_hz))
    count = min(counts, key=lambda n: round(abs(round(n / rate_hz, 6) * rate_hz / n - 1), 11))
    return count, round(count / rate_hz, 6)


def signal_of(channel: Channel, filling: int, rate_hz: float) -> BdfSignal:
    values = np.pad(np.nan_to_num(channel.values, nan=0.0), (0, filling))
    peak = float(np.abs(values).max())
    if peak > LARGEST_VALUE:
        raise VastusError(
            f"{channel.name} reaches {peak:.3g}, which is too large for BDF. Export it as TDMS."
        )
    # A power of two above 1, or a power of ten below, is written in the header without rounding.
    limit = min(2 ** math.ceil(math.log2(peak)), LARGEST_VALUE) if peak > 1 else 1.0
    while 1e-4 < limit <= 1 and peak <= limit / 10:
        limit = round(limit / 10, 4)
    return BdfSignal(
        values,
        rate_hz,
        label=in_ascii(channel.name)[:16].strip(),
        physical_dimension=in_ascii(channel.unit or "")[:8],
        physical_range=(-limit, limit),
        digital_range=(-FULL_SCALE, FULL_SCALE),
    )


def in_ascii(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text.replace("°", "deg")).replace("μ", "u")
    return "".join(c for c in plain if not unicodedata.combining(c)).encode("ascii", "replace").decode()


def gaps_in(values: Samples) -> Iterator[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(np.isnan(values), prepend=False, append=False)).tolist()
    return zip(edges[::2], edges[1::2], strict=True)
