"""Tells the formats apart. The library for a binary format is loaded only when a file needs it."""

from importlib import import_module
from pathlib import Path

from app.errors import VastusError
from app.recordings.formats.dialects import read_text
from app.recordings.options import ReadOptions
from app.recordings.recording import Recording
from app.recordings.text.cursor import Cursor
from app.recordings.text.encoding import encoding_of

HEAD_BYTES = 1 << 16
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# First bytes of files that people bring by mistake, with what to do instead.
NOT_READ = {
    b"TDSh": "It is only the index of a TDMS file. Give the .tdms file itself.",
    b"RSRC": "It is a LabVIEW program, not a recording. Give the .lvm or .tdms file that it wrote.",
    b"%PDF": "It is a PDF. Export the samples themselves, as CSV.",
    b"\x1f\x8b": "It is compressed with gzip. Unpack it first.",
    b"\x89HDF": "It is an HDF5 file. Export it as text or CSV.",
}


def read_file(path: Path, options: ReadOptions) -> Recording:
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    if module := binary_format(head):
        recording: Recording = import_module(f"{__package__}.{module}").read(path, options)
        return recording
    for mark, remedy in NOT_READ.items():
        if head.startswith(mark):
            raise VastusError(remedy)
    if not (encoding := encoding_of(head, options.encoding)):
        raise VastusError("It is binary data in no format that Vastus knows. Export it as CSV.")
    with path.open(encoding=encoding, errors="replace") as stream:
        return read_text(Cursor(stream, path.stat().st_size), options)


def binary_format(head: bytes) -> str | None:
    """The module that reads a file with these first bytes."""
    if head.startswith(b"TDSm"):
        return "tdms"
    if head.startswith(WORKBOOK_MARKS):
        return "workbook"
    if head.startswith(b"MATLAB ") and head[126:128] in (b"IM", b"MI"):
        return "matlab"
    if head.startswith((b"0       ", b"\xffBIOSEMI")) and b"\n" not in head[:256]:
        return "edf"
    if head[1:2] == b"P" and head[0] >= 2 and b"\0" in head[:512]:
        processor = head[(head[0] - 1) * 512 + 3 :][:1]
        return "c3d" if processor in (b"T", b"U", b"V") else None
    return None
