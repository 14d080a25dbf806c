"""Writes a session in the formats that other programs read. Each format is a module with `write`."""

from importlib import import_module
from io import BytesIO
from pathlib import Path
from typing import Literal, get_args

from app.errors import VastusError
from app.recordings.saving import replacing
from app.recordings.writers.session import SessionExport

ExportFormat = Literal["csv", "xlsx", "lvm", "tdms", "bdf"]


def session_file(session: SessionExport, format: ExportFormat) -> bytes:
    file = BytesIO()
    import_module(f"{__package__}.{format}").write(session, file)
    return file.getvalue()


def save_session(session: SessionExport, path: Path) -> None:
    """The end of the name gives the format."""
    for format in get_args(ExportFormat):
        if path.suffix.lower() == f".{format}":
            content = session_file(session, format)
            with replacing(path) as file:
                file.write(content)
            return
    raise VastusError(f"Cannot export {path.name!r}. End the name in .csv, .xlsx, .lvm, .tdms or .bdf.")
