"""A FHIR date or time is the range that its precision gives: `2026-03` is all of that March."""

import re
from datetime import UTC, datetime, timedelta

from app.fhir.refusals import Malformed

# Nothing here lies outside these, and some systems write 0001 and 9999 for "no limit".
EARLIEST, LATEST = datetime(1700, 1, 1, tzinfo=UTC), datetime(2300, 1, 1, tzinfo=UTC)

_WRITTEN = re.compile(
    r"(?P<year>\d{4})(?P<month>-\d\d(?P<day>-\d\d"
    r"(?P<minute>T\d\d:\d\d(?P<second>:\d\d(\.(?P<fraction>\d{1,12}))?)?(Z|[+-]\d\d:\d\d)?)?)?)?",
    re.ASCII,
)


def span(text: str) -> tuple[datetime, datetime]:
    """Its first moment, and the first one after it. With no zone it is in UTC."""
    text = text.replace(" ", "+")  # a zone's plus sign that was not escaped in the address
    try:
        if not (parts := _WRITTEN.fullmatch(text)):
            raise ValueError(text)
        start = datetime.fromisoformat(text if parts["day"] else f"{text}-01-01"[:10])
    except ValueError:
        raise Malformed("A date is written as 2026, 2026-03, 2026-03-01 or 2026-03-01T09:30:00Z.") from None
    if not EARLIEST.year <= start.year < LATEST.year:
        return (EARLIEST, EARLIEST) if start.year < EARLIEST.year else (LATEST, LATEST)
    start = start.astimezone(UTC) if start.tzinfo else start.replace(tzinfo=UTC)
    if parts["second"]:
        return start, start + timedelta(microseconds=10 ** max(6 - len(parts["fraction"] or ""), 0))
    if parts["day"]:
        return start, start + (timedelta(minutes=1) if parts["minute"] else timedelta(days=1))
    if parts["month"]:
        return start, (start + timedelta(days=31)).replace(day=1)
    return start, start.replace(year=start.year + 1)


def moment_of(text: str) -> datetime:
    """One moment to stand for it. For a day that is noon in UTC, which is that day in nearly every zone."""
    return span(text)[0] + timedelta(hours=0 if "T" in text else 12)
