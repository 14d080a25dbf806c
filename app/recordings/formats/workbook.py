"""Excel and OpenDocument workbooks. Each sheet is read as the text that it would be saved as."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from app.errors import VastusError
from app.recordings.formats.dialects import read_text
from app.recordings.limits import check_size
from app.recordings.options import ReadOptions
from app.recordings.parts import chosen
from app.recordings.recording import Note, Recording
from app.recordings.sheets import Rows, opened_workbook, rows_of
from app.recordings.text.cursor import cursor_over

MOST_SUMMARY_ROWS = 1000


def read(path: Path, options: ReadOptions) -> Recording:
    sheets = read_sheets(path, options)
    lengths = {name: max((c.values.size for c in s.channels), default=0) for name, s in sheets.items()}
    fewest = min(max(lengths.values(), default=0) / 50, MOST_SUMMARY_ROWS)
    kept = {name: sheet for name, sheet in sheets.items() if lengths[name] >= fewest}
    notes = [note for sheet in kept.values() for note in sheet.notes]
    if short := [repr(name) for name in sheets if name not in kept]:
        message = f"Sheets too short to be signals were left out: {', '.join(short)}. --sheet reads one."
        notes.append(Note("skipped_sheets", message))
    channels = tuple(
        replace(channel, description=f"{name} {channel.description}".strip()) if len(kept) > 1 else channel
        for name, sheet in kept.items()
        for channel in sheet.channels
    )
    started_at = next((sheet.started_at for sheet in kept.values() if sheet.started_at), None)
    return Recording("workbook", channels, tuple(notes), started_at)


def read_sheets(path: Path, options: ReadOptions) -> dict[str, Recording]:
    """A short sheet with no table is a cover or a note. A long one that cannot be read refuses the file."""
    sheets: dict[str, Recording] = {}
    refusals: list[VastusError] = []
    with opened_workbook(path) as workbook:
        for name in chosen(workbook.sheet_names, options.sheet, "sheet"):
            if not (rows := rows_of(workbook, name)):
                continue
            try:
                sheets[name] = read_sheet(rows, options)
            except VastusError as error:
                refusals.append(type(error)(f"In the sheet {name!r}: {error}"))
                if len(rows) > MOST_SUMMARY_ROWS:
                    raise refusals[-1] from None
            check_size(0, sum(c.values.size for sheet in sheets.values() for c in sheet.channels))
    if refusals and not sheets:
        raise refusals[0]
    return sheets


def read_sheet(rows: Rows, options: ReadOptions) -> Recording:
    # Cells that are numbers are written with a point. Only numbers kept as text can have another mark.
    as_text = any(isinstance(cell, str) and re.search(r"\d,\d", cell) for row in rows[-50:] for cell in row)
    with cursor_over(lines_of(rows)) as cursor:
        return read_text(cursor, options if as_text else replace(options, decimal="point"))


def lines_of(rows: Rows) -> Iterator[str]:
    for row in rows:
        yield "\t".join([cell_text(cell) for cell in row])


def cell_text(cell: object) -> str:
    if isinstance(cell, float):
        return repr(cell).removesuffix(".0")
    return " ".join(str(cell).split())
