"""Text, read as the program that wrote it meant it."""

from app.recordings.formats import (
    biometrics,
    discover,
    emgworks,
    lvm,
    noraxon,
    openbci,
    opensignals,
    serial_log,
    table,
    vicon,
)
from app.recordings.options import ReadOptions
from app.recordings.recording import Recording
from app.recordings.text.cursor import Cursor

DIALECTS = (lvm, biometrics, discover, emgworks, noraxon, vicon, opensignals, openbci, serial_log)


def read_text(cursor: Cursor, options: ReadOptions) -> Recording:
    lines = cursor.peek(200)
    dialect = next((each for each in DIALECTS if each.recognises(lines)), table)
    recording: Recording = dialect.read(cursor, options)
    return recording
