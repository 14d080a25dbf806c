"""Text, read as the program that wrote it meant it."""

from collections.abc import Iterator
from types import ModuleType

from app.recordings.formats import (
    biometrics,
    discover,
    emgworks,
    lvm,
    noraxon,
    openbci,
    serial_log,
    table,
    vicon,
)
from app.recordings.options import ReadOptions
from app.recordings.recording import Recording
from app.recordings.text.cursor import Cursor


def read_text(cursor: Cursor, options: ReadOptions) -> Recording:
    lines = cursor.peek(200)
    dialect = next((each for each in _dialects(lines) if each.recognises(lines)), table)
    recording: Recording = dialect.read(cursor, options)
    return recording


def _dialects(lines: list[str]) -> Iterator[ModuleType]:
    """In the order in which they are asked."""
    yield from (lvm, biometrics, discover, emgworks, noraxon, vicon)
    if any("OpenSignals" in line or "EndOfHeader" in line for line in lines[:4]):
        from app.recordings.formats import opensignals  # it loads pydantic, in a tenth of a second

        yield opensignals
    yield from (openbci, serial_log)
