"""The four views of Sengchuai et al. (2024): raw EMG, RMS, Delta with its sum, and the round maxima."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from app.emg.curves import curves
from app.emg.inputs import Processing, RoundSpan, Signal
from app.emg.result import Result
from app.reports.plots.colours import GRID, INK, MUTED, VL_COLOUR, VM_COLOUR
from app.reports.plots.drawing import dress, legend_above, new_figure, outline

MOST_LABELLED_ROUNDS = 12


def overview_figure(
    signal: Signal, spans: Sequence[RoundSpan], processing: Processing, result: Result, title: str
) -> Figure:
    rate_hz, unit = signal.source.sample_rate_hz, result.unit or "no stated unit"
    lines = curves(signal, spans, processing)
    figure = new_figure(title, 11)
    raw, rms, delta, maxima = figure.subplots(4)

    dress(raw, "Raw EMG", "", unit)
    dress(rms, f"RMS over {result.window_samples:,} samples, filter: {result.filter}", "", unit)
    for name, colour, samples, levels in (
        ("VL", VL_COLOUR, signal.vl, lines.vl_rms),
        ("VM", VM_COLOUR, signal.vm, lines.vm_rms),
    ):
        raw.plot(*outline(samples, rate_hz), color=colour, label=name, linewidth=0.5, alpha=0.8)
        rms.plot(*outline(levels, rate_hz), color=colour, label=name, linewidth=1.6)

    dress(delta, "Difference of the RMS curves", "Time (s)", unit)
    delta.plot(*outline(lines.delta, rate_hz), color=INK, label="|VL-VM|", linewidth=1.4)
    total = delta.twinx()
    dress(total, "", "", "Sum")
    total.grid(False)
    total.spines["right"].set(visible=True, color=MUTED)
    total.fill_between(
        *outline(lines.delta_sum, rate_hz), color=MUTED, alpha=0.2, linewidth=0, label="Running sum"
    )

    for axes in (raw, rms, delta):
        axes.set_xlim(0, len(signal) / rate_hz)
        for each in result.rounds[1::2] if len(result.rounds) < 100 else ():
            axes.axvspan(each.start_s, each.end_s, color=GRID, alpha=0.45, linewidth=0, zorder=0)
    for axes in (rms, delta, total):
        axes.set_ylim(bottom=0)
    draw_maxima(maxima, result, unit)
    for axes in (raw, rms, maxima):
        legend_above(axes)
    legend_above(delta, total)
    return figure


def draw_maxima(axes: Axes, result: Result, unit: str) -> None:
    doubtful = not all(each.trusted for each in result.rounds)
    dress(
        axes,
        "Maximum RMS per round" + (" (hatched: incomplete or faulty)" if doubtful else ""),
        "Round",
        unit,
    )
    numbers = np.array([each.round for each in result.rounds])
    for name, colour, shift, peaks in (
        ("VL", VL_COLOUR, -0.19, [each.vl_rms_max for each in result.rounds]),
        ("VM", VM_COLOUR, 0.19, [each.vm_rms_max for each in result.rounds]),
    ):
        bars = axes.bar(
            numbers + shift, np.array(peaks, dtype=float), 0.36, color=colour, label=name, linewidth=0
        )
        for bar, each in zip(bars, result.rounds, strict=True):
            if not each.trusted:
                bar.set(hatch="//", edgecolor="white")
        if len(numbers) <= MOST_LABELLED_ROUNDS:
            axes.bar_label(
                bars, ["" if peak is None else f"{peak:.3g}" for peak in peaks], color=INK, fontsize=9
            )
    axes.xaxis.set_major_locator(MaxNLocator(MOST_LABELLED_ROUNDS + 1, integer=True, min_n_ticks=1))
    axes.set_xlim(0.4, max(numbers, default=1) + 0.6)
    axes.margins(y=0.12)
