"""The live table of `vastus devices check`."""

import math
import time
from contextlib import suppress

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.table import Column, Table
from rich.text import Text

from app.bridge.checkup import Checkup, Level
from app.bridge.device_link import DeviceLink
from app.bridge.drivers.driver import Rows, Started
from app.bridge.profile import EMG_ROLES
from app.errors import VastusError

DRAW_EVERY_S = 0.2
BAR_CELLS = 16
BAR_DECADES = 4  # rest and effort lie about a hundredfold apart, so the bar is logarithmic


def watch(link: DeviceLink, seconds: float) -> None:
    """For `seconds` from the first sample. Raises if the device fails or sends nothing."""
    checkup: Checkup | None = None
    until_s, drawn_s, peak = math.inf, 0.0, 0.0
    console = Console(highlight=False)
    waiting = Text("Waiting for the device...")
    with (
        Live(waiting, console=console, auto_refresh=False, transient=True) as live,
        suppress(KeyboardInterrupt),
    ):
        while not link.problem and (now_s := time.monotonic()) < until_s:
            for event in link.poll():
                if isinstance(event, Started):
                    checkup = checkup if checkup and checkup.layout == event.layout else Checkup(event.layout)
                    checkup.start(event)
                elif isinstance(event, Rows) and checkup:
                    checkup.take(event, time.monotonic())
                    until_s = min(until_s, now_s + (seconds or math.inf))
            if checkup and checkup.received and console.is_terminal and now_s > drawn_s + DRAW_EVERY_S:
                drawn_s, peak = now_s, max(peak, _strongest(checkup.levels()))
                live.update(report(checkup, peak), refresh=True)
    if checkup and checkup.received:
        console.print(report(checkup, max(peak, _strongest(checkup.levels())), is_sound=not link.problem))
    if link.problem:
        raise VastusError(link.problem)


def report(checkup: Checkup, peak: float, is_sound: bool = True) -> RenderableType:
    layout, measured_hz = checkup.layout, checkup.measured_rate_hz()
    figures = (Column(name, justify="right", min_width=9) for name in ("RMS", "Mean", "Least", "Greatest"))
    table = Table("Channel", "Unit", *figures, "Level", box=None)
    for level in checkup.levels():
        channel, numbers = level.channel, (level.rms, level.mean, level.least, level.greatest)
        cells = ["" if math.isnan(number) else f"{number:.4g}" for number in numbers]
        bar = _bar(level, peak) if channel.role in EMG_ROLES else ""
        table.add_row(plain(channel.name), plain(channel.unit or ""), *cells, bar)
    measured = "not yet measured" if measured_hz is None else f"{measured_hz:.1f} Hz measured"
    lost_percent = 100 * checkup.lost / (checkup.lost + checkup.received)
    warnings = [plain(f"Warning: {message}", "yellow") for message in checkup.warnings()]
    return Group(
        plain(layout.device or "Device", "bold"),
        table,
        f"Rate: {layout.sample_rate_hz:g} Hz declared, {measured}",
        f"Loss: {checkup.lost} of {checkup.lost + checkup.received} samples ({lost_percent:.2f}%)",
        *(warnings or [plain("Quality: good", "green")] * is_sound),
    )


def plain(text: str, style: str = "") -> Text:
    """A device's own words, with no markup or control character in effect."""
    return Text("".join(filter(str.isprintable, text)), style)


def _strongest(levels: list[Level]) -> float:
    return max((x.rms for x in levels if x.channel.role in EMG_ROLES and math.isfinite(x.rms)), default=0.0)


def _bar(level: Level, peak: float) -> str:
    """Full at the amplifier's limit or, where that is unknown, at the strongest level so far."""
    rails = level.channel.rails
    top = (rails[1] - rails[0]) / 2 if rails else peak
    share = 1 + math.log10(min(level.rms / top, 1)) / BAR_DECADES if top and level.rms / top > 0 else 0
    return ("#" * round(BAR_CELLS * share)).ljust(BAR_CELLS, ".")
