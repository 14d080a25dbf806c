"""What one cell of a table can be: a number, a clock time, a mark for "missing", or text."""

import math
import re
from collections.abc import Iterable

from app.errors import VastusError
from app.recordings.options import DecimalMark

MISSING = frozenset(
    {"", "nan", "-nan", "na", "n/a", "#n/a", "#nv", "null", "none", "-", "--", "?", ".", "ovf"}
    | {"inf", "-inf", "+inf", "infinity", "-infinity", "#num!", "#value!", "#div/0!", "#ref!", "#name?"}
)
PLAIN_SIGNS = str.maketrans(
    {"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "’": "'", "٫": ".", "．": ".", "－": "-"}
)
NUMBER = re.compile(r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?")
GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,' ])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?")
# A spreadsheet's number format can write -0.25 as (0.25) or 0.25-.
LEDGER_NEGATIVE = re.compile(r"\((\d+[.,]\d+)\)|(\d+[.,]\d+)-")
EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
CLOCK = re.compile(
    r"(?:\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}[T_, ]\s*|0 days )?"
    r"(?:(\d{1,3}):)?(\d{1,2}):(\d{1,2})(?:[.,:](\d+))?\s*([AaPp][Mm])?\s*(?:Z|UTC|[-+]\d\d:?\d\d)?"
)
SUMMARY = re.compile(
    r"\W*(?:mean|average|avg|median|max(?:imum)?|min(?:imum)?|peak|rms|sd|std|stdev|sum|total|summary"
    r"|mittelwert|summe|moyenne|media|promedio)\b",
    re.IGNORECASE,
)


def tidy(cell: str) -> str:
    """Without padding and typographic signs, or the quotes by which a spreadsheet keeps it as text."""
    cell = (cell if cell.isascii() else cell.translate(PLAIN_SIGNS)).strip().removeprefix("=").strip("\"' ")
    if cell.endswith((")", "-")) and (negative := LEDGER_NEGATIVE.fullmatch(cell)):
        return f"-{negative[1] or negative[2]}"
    return cell


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in MISSING


def is_number(cell: str) -> bool:
    cell = tidy(cell)
    return bool(NUMBER.fullmatch(cell) or GROUPED.fullmatch(cell))


def is_clock(cell: str) -> bool:
    return ":" in cell and bool(CLOCK.fullmatch(tidy(cell)))


def is_summary(cell: str) -> bool:
    """Whether it labels a figure that someone worked out from the samples."""
    return bool(SUMMARY.match(cell))


def is_value(cell: str) -> bool:
    return is_number(cell) or is_clock(cell)


def number(cell: str, decimal: DecimalMark | None = None) -> float:
    """NaN for a missing value, and ValueError for text. `decimal` settles what 1,234 and 1.234 are."""
    cell = tidy(cell)
    if cell.lower() in MISSING:
        return math.nan
    if grouped := GROUPED.fullmatch(cell):
        thousands = {"point": ",", "comma": ".", None: ""}[decimal]
        if grouped[1] == thousands or not EITHER_WAY.fullmatch(cell):
            cell = cell.replace(grouped[1], "")
    return float(cell.replace(",", "."))


def clock_seconds(cell: str) -> float:
    """Seconds since midnight. NaN for a missing value, and ValueError for text."""
    if not (clock := CLOCK.fullmatch(cell) or CLOCK.fullmatch(tidy(cell))):
        if is_missing(cell):
            return math.nan
        raise ValueError(cell)
    hours, minutes, seconds, fraction, half_day = clock.groups()
    hour = int(hours or 0)
    if half_day:
        hour = hour % 12 + (12 if half_day.lower() == "pm" else 0)
    return hour * 3600 + int(minutes) * 60 + float(f"{seconds}.{fraction or 0}")


def decimal_mark(columns: Iterable[Iterable[str]]) -> DecimalMark | None:
    """The mark that the cells prove. None if they use neither or both, which lets either stand for it."""
    proven: set[str] = set()
    doubtful = None
    for column in columns:
        cells = [cell for cell in map(tidy, column) if is_number(cell)]
        marks: set[str] = set()
        for cell in cells:
            if EITHER_WAY.fullmatch(cell):
                continue
            grouped = GROUPED.fullmatch(cell)
            marks |= {grouped[2]} - {None} if grouped else set(cell) & {".", ","}
        proven |= marks
        if not marks and any(re.fullmatch(r"[-+]?[1-9]\d\d", cell) for cell in cells):
            doubtful = next((cell for cell in cells if EITHER_WAY.fullmatch(cell)), doubtful)
    if doubtful and not proven:
        raise VastusError(
            f"The value {doubtful} stands among whole numbers, so its mark may be for decimals or for "
            "thousands. Say which mark is the decimal one with --decimal point or --decimal comma."
        )
    return "point" if proven == {"."} else "comma" if proven == {","} else None
