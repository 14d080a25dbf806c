"""Writes a file whole or not at all."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from app.errors import VastusError


def check_destination(destination: Path | None, sources: Sequence[Path]) -> None:
    if destination and destination.exists() and any(s.exists() and s.samefile(destination) for s in sources):
        raise VastusError(f"{destination} is the recording itself. Choose another name to write to.")


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is complete."""
    if path.exists() and not path.is_file():
        raise VastusError(f"Cannot write {path}: it is not a file. Choose another name.")
    draft = path.with_name(f".vastus-{os.urandom(4).hex()}.part")
    try:
        try:
            with draft.open("xb") as file:
                yield file
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise VastusError(f"Cannot write {path}: {error.strerror}. Choose another place.") from None
