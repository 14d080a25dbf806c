"""`vastus analyze`: the measures of a recording, with no server."""

from pathlib import Path
from typing import Annotated

import typer

from app.cli.processor import in_threads, side_by_side
from app.cli.reading import (
    FilesArgument,
    FilterOption,
    JsonOption,
    NotchOption,
    PlotOption,
    RoundSecondsOption,
    RoundsOption,
    WindowOption,
    print_json,
    with_read_options,
)
from app.recordings.options import ReadOptions

LONG_SAMPLES = 1_000_000  # from here on, more processes repay their start

command = typer.Typer(add_completion=False)


@command.command()
@with_read_options()
def analyze(
    reading: ReadOptions,
    files: FilesArgument,
    as_json: JsonOption = False,
    plot: PlotOption = None,
    export: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also save the signal as .csv, .xlsx, .lvm, .tdms or .bdf."),
    ] = None,
    rounds: RoundsOption = 5,
    round_seconds: RoundSecondsOption = 8.0,
    window_samples: WindowOption = None,
    filter: FilterOption = "none",
    notch: NotchOption = None,
) -> None:
    """Measure a recording: RMS, |VL-VM| and the maxima of each round."""
    from app.emg.inputs import Processing, even_rounds
    from app.recordings.measuring import measure
    from app.recordings.reader import read_recording
    from app.recordings.saving import check_destination
    from app.recordings.selection import select

    processing = Processing(filter, notch, window_samples)
    for destination in (plot, export):
        check_destination(destination, files)
    selection = select(read_recording(files, reading), reading)
    spans = even_rounds(selection.signal.source.sample_rate_hz, rounds, round_seconds)
    runners = (side_by_side, in_threads) if len(selection.signal) > LONG_SAMPLES else ()
    result = measure(selection, spans, processing, *runners)
    title = ", ".join(file.name for file in files)

    if plot:
        from app.reports.plots.drawing import save_figure
        from app.reports.plots.overview import overview_figure

        save_figure(overview_figure(selection.signal, spans, processing, result, title), plot)
    if export:
        from app.recordings.writers import save_session
        from app.recordings.writers.session import SessionExport

        save_session(SessionExport(selection.signal, result), export)
    if as_json:
        chosen = {"vl": selection.vl, "vm": selection.vm, "angle": selection.angle}
        channels = {role: channel and channel.name for role, channel in chosen.items()}
        print_json(vars(result) | {"channels": channels})
    else:
        from app.cli.analyze_tables import print_result

        print_result(title, selection, result)
