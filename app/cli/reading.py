"""The options that every command which reads a recording shares."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from app.recordings.options import AngleConvention, DecimalMark, ReadOptions, Side, TimeUnit

FilesArgument = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE", help="A recording. If it has a file for each channel, all of them or their folder."
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON instead of tables.")]
PlotOption = Annotated[Path | None, typer.Option(metavar="FILE", help="Also draw it, as .png, .svg or .pdf.")]
RoundsOption = Annotated[int, typer.Option(help="How many rounds the program has.")]
RoundSecondsOption = Annotated[float, typer.Option(help="The length of a round.")]
WindowOption = Annotated[
    int | None, typer.Option(help="The length of the RMS window. By default, one second.")
]
FilterOption = Annotated[Literal["none", "bandpass"], typer.Option(help="The band-pass is 20 to 450 Hz.")]
NotchOption = Annotated[int | None, typer.Option(metavar="50|60", help="Remove mains hum of this frequency.")]

# The field of ReadOptions: its type, option, placeholder and help.
OPTIONS: dict[str, tuple[Any, str, str | None, str]] = {
    "vl": (str, "--vl", "CHANNEL", "The vastus lateralis channel: its name, or its number from 1."),
    "vm": (str, "--vm", "CHANNEL", "The vastus medialis channel."),
    "angle": (str, "--angle", "CHANNEL", "The knee angle channel, or 'none'."),
    "side": (Side, "--side", None, "The leg, if the file has both."),
    "rate_hz": (float, "--rate", "HZ", "Samples per second, if the file does not say or is wrong."),
    "unit": (str, "--unit", "UNIT", "V, mV or uV. Labels values that have no unit, and converts the others."),
    "time_unit": (TimeUnit, "--time-unit", None, "The unit of a time column that states none."),
    "decimal": (DecimalMark, "--decimal", None, "The decimal mark, if 1,234 could be read either way."),
    "encoding": (str, "--encoding", "NAME", "The text encoding, if names come out garbled."),
    "sheet": (str, "--sheet", "NAME", "Read only this sheet, TDMS group or MAT variable."),
    "angle_convention": (
        AngleConvention,
        "--angle-convention",
        None,
        "How the angle counts. flexion: 0 is straight. negative: bending is below 0. "
        "raised: 0 is hanging and 90 straight. inner: 180 is straight.",
    ),
}
CHANNEL_CHOICE = ("vl", "vm", "angle", "angle_convention")
Command = Callable[..., None]


def print_json(value: object) -> None:
    """Dataclasses become objects. It is ASCII, so any terminal and any pipe can carry it."""
    from pydantic_core import to_json

    print(to_json(value, indent=2, ensure_ascii=True, inf_nan_mode="null").decode())


def with_read_options(*, without: tuple[str, ...] = ()) -> Callable[[Command], Command]:
    """Shows a command's parameter `reading: ReadOptions` to Typer as one option for each field."""

    def decorate(command: Command) -> Command:
        fields = [field for field in OPTIONS if field not in without]

        @wraps(command)
        def run(**arguments: Any) -> None:
            reading = ReadOptions(**{field: arguments.pop(field) for field in fields})
            command(reading=reading, **arguments)

        own = inspect.signature(command, eval_str=True).parameters.values()
        parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in own if p.name != "reading"]
        parameters += map(parameter_for, fields)
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
        return run

    return decorate


def parameter_for(field: str) -> inspect.Parameter:
    kind, name, metavar, text = OPTIONS[field]
    option = typer.Option(name, metavar=metavar, help=text, rich_help_panel="Reading the file")
    return inspect.Parameter(
        field, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, option]
    )
