"""A session as a workbook: a summary, the rounds and the signal."""

from typing import BinaryIO

from app.errors import TooLarge
from app.recordings.writers.session import SessionExport
from app.recordings.writers.tables import Table, write_workbook

MOST_SAMPLES = 1_048_575  # the rows of a sheet, less the heading


def write(session: SessionExport, file: BinaryIO) -> None:
    if len(session.signal) > MOST_SAMPLES:
        raise TooLarge(
            f"A sheet holds {MOST_SAMPLES:,} samples, and this session has {len(session.signal):,}. "
            "Export it as CSV, TDMS or BDF."
        )
    result = session.result
    summary = [
        *session.facts().items(),
        *(("summary", sentence) for sentence in result.summary),
        *(("warning", warning.message) for warning in result.warnings),
        *(("marker", f"{marker.text} (at {marker.start_s:.1f} s)") for marker in session.markers),
    ]
    tables = [Table("Summary", ("item", "value"), summary), session.rounds_table(), session.signal_table()]
    write_workbook(tables, file)
