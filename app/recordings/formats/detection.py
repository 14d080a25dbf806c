"""Tells the formats apart."""

from pathlib import Path

from app.errors import VastusError
from app.recordings.formats import biometrics, lvm, table
from app.recordings.options import ReadOptions
from app.recordings.recording import Recording
from app.recordings.text.cursor import Cursor
from app.recordings.text.encoding import encoding_of


def read_file(path: Path, options: ReadOptions) -> Recording:
    with path.open("rb") as file:
        head = file.read(1 << 16)
    if not (encoding := encoding_of(head, options.encoding)):
        raise VastusError("It is binary data in no format that Vastus knows. Export it as CSV.")
    with path.open(encoding=encoding, errors="replace") as stream:
        cursor = Cursor(stream)
        lines = cursor.peek(40)
        for format in (lvm, biometrics):
            if format.recognises(lines):
                return format.read(cursor, options)
        return table.read(cursor, options)
