"""Finds the table in the first lines of a text: its columns, its headings and its first row."""

import re
from collections import Counter
from dataclasses import dataclass

from app.errors import VastusError
from app.recordings.text.body import Kind
from app.recordings.text.cells import is_clock, is_missing, is_number, is_value, tidy
from app.recordings.text.headings import carried_right, is_unit, name_and_unit, unit_of
from app.recordings.text.separators import SEPARATORS, SPACES, cells_of, separator_of

Row = list[str]
RATE_CELL = re.compile(r"(\d+(?:[.,]\d+)?) ?Hz", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    separator: str
    kinds: list[Kind]
    names: list[str]
    """One for each column, empty where it has no heading."""
    units: list[str | None]
    first_row: int
    """How many lines stand above the values."""


def layout_of(lines: list[str]) -> Layout:
    separator = separator_of(lines)
    rows = [cells_of(line, separator) for line in lines]
    kinds = kinds_of(rows)
    first_row = first_row_of(rows, kinds)
    above = [index for index in range(first_row) if re.search(r"[^\W_]|°", lines[index])]
    headings = {index: heading_row(lines[index], separator, kinds) for index in above[-8:]}
    names, units, names_line = [""] * len(kinds), [""] * len(kinds), None
    for index, row in reversed(headings.items()):
        filled = [cell for cell in row or rows[index] if cell]
        if all(RATE_CELL.fullmatch(cell) or is_value(cell) or is_missing(cell) for cell in filled):
            continue
        if is_damaged_data(rows[index]):
            continue
        if sum(map(is_unit, filled)) > len(filled) / 2 and not any(units):
            units = row or (rows[index] if separator != SPACES else units)
        elif row and names_line is None:
            names, names_line = row, index
        elif names_line is not None and heads_groups(rows[index], names):
            groups = carried_right(padded(rows[index], len(names)))
            names = [f"{group} {name}".strip() for group, name in zip(groups, names, strict=True)]
        elif row and len(set(filled)) > len(set(names) - {""}) and len(set(names)) < len(names):
            names = [f"{upper} {lower}".strip() for upper, lower in zip(row, names, strict=False)]
    if names_line is None:
        check_for_split_decimals(rows, first_row, kinds, separator)
        if is_numbering(rows[first_row], rows[first_row + 1 : first_row + 20]):
            names, first_row = rows[first_row], first_row + 1
    else:
        below = range(names_line + 1, first_row + 1)
        first_row = next(i for i in below if is_data(rows[i], kinds) or is_damaged_data(rows[i]))
    kinds += ["sparse"] * (len(names) - len(kinds))
    parts = [name_and_unit(name) for name in padded(names, len(kinds))]
    stated = [unit_of(cell) or unit for cell, (_, unit) in zip(padded(units, len(kinds)), parts, strict=True)]
    return Layout(separator, kinds, [name for name, _ in parts], stated, first_row)


def heads_groups(row: Row, names: Row) -> bool:
    """Whether merged cells, such as Left and Right, stand over repeats of one set of headings."""
    starts = [index for index, cell in enumerate(row[: len(names)]) if cell]
    if len(starts) < 2 or (width := starts[1] - starts[0]) < 2:
        return False
    groups = [sorted(names[start : start + width]) for start in starts]
    return all(group == groups[0] for group in groups)


def padded(row: Row, width: int) -> Row:
    return (row + [""] * width)[:width]


def kinds_of(rows: list[Row]) -> list[Kind]:
    """Judges each column by the later rows, which lie below any header."""
    with_values = [row for row in rows if any(map(is_value, row))]
    sample = with_values[len(with_values) // 2 :][-100:]
    if not sample:
        raise VastusError("It holds no rows of numbers. Export the samples as a table, a row for each.")
    widths = Counter(len(row) for row in sample)
    width = max(width for width, count in widths.items() if count >= max(widths.values()) / 15)
    kinds: list[Kind] = []
    for index in range(width):
        cells = [row[index] for row in sample if index < len(row) and not is_missing(row[index])]
        if not cells:
            kinds.append("sparse")
        elif sum(map(is_number, cells)) >= len(cells) / 4:  # damaged rather than text, so it is reported
            kinds.append("number")
        else:
            kinds.append("clock" if sum(map(is_clock, cells)) >= len(cells) / 2 else "text")
    is_prose = kinds.count("text") > 2 * kinds.count("number") and len(with_values) < len(rows) / 2
    if "number" not in kinds or is_prose:
        raise VastusError("It holds no column of numbers. Export the samples as a table, a row for each.")
    return kinds


def is_data(row: Row, kinds: list[Kind]) -> bool:
    needed = [index for index, kind in enumerate(kinds) if kind in ("number", "clock")]
    cells = [row[index] for index in needed if index < len(row)]
    if len(cells) <= len(needed) / 2 or not any(cells):
        return False
    return all(is_value(cell) or is_missing(cell) for cell in cells) and not set("".join(cells)) <= {"-"}


def is_damaged_data(row: Row) -> bool:
    """A row of mostly decimal numbers is no heading, whatever its other cells hold."""
    return sum(is_number(cell) and not cell.isdecimal() for cell in row) > len(row) / 2


def first_row_of(rows: list[Row], kinds: list[Kind]) -> int:
    """The first of several rows of values in succession. One alone may belong to the header."""
    filled = [index for index, row in enumerate(rows) if any(row)]
    for run in (4, 2, 1):
        for position, index in enumerate(filled):
            if all(is_data(rows[later], kinds) for later in filled[position : position + run]):
                return index
    raise VastusError("It holds no whole row of numbers. Export the samples as a table, a row for each.")


def heading_row(line: str, separator: str, kinds: list[Kind]) -> Row | None:
    """The line's cells if they can head these columns. A header may use another separator than its rows."""
    line = re.sub(r"^\s*(?:#+|%+|//)(?![,;\t])\s*", "", line)
    needed = [index for index, kind in enumerate(kinds) if kind in ("number", "clock")]
    row = [tidy(cell) if is_number(cell) else cell for cell in cells_of(line, separator)]
    if len(row) == len(kinds) - 1 > 1 and line.startswith('"') and kinds[-1] != "sparse":
        return ["", *row]  # R gives its column of row numbers no heading
    if separator != SPACES:
        named = sum(index < len(row) and bool(row[index]) for index in needed)
        if (
            len(row) > needed[-1]
            and named > (len(needed) - 1) / 2
            and (named > 1 or len(needed) < 2 or not row[0])
        ):
            return row
    ways = [cells_of(line, other) for other in SEPARATORS if other != SPACES]
    ways += [re.split(r"\s{2,}", line.strip()), re.findall(r"\S+(?:\s+[(\[][^)\]]*[)\]])?", line)]
    if separator == SPACES:
        ways.insert(0, cells_of(line, SPACES))
    elif len(line.split()) > 1 and not any(other in line for other in SEPARATORS if other != SPACES):
        return None  # a title
    return next((row for row in ways if len(row) == len(kinds) and all(row)), None)


def check_for_split_decimals(rows: list[Row], first_row: int, kinds: list[Kind], separator: str) -> None:
    cells = [cell for row in rows[first_row : first_row + 200] for cell in row]
    if separator == "," and "-0" in cells and not any("." in cell for cell in cells) and len(kinds) > 2:
        raise VastusError(
            f"Line {first_row + 1} uses the comma both between columns and within numbers. "
            "Save it again with semicolons or tabs between the columns."
        )


def is_numbering(row: Row, below: list[Row]) -> bool:
    """Whether a first row of 0, 1, 2 or 1, 2, 3 numbers the columns of decimals below it."""
    cells = [cell for cell in row if cell]
    counts = any(cells == [str(first + step) for step in range(len(cells))] for first in (0, 1))
    return (
        counts and len(cells) > 1 and bool(below) and all(re.search("[.,]", "".join(r[-1:])) for r in below)
    )
