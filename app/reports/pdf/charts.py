"""Charts as marks on a unit square, with (0, 0) at the bottom left. templates/chart.typ draws them."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, Literal, Self

from app.reports.pdf.wording import number

Colour = Literal["vl", "vm", "delta", "angle", "accent", "muted"]  # of the template's palette
XY = tuple[float, float]

OVERHANG = 0.4  # of a step


@dataclass(frozen=True)
class Axis:
    low: float
    high: float
    ticks: list[tuple[float, str]]  # places from 0 to 1, and their labels

    @classmethod
    def around(cls, values: Iterable[float | None], steps: int = 4, least_step: float = 0) -> Self:
        """It holds all the values, and zero."""
        known = [0.0, *(value for value in values if value is not None and math.isfinite(value))]
        low, high = min(known), max(known) if any(known) else 1.0
        step = max(_round_step((high - low) / steps), least_step)
        # A value just past a tick, such as a knee at -1°, gets a little room instead of a whole step.
        bottom, top = math.floor(low / step + OVERHANG) * step, math.ceil(high / step - OVERHANG) * step
        return cls._ticked(min(low, bottom), max(high, top), step)

    @classmethod
    def between(
        cls,
        low: float,
        high: float,
        steps: int,
        least_step: float = 0,
        label: Callable[[float], str] | None = None,
    ) -> Self:
        return cls._ticked(low, high, max(_round_step((high - low) / steps), least_step), label)

    @classmethod
    def _ticked(
        cls, low: float, high: float, step: float, label: Callable[[float], str] | None = None
    ) -> Self:
        decimals = min(max(0, -math.floor(math.log10(step) + 1e-9)), 9)
        values = [n * step for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]
        labels = [label(value) if label else number(value, decimals) for value in values]
        return cls(
            low, high, [((v - low) / (high - low), text) for v, text in zip(values, labels, strict=True)]
        )

    def place(self, value: float) -> float:
        return round(min(max((value - self.low) / (self.high - self.low), 0.0), 1.0), 4)


@dataclass(frozen=True)
class Mark:
    """`area` is a solid outline and `band` a faint one."""

    kind: Literal["line", "dashes", "dots", "rings", "area", "band"]
    colour: Colour
    points: list[XY]


@dataclass
class Chart:
    """A value that is None or NaN leaves a gap."""

    title: str
    unit: str
    x: Axis
    y: Axis
    legend: list[tuple[Colour, str]] = field(default_factory=list)
    right: Axis | None = None
    marks: list[Mark] = field(default_factory=list)
    labels: list[tuple[float, float, str]] = field(default_factory=list)  # each stands just below its place

    def add(
        self,
        kind: Literal["line", "dashes", "dots", "rings"],
        colour: Colour,
        points: Iterable[tuple[float, float | None]],
        y: Axis | None = None,
    ) -> None:
        for run in _runs(points):
            self.marks.append(
                Mark(kind, colour, [(self.x.place(at), (y or self.y).place(v)) for at, v in run])
            )

    def fill(
        self, kind: Literal["area", "band"], colour: Colour, points: Iterable[tuple[float, float, float]]
    ) -> None:
        """Between the second and the third number of each point."""
        for run in _runs(points):
            edge = [(at, low) for at, low, _ in run] + [(at, high) for at, _, high in reversed(run)]
            self.marks.append(
                Mark(kind, colour, [(self.x.place(at), self.y.place(value)) for at, value in edge])
            )

    def bar(
        self, colour: Colour, left: float, right: float, height: float | None, *, faint: bool = False
    ) -> None:
        if height:
            self.fill("band" if faint else "area", colour, [(left, 0, height), (right, 0, height)])


def _runs(points: Iterable[Sequence[float | None]]) -> list[list[Any]]:
    """The stretches without a gap."""
    stretches = groupby(
        points, lambda point: all(value is not None and math.isfinite(value) for value in point)
    )
    return [list(run) for whole, run in stretches if whole]


def _round_step(rough: float) -> float:
    """The next 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(rough))
    return next(power * times for times in (1, 2, 5, 10) if power * times >= rough * (1 - 1e-9))
