"""Splits lines into cells, and finds out by which separator."""

import csv
import re

from app.recordings.text.cells import is_missing, is_value

SPACES = " "  # any run of white space
SEPARATORS = ("\t", ";", ",", "|", SPACES)


def split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split() if separator == SPACES else line.split(separator)
    try:
        text = line.strip().replace("\t", " ") if separator == SPACES else line
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def cells_of(line: str, separator: str) -> list[str]:
    """The cells of a header line, trimmed."""
    return [cell.strip() for cell in split(line, separator)]


def separator_of(lines: list[str]) -> str:
    """The separator under which most of the cells in the last of these lines are values."""
    sample = [line for line in lines if re.search(r"\d", line)][-40:]

    def merit(separator: str) -> float:
        rows = [[cell for cell in split(line, separator) if not is_missing(cell)] for line in sample]
        shares = [sum(map(is_value, row)) / len(row) for row in rows if row]
        # Lines that are values when left whole, such as 0,5 or 512 498, are more likely several cells.
        splits = sum(separator in line.strip(" ") for line in sample) > len(sample) / 2
        return sum(shares) * (1 if splits else 0.7)

    best = max(SEPARATORS, key=merit)
    return "\t" if best == "," and is_one_column_with_decimal_commas(lines, sample) else best


def is_one_column_with_decimal_commas(lines: list[str], sample: list[str]) -> bool:
    """Lines such as 12,75 are either one number or two."""
    if sum(not re.fullmatch(r"-?\d+(,\d+([eE][-+]?\d+)?)?", line.strip()) for line in sample[1:-1]) > 1:
        return False
    if any(re.search(r"^-0,|,0\d|\d[eE]", line.strip()) for line in lines if is_value(line)):
        return True
    names = [line for line in lines if line.strip() and not is_value(line)]
    if names and re.search(r"[^\W\d]", names[-1]) and len(names[-1].split()) < 3:
        return "," not in names[-1]
    return sum(line.lstrip().startswith("-") for line in sample) > 3
