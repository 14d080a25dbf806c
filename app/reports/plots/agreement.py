"""Two recordings laid over each other, and the Bland-Altman plot of their envelopes."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from app.emg.agreement.alignment import Pair
from app.emg.agreement.comparison import Comparison, levels
from app.emg.agreement.figures import Agreement
from app.emg.inputs import ENVELOPE_S, Samples
from app.reports.plots.colours import INK, MUTED, VL_COLOUR, VM_COLOUR
from app.reports.plots.drawing import dress, legend_above, new_figure, outline


def agreement_figure(found: Comparison, laid: Mapping[str, Pair], title: str) -> Figure:
    """A column for each channel."""
    rate_hz, unit = found.sample_rate_hz, found.unit or "no stated unit"
    figure = new_figure(f"{title} (B moved by {-found.delay_s:+z.3f} s)", 9.5)
    grid = figure.subplots(3, len(found.channels), squeeze=False, height_ratios=(1, 1, 1.3))
    for channel, (samples, envelope, differences) in zip(found.channels, grid.T, strict=True):
        colour = VM_COLOUR if channel.name == "VM" else VL_COLOUR
        a, b = laid[channel.name]
        a_levels, b_levels = levels(a, rate_hz), levels(b, rate_hz)
        dress(samples, f"{channel.name}: samples{r_of(channel.samples)}", "", unit)
        samples.plot(*outline(a, rate_hz), color=colour, linewidth=0.6, label="A")
        samples.plot(*outline(b, rate_hz), color=INK, linewidth=0.4, alpha=0.5, label="B")
        dress(envelope, f"Envelope{r_of(channel.envelope)}", "Time in A (s)", unit)
        times_s = (np.arange(a_levels.size) + 0.5) * ENVELOPE_S
        envelope.plot(times_s, a_levels, color=colour, linewidth=2.2, label="A")
        envelope.plot(times_s, b_levels, color=INK, linewidth=1, linestyle="--", label="B")
        envelope.set_ylim(bottom=0)
        for axes in (samples, envelope):
            axes.set_xlim(0, a.size / rate_hz)
            legend_above(axes)
        dress(
            differences, "Bland-Altman plot of the envelope", f"Mean of A and B ({unit})", f"B - A ({unit})"
        )
        draw_differences(differences, a_levels, b_levels, channel.envelope, colour)
    return figure


def r_of(figures: Agreement | None) -> str:
    if figures is None or figures.pearson_r is None or figures.icc is None:
        return ""
    return f", r {figures.pearson_r:.3f}, ICC {figures.icc:.3f}"


def draw_differences(axes: Axes, a: Samples, b: Samples, figures: Agreement | None, colour: str) -> None:
    axes.scatter((a + b) / 2, b - a, s=14, color=colour, alpha=0.6, linewidths=0)
    if figures is None:
        return
    lines = (
        ("+1.96 SD", figures.upper_limit),
        ("mean", figures.mean_difference),
        ("-1.96 SD", figures.lower_limit),
    )
    for name, level in lines if figures.sd_difference else lines[1:2]:
        if level is not None:
            axes.axhline(
                level,
                color=INK if name == "mean" else MUTED,
                linewidth=1,
                linestyle="-" if name == "mean" else "--",
            )
            where = axes.get_yaxis_transform()
            axes.text(
                1.01, level, f"{name}\n{level:z.3g}", transform=where, va="center", fontsize=9, color=INK
            )
    axes.margins(y=0.12)
