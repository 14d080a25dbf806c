"""`vastus inspect`: what a file holds."""

import typer

from app.cli.reading import CHANNEL_CHOICE, FilesArgument, JsonOption, print_json, with_read_options
from app.recordings.options import ReadOptions

command = typer.Typer(add_completion=False)


@command.command()
@with_read_options(without=(*CHANNEL_CHOICE, "side"))
def inspect(reading: ReadOptions, files: FilesArgument, as_json: JsonOption = False) -> None:
    """List a recording's channels with their units, rates and levels."""
    from app.recordings.inspection import inspect_recording
    from app.recordings.reader import read_recording

    found = inspect_recording(read_recording(files, reading), reading)
    if as_json:
        print_json(found)
        return

    from app.cli.tables import print_list, print_table, terminal

    console = terminal()
    print_table(
        console,
        f"{', '.join(file.name for file in files)}: {found.format}"
        + (f", recorded {found.started_at:%Y-%m-%d %H:%M}" if found.started_at else ""),
        ("No.", "Channel", "Unit", "Rate Hz", "Samples", "Missing", "RMS", "Taken as", "Description"),
        [
            (
                *(each.number, each.name, each.unit, each.sample_rate_hz and f"{each.sample_rate_hz:.7g}"),
                *(each.samples, each.missing_samples or "", each.rms),
                " ".join(filter(None, (each.side, each.recognised_as))),
                each.description or "",
            )
            for each in found.channels
        ],
        text=[1, 2, 7, 8],
    )
    print_list(console, "Notes", found.notes)
