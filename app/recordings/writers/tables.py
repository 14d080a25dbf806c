"""Tables as CSV and as workbooks. A spreadsheet never takes their text for a formula."""

import csv
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime
from io import TextIOWrapper
from typing import Any, BinaryIO

Cell = str | int | float | bool | date | None
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
WIDEST_COLUMN = 40


@dataclass(frozen=True)
class Table:
    """None and NaN become empty cells."""

    name: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def as_text(cell: Cell) -> str:
    """An apostrophe goes before text that would be run as a formula."""
    if isinstance(cell, float):
        return "" if cell != cell else repr(cell).removesuffix(".0")
    if isinstance(cell, str):
        return f"'{cell}" if cell.lstrip(" ").startswith(FORMULA_STARTS) else cell
    if isinstance(cell, bool):
        return str(cell).lower()
    return "" if cell is None else cell.isoformat() if isinstance(cell, date) else str(cell)


def write_csv(table: Table, file: BinaryIO, *, for_excel: bool = True) -> None:
    """Excel needs a byte-order mark to know UTF-8."""
    text = TextIOWrapper(file, "utf-8-sig" if for_excel else "utf-8", newline="")
    writer = csv.writer(text)
    writer.writerow(map(as_text, table.headings))
    writer.writerows(map(as_text, row) for row in table.rows)
    text.detach()


def write_workbook(tables: Iterable[Table], file: BinaryIO) -> None:
    """A sheet for each table. A time with a zone is written in UTC."""
    from xlsxwriter import Workbook

    with Workbook(file, {"constant_memory": True}) as workbook:
        bold = workbook.add_format({"bold": True})
        day, moment = (workbook.add_format({"num_format": f}) for f in ("yyyy-mm-dd", "yyyy-mm-dd hh:mm:ss"))
        for table in tables:
            sheet = workbook.add_worksheet(table.name)
            sheet.freeze_panes(1, 0)
            for column, heading in enumerate(table.headings):
                sheet.set_column(column, column, min(max(len(heading) + 2, 19), WIDEST_COLUMN))
                sheet.write_string(0, column, heading, bold)
            for row, cells in enumerate(table.rows, 1):
                for column, cell in enumerate(cells):
                    write_cell(sheet, row, column, cell, moment if isinstance(cell, datetime) else day)


def write_cell(sheet: Any, row: int, column: int, cell: Cell, date_format: Any) -> None:
    if isinstance(cell, bool):
        sheet.write_boolean(row, column, cell)
    elif isinstance(cell, int | float):
        if cell - cell == 0:  # neither NaN nor infinite
            sheet.write_number(row, column, cell)
    elif isinstance(cell, str):
        # The library takes text in <r> tags for its own markup of rich text.
        sheet.write_string(row, column, f"{cell} " if cell.endswith("</r>") else cell)
    elif isinstance(cell, datetime) and cell.tzinfo:
        sheet.write_datetime(row, column, cell.astimezone(UTC).replace(tzinfo=None), date_format)
    elif cell is not None:
        sheet.write_datetime(row, column, cell, date_format)
