"""The backup file: a ZIP archive of `manifest.json` and a member `tables/NAME` for each table.

A row is one line of JSON, an array in the order of the manifest's columns. Times and dates are ISO 8601.
A binary value stands in the line as its length, and its bytes follow the line.
"""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date, datetime
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError
from sqlalchemy import Date, LargeBinary, Table

from app.errors import VastusError
from app.storage.tables.base import UtcTime

MANIFEST = "manifest.json"
MAX_MANIFEST_BYTES = 2**20
MAX_LINE_BYTES = 2**28
READ_BYTES = 2**20

# Told the name of the step, how much of it is done, and how much there is.
Progress = Callable[[str, int, int], None]


class Member(BaseModel):
    columns: list[str]
    rows: int
    sha256: str


class Manifest(BaseModel):
    """`format` is the revision of the database's migrations, and `archive` that of this file's layout."""

    product: Literal["vastus"]
    archive: int
    format: str
    release: str
    created_at: datetime
    tables: dict[str, Member]


def write_table(archive: zipfile.ZipFile, table: Table, rows: Iterable[Sequence[Any]]) -> Member:
    binary = [index for index, column in enumerate(table.columns) if isinstance(column.type, LargeBinary)]
    entry = zipfile.ZipInfo(f"tables/{table.name}")
    entry.compress_type = zipfile.ZIP_STORED if binary else zipfile.ZIP_DEFLATED  # samples are packed already
    checksum, count = hashlib.sha256(), 0
    with archive.open(entry, "w", force_zip64=True) as member:
        for row in rows:
            line = json.dumps(list(row), separators=(",", ":"), default=_in_json).encode()
            record = b"".join([line, b"\n", *(row[index] or b"" for index in binary)])
            checksum.update(record)
            member.write(record)
            count += 1
    return Member(columns=table.columns.keys(), rows=count, sha256=checksum.hexdigest())


def _in_json(value: bytes | date) -> int | str:
    return len(value) if isinstance(value, bytes) else value.isoformat()


def read_table(
    archive: zipfile.ZipFile, table: Table, columns: Sequence[str]
) -> Iterator[tuple[dict[str, Any], int]]:
    """Each row, with the bytes that it took in the file."""
    with archive.open(f"tables/{table.name}") as member:
        readers: dict[type, Callable[[Any], Any]] = {
            LargeBinary: member.read,
            UtcTime: datetime.fromisoformat,
            Date: date.fromisoformat,
        }
        special = [(name, read) for name in columns if (read := readers.get(type(table.c[name].type)))]
        position = 0
        while line := member.readline(MAX_LINE_BYTES):
            row = dict(zip(columns, json.loads(line), strict=True))
            for name, read in special:
                if row[name] is not None:
                    row[name] = read(row[name])
            start, position = position, member.tell()
            yield row, position - start


@contextmanager
def verified(path: Path, progress: Progress) -> Iterator[tuple[zipfile.ZipFile, Manifest]]:
    """Opens a backup once every byte of it has matched its checksum."""
    try:
        file = path.open("rb")
    except OSError as error:
        raise VastusError(f"Cannot read {path}: {error.strerror}. Check the name.") from None
    with file:
        try:
            archive = zipfile.ZipFile(file)
            manifest = _manifest(archive)
            _check_tables(archive, manifest, progress)
        except (ValidationError, KeyError):
            raise VastusError(
                f"{path} is not a whole Vastus backup. Name a file that `vastus backup` wrote."
            ) from None
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
            raise VastusError(
                f"{path} is damaged, cut short or no Vastus backup ({error}). Use another copy."
            ) from None
        yield archive, manifest


def _manifest(archive: zipfile.ZipFile) -> Manifest:
    with archive.open(MANIFEST) as member:
        manifest = Manifest.model_validate_json(member.read(MAX_MANIFEST_BYTES))
    if manifest.archive != 1:
        raise from_newer_release(manifest)
    return manifest


def _check_tables(archive: zipfile.ZipFile, manifest: Manifest, progress: Progress) -> None:
    done, total = 0, sum(archive.getinfo(f"tables/{name}").file_size for name in manifest.tables)
    for name, listed in manifest.tables.items():
        checksum = hashlib.sha256()
        with archive.open(f"tables/{name}") as member:
            while piece := member.read(READ_BYTES):
                checksum.update(piece)
                done += len(piece)
                progress("Verifying", done, total)
        if checksum.hexdigest() != listed.sha256:
            raise zipfile.BadZipFile(f"the table {name} does not match its checksum")


def from_newer_release(manifest: Manifest) -> VastusError:
    return VastusError(
        f"The backup is from Vastus {manifest.release}, which is newer than this one. "
        "Nothing was changed. Upgrade Vastus to restore it."
    )
