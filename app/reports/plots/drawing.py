"""The look that the figures share, and saving them."""

import warnings
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from app.emg.inputs import Samples
from app.errors import VastusError
from app.recordings.saving import replacing
from app.reports.plots.colours import GRID, INK, MUTED

IMAGE_FORMATS = ("png", "svg", "pdf", "jpg", "jpeg")
PIXEL_COLUMNS = 2000


def new_figure(title: str, height_inches: float) -> Figure:
    figure = Figure(figsize=(11, height_inches), layout="constrained")
    figure.suptitle(title, x=0.01, ha="left", color=INK, fontsize=13, fontweight="bold", parse_math=False)
    return figure


def dress(axes: Axes, title: str, x_label: str, y_label: str) -> None:
    axes.set_title(title, loc="left", color=INK, fontsize=11, parse_math=False)
    axes.set_xlabel(x_label, color=MUTED, parse_math=False)
    axes.set_ylabel(y_label, color=MUTED, parse_math=False)
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(MUTED)
    axes.tick_params(colors=MUTED, labelsize=9)
    axes.grid(axis="y", color=GRID)
    axes.set_axisbelow(True)


def legend_above(axes: Axes, *others: Axes) -> None:
    handles = [handle for each in (axes, *others) for handle in each.get_legend_handles_labels()[0]]
    legend = axes.legend(
        handles=handles, loc="lower right", bbox_to_anchor=(1, 1), ncols=4, frameon=False, borderaxespad=0
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    for line in legend.get_lines():
        line.set_linewidth(2)


def outline(values: Samples, rate_hz: float) -> tuple[Samples, Samples]:
    """Times and values to draw: the least and the greatest of each pixel column, so that no peak is lost."""
    width = values.size // PIXEL_COLUMNS
    if width < 3:
        return np.arange(1, values.size + 1) / rate_hz, values
    starts = np.arange(0, values.size, width)
    extremes = np.column_stack((np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)))
    return np.repeat((starts + width / 2) / rate_hz, 2), extremes.ravel()


def save_figure(figure: Figure, path: Path) -> None:
    image_format = path.suffix.removeprefix(".").lower()
    if image_format not in IMAGE_FORMATS:
        raise VastusError(f"Cannot draw {path.name!r}. End the name in .png, .svg or .pdf.")
    with replacing(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a file's name may be in any script
        figure.savefig(file, format=image_format, dpi=150)
