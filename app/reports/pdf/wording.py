"""Numbers, dates and users' text as a report prints them. What is unknown is a dash, never 0."""

import math
import unicodedata
from dataclasses import dataclass
from datetime import date, datetime
from typing import Self

from app.emg.result import RangeOfMotion
from app.emg.units import to_microvolts
from app.reports.progress.items import local_time

UNKNOWN = "–"
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
_TURNS_DIRECTION = {"LRE", "RLE", "LRO", "RLO", "PDF", "LRI", "RLI", "FSI", "PDI"}


def number(value: float | None, decimals: int = 0, unit: str = "") -> str:
    if value is None:
        return UNKNOWN
    digits = f"{value:z,.{decimals}f}" if abs(value) < 1e10 else f"{value:.3g}"
    gap = "" if unit in ("", "°", "%") else "\u00a0"
    return f"{digits.replace('-', '−')}{gap}{unit}"


def brief(value: float | None, unit: str = "") -> str:
    """With a decimal only where it says something: 2.5 kg, but 3 kg and 228 µV."""
    return number(value, int(value is not None and abs(value) < 20 and round(value, 1) % 1 != 0), unit)


def span(least: float | None, most: float | None) -> str:
    """A range of angles."""
    return UNKNOWN if least is None or most is None else f"{number(least)} to {number(most, 0, '°')}"


def flexion(motion: RangeOfMotion | None) -> str:
    return span(motion.min_deg, motion.max_deg) if motion else UNKNOWN


def percent(share: float | None) -> str:
    return number(share and 100 * share, 0, "%")


def pain(before: int | None, after: int | None) -> str:
    return UNKNOWN if before is None and after is None else f"{number(before)} / {number(after)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def day(on: date, *, year: bool = True) -> str:
    return f"{on.day} {_MONTHS[on.month - 1]}{f' {on.year}' if year else ''}"


def moment(at: datetime) -> str:
    local = local_time(at)
    return f"{day(local)}, {local:%H:%M}"


def own_words(text: str, most_characters: int) -> str:
    """Users' text on one line. It keeps its own direction, and cannot turn the words around it."""
    kept = "".join(
        character
        for character in " ".join(text.split())
        if unicodedata.category(character) not in ("Cc", "Cs")
        and unicodedata.bidirectional(character) not in _TURNS_DIRECTION
    )
    if len(kept) > most_characters:
        kept = f"{kept[: most_characters - 1]}…"
    runs_leftwards = any(unicodedata.bidirectional(character) in ("R", "AL") for character in kept)
    return f"\u2068{kept}\u2069" if runs_leftwards else kept


@dataclass(frozen=True)
class Amplitudes:
    """How to print a set of amplitudes, as the dashboard does: in µV up to 10 mV, to three figures."""

    unit: str
    factor: float
    decimals: int

    @classmethod
    def reaching(cls, largest: float | None, unit: str | None) -> Self:
        shown, factor, size = own_words(unit or "", 12), 1.0, abs(largest or 0)
        if microvolts := to_microvolts(unit):
            shown, factor = ("µV", microvolts) if size * microvolts < 1e4 else ("mV", microvolts / 1e3)
        three_figures = 2 - math.floor(math.log10(size * factor)) if size else 0
        return cls(shown, factor, min(max(three_figures, 0), 9))

    @property
    def axis_unit(self) -> str:
        return self.unit or "unknown unit"

    def digits(self, value: float | None) -> str:
        return number(value and value * self.factor, self.decimals)

    def text(self, value: float | None) -> str:
        return number(value and value * self.factor, self.decimals, self.unit)
