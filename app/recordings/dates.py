"""The date in a file's header, which import offers as the date of the session."""

import re
from datetime import datetime

from app.recordings.text.cells import clock_seconds

YEAR_FIRST = re.compile(r"(?<!\d)(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})(?!\d)")
YEAR_LAST = re.compile(r"(?<!\d)(\d{1,2})([-/.])(\d{1,2})\2(\d{4})(?!\d)")
TIME_OF_DAY = re.compile(r"\d{1,2}:\d{1,2}:\d{1,2}(?:[.,]\d+)?(?: ?[AP]M)?")


def date_in(text: str) -> datetime | None:
    """None if there is no date, or if day and month could be either way round."""
    clock = TIME_OF_DAY.search(text)
    if found := YEAR_FIRST.search(text):
        year, month, day = map(int, found.groups())
    elif found := YEAR_LAST.search(text):
        day, month, year = int(found[1]), int(found[3]), int(found[4])
        if month > 12:
            day, month = month, day
        elif day <= 12 and day != month and found[2] != ".":
            return None
    else:
        return None
    minutes, second = divmod(int(clock_seconds(clock[0])) if clock else 0, 60)
    try:
        return plausible(datetime(year, month, day, minutes // 60, minutes % 60, second))  # noqa: DTZ001
    except ValueError:
        return None


def plausible(moment: datetime) -> datetime | None:
    """Formats write 1904, 1970 or 1985 when they know no date."""
    return moment if moment.year > 1985 else None
