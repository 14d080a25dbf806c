"""`vastus compare`: how well two recordings of the same movement agree."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from app.cli.reading import (
    FilterOption,
    JsonOption,
    NotchOption,
    PlotOption,
    RoundSecondsOption,
    RoundsOption,
    print_json,
    with_read_options,
)
from app.errors import VastusError
from app.recordings.options import ReadOptions

command = typer.Typer(add_completion=False)
MAX_DELAY_S = 86_400


def for_b(name: str, metavar: str) -> Any:
    return typer.Option(
        f"--b-{name}", metavar=metavar, help=f"--{name} for B.", rich_help_panel="If B differs"
    )


@command.command()
@with_read_options(without=("angle", "angle_convention"))
def compare(
    reading: ReadOptions,
    a: Annotated[Path, typer.Argument(metavar="A", help="The reference recording.")],
    b: Annotated[Path, typer.Argument(metavar="B", help="The other recording of the same movement.")],
    as_json: JsonOption = False,
    plot: PlotOption = None,
    channel: Annotated[
        str | None, typer.Option(help="Compare this one channel instead of VL and VM.")
    ] = None,
    delay: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="How much later B is. By default it is found.")
    ] = None,
    rounds: RoundsOption = 5,
    round_seconds: RoundSecondsOption = 8.0,
    filter: FilterOption = "none",
    notch: NotchOption = None,
    b_vl: Annotated[str | None, for_b("vl", "CHANNEL")] = None,
    b_vm: Annotated[str | None, for_b("vm", "CHANNEL")] = None,
    b_channel: Annotated[str | None, for_b("channel", "CHANNEL")] = None,
    b_rate: Annotated[float | None, for_b("rate", "HZ")] = None,
    b_unit: Annotated[str | None, for_b("unit", "UNIT")] = None,
) -> None:
    """Align two recordings of one movement, and measure their agreement: r, differences and ICC."""
    from app.emg.agreement import comparison
    from app.emg.inputs import Processing, even_rounds
    from app.recordings.pairing import paired, read_trial
    from app.recordings.saving import check_destination

    if delay is not None and not abs(delay) <= MAX_DELAY_S:
        raise VastusError(f"--delay is {delay:g}. Give seconds, up to {MAX_DELAY_S:,} either way.")
    processing = Processing(filter, notch)
    check_destination(plot, [a, b])
    own: dict[str, Any] = {"vl": b_vl, "vm": b_vm, "rate_hz": b_rate, "unit": b_unit}
    b_reading = replace(reading, **{field: value for field, value in own.items() if value is not None})
    trials = read_trial(a, reading, channel), read_trial(b, b_reading, b_channel or channel)
    pairs, rate_hz = paired(*trials, processing)
    spans = even_rounds(rate_hz, rounds, round_seconds)
    found, laid = comparison.compare(pairs, rate_hz, trials[0].unit, spans, delay)
    notes = [f"{trial.file}: {note}" for trial in trials for note in trial.notes]
    found = replace(found, warnings=found.warnings + notes)

    if plot:
        from app.reports.plots.agreement import agreement_figure
        from app.reports.plots.drawing import save_figure

        save_figure(agreement_figure(found, laid, f"A: {a.name}, B: {b.name}"), plot)
    if as_json:
        sources = {
            key: {"file": t.file, "channels": t.names, "sample_rate_hz": t.sample_rate_hz, "unit": t.unit}
            for key, t in zip("ab", trials, strict=True)
        }
        print_json(sources | vars(found))
    else:
        from app.cli.compare_tables import print_comparison

        print_comparison(trials, found)
