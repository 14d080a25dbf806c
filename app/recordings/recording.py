"""What every file format is read into."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

Samples = NDArray[np.float64]


@dataclass(frozen=True)
class Note:
    """Something that the reader left out, repaired or assumed. It becomes a warning of the result."""

    code: str
    message: str


@dataclass(frozen=True, eq=False)
class Channel:
    """Evenly spaced samples, NaN where one is missing. What the file does not state is None."""

    name: str
    values: Samples
    unit: str | None = None
    sample_rate_hz: float | None = None
    start_s: float = 0.0
    """The time of the first sample, on a clock that the recording's channels share."""
    description: str = ""
    """A second name, where the format has one: a sensor, a sheet or a group."""
    no_rate_because: str = "the file states none and has no time column"
    rails: tuple[float, float] | None = None
    """The least and the greatest value that the converter can give."""
    count_scale: tuple[float, float] | None = None
    """For converter counts: the count at zero volts, and the microvolts of one count."""
    notes: tuple[Note, ...] = ()

    @np.errstate(over="ignore")
    def rms(self) -> float | None:
        present = self.values[~np.isnan(self.values)]
        return float(np.sqrt(np.mean(np.square(present)))) if present.size else None


@dataclass(frozen=True, eq=False)
class Recording:
    format: str
    channels: tuple[Channel, ...]
    notes: tuple[Note, ...] = ()
    started_at: datetime | None = None
    """As the file states it, which is usually local time with no zone."""

    def listing(self, most: int = 40) -> str:
        """The channels with their numbers, for a message."""
        shown = [f"{number} {channel.name!r}" for number, channel in enumerate(self.channels[:most], 1)]
        rest = len(self.channels) - most
        return ", ".join(shown) + (f" and {rest} more" if rest > 0 else "")


def told_apart(channels: Iterable[Channel]) -> tuple[Channel, ...]:
    """Gives channels that share a name their description, and failing that their number."""
    named = [
        replace(
            c, name=printable(c.name), description=printable(c.description), unit=c.unit and printable(c.unit)
        )
        for c in channels
    ]
    uses = Counter(channel.name for channel in named)
    named = [
        replace(c, name=f"{c.name} ({c.description})") if uses[c.name] > 1 and c.description else c
        for c in named
    ]
    uses = Counter(channel.name for channel in named)
    return tuple(
        replace(c, name=f"{c.name} #{number}") if uses[c.name] > 1 else c for number, c in enumerate(named, 1)
    )


def printable(text: str) -> str:
    """One short line with no control characters, so that it is safe in a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text[:200]).strip()


def without_padding(values: Samples) -> Samples:
    """Drops the empty cells below a column that ends before the others do."""
    if not values.size or not np.isnan(values[-1]):
        return values
    present = np.flatnonzero(~np.isnan(values))
    return values[: present[-1] + 1 if present.size else 0]
