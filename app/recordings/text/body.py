"""Turns the rows of a table into columns of numbers.

A block of clean rows goes through numpy's parser. In a long table it goes through that for fixed decimals,
or else Arrow's. Any other block is taken cell by cell.
"""

import re
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np

from app.errors import VastusError
from app.recordings.limits import MAX_VALUES, check_size
from app.recordings.options import DecimalMark
from app.recordings.recording import Note, Samples
from app.recordings.text import fixed_point
from app.recordings.text.cells import clock_seconds, decimal_mark, is_missing, is_summary, is_value, number
from app.recordings.text.cursor import LONG_TEXT, Cursor
from app.recordings.text.separators import SPACES, split

# A "sparse" column was empty in the first rows. It may turn out to hold numbers or remarks.
Kind = Literal["number", "clock", "sparse", "text"]
MOST_DAMAGED_SHARE = 0.01
MOST_SUMMARY_ROWS = 20
LONG_TABLE_VALUES = 500_000
PARSING_THREADS = 3
GROWTH = 4
SPARE_ROOM = 1.1  # times the rows that the first block and the size of the text promise


@dataclass
class Body:
    """Collects rows, from one stretch of a file or from several."""

    separator: str
    kinds: Sequence[Kind]
    decimal: DecimalMark | None = None
    rows: int = 0
    _parts: list[Samples] = field(default_factory=list)
    """Each column's values, and room for more."""
    _damaged_lines: int = 0
    _first_damage: str = ""
    _text_lines: list[tuple[int, int, str]] = field(default_factory=list)
    _cut_line: int | None = None
    _summary: tuple[int, int] | None = None
    """The row and the line at which figures worked out from the samples may begin."""

    def __post_init__(self) -> None:
        check_size(len(self.kinds), 0)
        self._parts = [np.empty(0) for _ in self.kinds]
        self._read = [index for index, kind in enumerate(self.kinds) if kind != "text"]
        self._needed = [index for index, kind in enumerate(self.kinds) if kind in ("number", "clock")]

    def read(self, cursor: Cursor, until: re.Pattern[str] | None = None) -> "Body":
        # The quick parsers let go of the interpreter, so other cores parse blocks while the next are read.
        waiting: deque[tuple[int, str, Future[list[Samples] | None] | None]] = deque()
        with ThreadPoolExecutor(PARSING_THREADS) as threads:
            for first_line, block in cursor.blocks(until):
                if not (self.rows or until):
                    self._make_room(round(SPARE_ROOM * cursor.size * block.count("\n") / len(block)))
                is_long = cursor.size > LONG_TEXT or self.rows * len(self._read) > LONG_TABLE_VALUES
                # The first rows settle the decimal mark, so they go the slower way.
                parse = self._long_table_parser(block) if is_long and self.rows else None
                waiting.append((first_line, block, threads.submit(parse) if parse else None))
                while len(waiting) > (PARSING_THREADS if parse else 0):
                    self._add(*waiting.popleft())
            for each in waiting:
                self._add(*each)
        return self

    def _add(self, first_line: int, block: str, parsing: Future[list[Samples] | None] | None) -> None:
        columns = (parsing and parsing.result()) or self._of_block(block, first_line)
        stop = self.rows + len(columns[0])
        check_size(0, stop * len(self._read))
        if len(self._parts[self._read[0]]) < stop:
            self._make_room(max(stop, GROWTH * self.rows))
        for index, column in zip(self._read, columns, strict=True):
            self._parts[index][self.rows : stop] = column
        self.rows = stop

    def _make_room(self, rows: int) -> None:
        for index in self._read:
            earlier = self._parts[index][: self.rows]
            self._parts[index] = np.empty(min(rows, MAX_VALUES // len(self._read)))
            self._parts[index][: self.rows] = earlier

    def _summary_rows(self) -> int:
        below = self.rows - self._summary[0] if self._summary else 0
        return below if below <= min(MOST_SUMMARY_ROWS, self.rows // 10) else 0

    def columns(self) -> list[Samples]:
        """One array for each column, empty for a column of text. It can be called once."""
        if self._damaged_lines > max(3, MOST_DAMAGED_SHARE * self.rows):
            raise VastusError(
                f"{self._damaged_lines:,} of its {self.rows:,} rows cannot be read. {self._first_damage}. "
                "Correct or remove those rows, or export the recording again."
            )
        columns = []
        while self._parts:
            column = self._parts.pop(0)[: self.rows - self._summary_rows()]
            column[np.isinf(column)] = np.nan
            columns.append(column)
        return columns

    def notes(self) -> tuple[Note, ...]:
        notes = []
        samples = self.rows - self._summary_rows()
        if self._summary and samples < self.rows:
            notes.append(Note("skipped_lines", f"The summary from line {self._summary[1]} on was left out."))
        if self._damaged_lines:
            message = f"Unreadable rows count as missing ({self._damaged_lines:,}). {self._first_damage}."
            notes.append(Note("damaged_rows", message))
        if among_rows := [(line, text) for row, line, text in self._text_lines if 0 < row < samples]:
            line, text = among_rows[0]
            message = f"Text among the rows was passed over, first in line {line}: {text[:40]!r}."
            notes.append(Note("skipped_lines", message))
        if self._cut_line:
            notes.append(Note("cut_line", f"The last line, {self._cut_line}, is cut short and was left out."))
        return tuple(notes)

    def _long_table_parser(self, block: str) -> Callable[[], list[Samples] | None] | None:
        is_plain = "clock" not in self.kinds and self.separator != SPACES and block.endswith("\n")
        width = block.count(self.separator, 0, block.find("\n")) + 1
        if not (is_plain and self._read[-1] < width <= len(self.kinds)):
            return None
        if self.decimal is None and "." in block:
            return None
        mark = "," if self.decimal == "comma" else "."
        return partial(_parsed_quickly, block, self.separator, mark, width, self._read)

    def _of_block(self, block: str, first_line: int) -> list[Samples]:
        lines = block.split("\n")
        if (last := lines.pop()) and self._is_cut(last, lines[-50:]):
            self._cut_line = first_line + len(lines)
            block = block[: -len(last)]
        elif last:
            lines.append(last)
        if self.decimal is None and ("." in block or ("," in block and self.separator != ",")):
            marked = [line for line in lines if "." in line or "," in line]
            self.decimal = self._decimal_of(lines[:100] + marked[:100] + marked[-100:])
        return self._clean(block, lines) or self._cell_by_cell(lines, first_line)

    def _decimal_of(self, lines: list[str]) -> DecimalMark | None:
        rows = [split(line, self.separator) for line in lines]
        return decimal_mark([row[index] for row in rows if index < len(row)] for index in self._read)

    def _is_cut(self, last: str, before: list[str]) -> bool:
        """Whether a last line with no line ending stops short of the lines above it."""
        cells = split(last, self.separator)
        above = [split(line, self.separator) for line in before if line.strip()]
        if not above or not any(map(is_value, cells[:2])):
            return bool(above) and last.strip() in ("-", "+")
        if len(cells) < len(above[-1]):
            return len(cells) <= max(self._needed, default=0)
        if len(cells) - 1 not in self._needed:
            return False
        if not is_value(cells[-1]):
            return not is_missing(above[-1][-1])
        # In a column with a fixed number of decimals, a number with fewer has lost its end.
        ends = {ending(row[-1]) for row in above if is_value(row[-1])}
        return len(above) >= 10 and len(ends) == 1 and len(ending(cells[-1])) < len(ends.pop())

    def _clean(self, block: str, lines: list[str]) -> list[Samples] | None:
        if "clock" in self.kinds or not block.strip():
            return None
        if self.decimal == "comma":
            if "." in block or self.separator == ",":
                return None
            lines = block.replace(",", ".").split("\n")
        first = split(next(line for line in lines if line.strip()), self.separator)
        whole = len(first) == len(self._read) == len(self.kinds)
        if not whole and ('"' in block or not self._has_even_rows(block, len(first))):
            return None
        try:
            table = np.loadtxt(
                lines,
                delimiter=None if self.separator == SPACES else self.separator,
                usecols=None if whole else self._read,
                comments=None,
                ndmin=2,
            )
        except ValueError:
            return None
        return list(table.T)

    def _has_even_rows(self, block: str, width: int) -> bool:
        """numpy does not count the cells of a row when it picks columns."""
        return width <= len(self.kinds) + 1 and block.count(self.separator) == (width - 1) * block.count("\n")

    def _cell_by_cell(self, lines: list[str], first_line: int) -> list[Samples]:
        width = len(self.kinds)
        rows: list[list[str]] = []
        line_numbers, short = [], []
        damage: dict[int, str] = {}
        least = max(self._needed, default=0) + 1
        for line_number, line in enumerate(lines, first_line):
            cells = split(line, self.separator)
            is_labelled = self._labels_a_summary(cells)
            if is_labelled:
                row = self.rows + len(rows)
                if not self._summary or row - self._summary[0] > MOST_SUMMARY_ROWS:
                    self._summary = row, line_number
            if is_labelled or not self._is_row(cells):
                if any(map(str.strip, cells)) and len(self._text_lines) < 1000:
                    self._text_lines.append((self.rows + len(rows), line_number, line.strip()))
                continue
            if len(cells) < least:
                short.append(len(rows))
            if len(cells) > width and self.kinds[-1] != "text" and any(map(is_value, cells[width:])):
                damage[line_number] = f"has {len(cells)} cells where the others have {width}"
                cells = []
            rows.append(cells + [""] * (width - len(cells)) if len(cells) < width else cells)
            line_numbers.append(line_number)
        # Many writers leave out the empty cells at the end of a row. A rare short row has lost some bytes.
        if len(short) < 0.02 * len(rows):
            for row in short:
                if row + 1 < len(rows) and row + 1 not in short:
                    damage[line_numbers[row]] = "has too few cells"
                    rows[row] = [""] * width
        columns = [
            self._column(index, [row[index] for row in rows], line_numbers, damage) for index in self._read
        ]
        if damage and not self._damaged_lines:
            self._first_damage = f"Line {min(damage)} {damage[min(damage)]}"
        self._damaged_lines += len(damage)
        return columns

    def _labels_a_summary(self, cells: list[str]) -> bool:
        """Whether "Mean" or the like stands where a number belongs. In a column of remarks it is a remark."""
        for index in self._needed:
            if index < len(cells) and not cells[index][-1:].isdigit() and is_summary(cells[index]):
                return True
        return False

    def _is_row(self, cells: list[str]) -> bool:
        """A row holds a value, or says that its values are missing. Blank lines and remarks do neither."""
        for index in self._read:
            if index < len(cells) and cells[index].strip()[-1:].isdigit() and is_value(cells[index]):
                is_remark = cells[0].lstrip().startswith(("#", "%", "//")) and not is_missing(cells[0])
                return index == self._read[0] or not is_remark
        filled = [cells[index] for index in self._read if index < len(cells) and cells[index].strip()]
        return any(map(is_value, filled)) or (bool(filled) and all(map(is_missing, filled)))

    def _column(
        self, index: int, cells: list[str], line_numbers: list[int], damage: dict[int, str]
    ) -> Samples:
        kind = self.kinds[index]
        if kind != "clock" and (self.decimal != "comma" or not any("." in cell for cell in cells)):
            plain = [cell.replace(",", ".") for cell in cells] if self.decimal == "comma" else cells
            try:
                return np.array([float(cell.strip() or "nan") for cell in plain])
            except ValueError:
                pass
        parse: Callable[[str], float] = (
            clock_seconds if kind == "clock" else partial(number, decimal=self.decimal)
        )
        values = np.full(len(cells), np.nan)
        for row, cell in enumerate(cells):
            try:
                values[row] = parse(cell)
            except ValueError:
                if kind != "sparse":
                    damage.setdefault(line_numbers[row], f"has {cell.strip()[:40]!r} in column {index + 1}")
        return values


def _parsed_quickly(
    block: str, separator: str, decimal_mark: str, width: int, read: Sequence[int]
) -> list[Samples] | None:
    if columns := fixed_point.parsed(block, separator, decimal_mark, width, read):
        return columns
    from app.recordings.text import long_tables

    return long_tables.parsed(block, separator, decimal_mark, width, read)


def ending(cell: str) -> str:
    """The shape of a number from its decimal mark on: -12.50e-03 gives .00e000."""
    return re.sub(r"[\d+-]", "0", re.sub(r"^[-+]?\d*", "", cell.strip()))
