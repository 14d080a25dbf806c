"""The views of Sengchuai et al. (2024), and the knee angle on the same time axis."""

from bisect import bisect_right
from collections.abc import Iterable, Sequence

import numpy as np

from app.emg.angle import flexion_from
from app.emg.curves import curves
from app.emg.inputs import Samples, Signal
from app.emg.result import Result, RoundResult
from app.reports.pdf.charts import Axis, Chart, Colour
from app.reports.pdf.wording import Amplitudes
from app.storage.plans import SessionPlan

COLUMNS = 900  # about 130 to the inch
MOST_DISTINCT_ROUNDS = 40  # with more there is no room to shade each, or to give each its bars
MUSCLE_LEGEND: list[tuple[Colour, str]] = [("vl", "VL"), ("vm", "VM")]


class _Outline:
    """The least and the greatest sample of each column, so that no peak is lost."""

    def __init__(self, samples: Samples, rate_hz: float, factor: float = 1.0) -> None:
        width = -(-len(samples) // COLUMNS)
        starts = np.arange(0, len(samples), width)
        self.times_s: list[float] = ((starts + (width + 1) / 2) / rate_hz).tolist()
        self._half_s = (width - 1) / 2 / rate_hz
        self.lows: list[float] = (factor * np.fmin.reduceat(samples, starts)).tolist()
        self.highs: list[float] = (factor * np.fmax.reduceat(samples, starts)).tolist()

    def extremes(self, rounds: Sequence[RoundResult]) -> list[float]:
        """Of the columns that lie wholly within one of these rounds."""
        starts_s = [each.start_s for each in rounds]
        return [
            value
            for at, *pair in self.band()
            if (place := bisect_right(starts_s, at - self._half_s))
            and at + self._half_s <= rounds[place - 1].end_s
            for value in pair
        ]

    def band(self) -> Iterable[tuple[float, float, float]]:
        return zip(self.times_s, self.lows, self.highs, strict=True)

    def line(self) -> Iterable[tuple[float, float]]:
        """Through both extremes of each column, in the order of the curve's own rise or fall."""
        last = 0.0
        for at, low, high in self.band():
            first, last = (low, high) if abs(last - low) <= abs(last - high) else (high, low)
            yield from ((at, first), (at, last))


def time_charts(signal: Signal, plan: SessionPlan, result: Result, scale: Amplitudes) -> list[Chart]:
    rate_hz = signal.source.sample_rate_hz
    time = Axis.between(0, len(signal) / rate_hz, 10)
    lines = curves(signal, plan.timeline.spans_for_analysis(), plan.processing)
    vl, vm, vl_rms, vm_rms, delta = (
        _Outline(samples, rate_hz, scale.factor)
        for samples in (signal.vl, signal.vm, lines.vl_rms, lines.vm_rms, lines.delta)
    )

    def chart(title: str, unit: str, outlines: list[_Outline], legend: list[tuple[Colour, str]]) -> Chart:
        values = [value for each in outlines for value in each.lows + each.highs]
        telling = [value for each in outlines for value in each.extremes(telling_rounds(result))]
        made = _scaled(title, unit, time, values, telling, legend)
        for each in result.rounds[1::2] if len(result.rounds) <= MOST_DISTINCT_ROUNDS else ():
            made.fill("band", "muted", [(at, made.y.low, made.y.high) for at in (each.start_s, each.end_s)])
        return made

    raw = chart("Raw EMG", scale.axis_unit, [vl, vm], MUSCLE_LEGEND)
    layers: list[tuple[Colour, _Outline]] = [("vl", vl), ("vm", vm)]
    if (result.vm_vl_ratio or 0) > 1:  # the stronger muscle goes behind
        layers.reverse()
    for colour, outline in layers:
        raw.fill("area", colour, outline.band())

    rms = chart("RMS", scale.axis_unit, [vl_rms, vm_rms], MUSCLE_LEGEND)
    rms.add("line", "vl", vl_rms.line())
    rms.add("line", "vm", vm_rms.line())

    total = _Outline(lines.delta_sum, rate_hz)
    legend: list[tuple[Colour, str]] = [
        ("delta", "|VL − VM|"),
        ("angle", f"Running sum, {sum_unit(result)} (right)"),
    ]
    difference = chart("Delta RMS", scale.axis_unit, [delta], legend)
    difference.right = Axis.around(total.highs)
    difference.add("dashes", "angle", zip(total.times_s, total.highs, strict=True), difference.right)
    difference.add("line", "delta", delta.line())

    if not (flexion := flexion_from(signal.angle_deg, signal.source)):
        return [raw, rms, difference]
    angle = _Outline(flexion.deg, rate_hz / flexion.frame_samples)
    knee = chart("Knee flexion", "degrees; 0 is straight", [angle], [])
    knee.add("line", "angle", angle.line())
    return [raw, rms, difference, knee]


def maxima_chart(result: Result, scale: Amplitudes) -> Chart:
    peaks = [
        [peak and peak * scale.factor for peak in (each.vl_rms_max, each.vm_rms_max)]
        for each in result.rounds
    ]
    rounds = Axis.between(0.4, len(peaks) + 0.6, 8, least_step=1)
    values = [peak for pair in peaks for peak in pair if peak]
    telling = [
        peak * scale.factor
        for each in telling_rounds(result)
        for peak in (each.vl_rms_max, each.vm_rms_max)
        if peak
    ]
    chart = _scaled("Round maxima", scale.axis_unit, rounds, values, telling, [])
    for muscle, (colour, _) in enumerate(MUSCLE_LEGEND):
        own = [(each, pair[muscle]) for each, pair in zip(result.rounds, peaks, strict=True)]
        if len(own) > MOST_DISTINCT_ROUNDS:
            chart.add("line", colour, [(each.round, peak if each.trusted else None) for each, peak in own])
            continue
        for each, peak in own:
            left = each.round - 0.36 + 0.38 * muscle
            chart.bar(colour, left, left + 0.34, peak, faint=not each.trusted)
    return chart


def telling_rounds(result: Result) -> list[RoundResult]:
    """Those that set the scale: the trusted ones, if there are any."""
    return [each for each in result.rounds if each.trusted] or result.rounds


def _scaled(
    title: str,
    unit: str,
    x: Axis,
    values: list[float],
    telling: list[float],
    legend: list[tuple[Colour, str]],
) -> Chart:
    """A fault far above the telling values is cut off, or it would flatten all the rest."""
    whole, narrow = Axis.around(values), Axis.around(telling)
    if any(value > 0 for value in telling) and whole.high - whole.low > 2 * (narrow.high - narrow.low):
        return Chart(title, f"{unit}; cut off at the edge", x, narrow, legend)
    return Chart(title, unit, x, whole, legend)


def sum_unit(result: Result) -> str:
    """The Delta sum keeps the result's unit, since in µV it would run to millions."""
    return "µV" if result.unit == "uV" else result.unit or "unknown unit"
