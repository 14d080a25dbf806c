"""Opens a workbook, within the limits. A formula gives the value that was saved with it."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import reduce
from pathlib import Path
from typing import IO, Any

from python_calamine import CalamineWorkbook, PasswordError

from app.errors import TooLarge, VastusError
from app.recordings.limits import MAX_SHEET_CELLS, check_unpacked
from app.recordings.parts import refused_as

Rows = list[list[Any]]
CELL_ADDRESS = re.compile(rb'<(?:\w+:)?c [^>]*?r="([A-Z]+)(\d+)"[^>/]*>')


@contextmanager
def opened_workbook(path: Path) -> Iterator[CalamineWorkbook]:
    with path.open("rb") as file:
        with refused_as("workbook"):
            if file.read(2) == b"PK":
                check_archive(file)
            file.seek(0)
            try:
                workbook = CalamineWorkbook.from_filelike(file)
            except PasswordError:
                raise VastusError("The workbook has a password. Save a copy without one.") from None
        with workbook:
            yield workbook


def rows_of(workbook: CalamineWorkbook, name: str) -> Rows:
    """From row 1 on, so that a line number in a message is the row's own."""
    with refused_as("workbook"):
        return workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)


def check_archive(file: IO[bytes]) -> None:
    with zipfile.ZipFile(file) as archive:
        names = archive.namelist()
        if not any(name.startswith("xl/") or name == "content.xml" for name in names):
            raise VastusError("It is a ZIP archive, and no workbook. Unpack it first.")
        check_unpacked(sum(entry.file_size for entry in archive.infolist()))
        for name in names:
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                with archive.open(name) as sheet:
                    check_extent(sheet)


def check_extent(sheet: IO[bytes]) -> None:
    """The library holds every cell up to the farthest in use, so one stray value can ask for gigabytes."""
    rows = columns = 0
    while block := sheet.read(1 << 22):
        if addresses := CELL_ADDRESS.findall(block):
            letters, numbers = map(set, zip(*addresses, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(
                columns, *(reduce(lambda n, letter: 26 * n + letter - 64, each, 0) for each in letters)
            )
    if rows * columns > MAX_SHEET_CELLS:
        raise TooLarge(
            f"A sheet reaches to row {rows:,} and column {columns:,}, and the limit is {MAX_SHEET_CELLS:,} "
            "cells. Clear the cells outside the table, or save it as CSV."
        )
