"""The building blocks of requests and answers, each with its limit."""

from datetime import UTC, date, datetime
from typing import Annotated, Generic, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints

from app.live.views import View
from app.wire.stream import PRINTABLE

T = TypeVar("T")

EARLIEST_YEAR, LATEST_YEAR = 1800, 2200


def _within_our_years(day: date) -> date:
    if not EARLIEST_YEAR <= day.year <= LATEST_YEAR:
        raise ValueError(f"the year must be from {EARLIEST_YEAR} to {LATEST_YEAR}")
    return day


def _in_utc(moment: datetime) -> datetime:
    _within_our_years(moment)
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


Id = Annotated[str, StringConstraints(min_length=1, max_length=64, pattern=PRINTABLE)]
Line = Annotated[str, StringConstraints(strip_whitespace=True, max_length=500, pattern=PRINTABLE)]
FilledLine = Annotated[Line, StringConstraints(min_length=1)]
Notes = Annotated[str, StringConstraints(max_length=20_000, pattern=r"^[^\x00]*$")]
Pain = Annotated[int, Field(ge=0, le=10)]
Day = Annotated[date, AfterValidator(_within_our_years)]
Moment = Annotated[datetime, AfterValidator(_in_utc)]  # one with no zone is taken as UTC


class Body(BaseModel):
    """A request. A field that we do not know is refused, since it may be a misspelt one that matters."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Page(View, Generic[T]):
    items: list[T]
    next: str | None = Field(None, description="The `cursor` for the next page, or null on the last.")
