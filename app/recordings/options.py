"""What a person can say about a file that the file does not say itself."""

from dataclasses import dataclass
from typing import Literal

from app.errors import VastusError
from app.recordings.limits import MAX_RATE_HZ, MIN_RATE_HZ

Side = Literal["left", "right"]
TimeUnit = Literal["s", "ms", "us", "ns"]
DecimalMark = Literal["point", "comma"]
AngleConvention = Literal["flexion", "negative", "raised", "inner"]


@dataclass(frozen=True)
class ReadOptions:
    """A channel is given by its name or by its number from 1. None leaves a matter to the file."""

    vl: str | None = None
    vm: str | None = None
    angle: str | None = None
    side: Side | None = None
    rate_hz: float | None = None
    unit: str | None = None
    time_unit: TimeUnit | None = None
    decimal: DecimalMark | None = None
    encoding: str | None = None
    sheet: str | None = None
    angle_convention: AngleConvention | None = None

    def __post_init__(self) -> None:
        if self.rate_hz is not None and not MIN_RATE_HZ <= self.rate_hz <= MAX_RATE_HZ:
            raise VastusError(
                f"--rate is {self.rate_hz:g}. Give the samples per second, "
                f"from {MIN_RATE_HZ:g} to {MAX_RATE_HZ:,.0f}."
            )
