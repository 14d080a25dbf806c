"""`vastus calibrate`: the personal thresholds of one channel, and the speed that each method would give."""

import json
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app.cli.reading import CHANNEL_CHOICE, FilesArgument, JsonOption, with_read_options
from app.errors import VastusError
from app.recordings.options import ReadOptions

if TYPE_CHECKING:
    from app.recordings.recording import Channel
    from app.therapy.calibration.take import Take

command = typer.Typer(add_completion=False)

SPAN = "FROM:TO"


@command.command()
@with_read_options(without=CHANNEL_CHOICE)
def calibrate(
    reading: ReadOptions,
    files: FilesArgument,
    channel: Annotated[str, typer.Option(help="The EMG channel's name, or its number from 1.")],
    rest: Annotated[
        str | None, typer.Option(metavar=SPAN, help="Seconds of rest. By default the quietest second.")
    ] = None,
    effort: Annotated[
        str | None, typer.Option(metavar=SPAN, help="Seconds of effort. By default the strongest parts.")
    ] = None,
    envelope: Annotated[
        bool, typer.Option("--envelope", help="The sensor has already rectified and smoothed the channel.")
    ] = False,
    full_speed_at_effort: Annotated[
        bool, typer.Option("--full-speed-at-effort", help="Take the recorded effort as the upper threshold.")
    ] = False,
    as_json: JsonOption = False,
) -> None:
    """Compare the threshold methods that turn EMG into a CPM machine's speed."""
    from time import perf_counter

    from app.emg.thresholds.methods import thresholds
    from app.recordings.reader import read_recording
    from app.recordings.selection import select_channel
    from app.therapy.calibration.proportional import compare_methods
    from app.therapy.calibration.split import quietest_stretch, strongest_part

    recording = read_recording(files, reading)
    chosen = select_channel(recording, channel, reading)
    whole_channel = thresholds(chosen.values)
    notes = [note.message for note in (*recording.notes, *chosen.notes)]
    comparison = rest_s = None
    try:
        take = take_of(chosen, envelope)
        resting = span_of(rest, "--rest", take) if rest else quietest_stretch(take)
        working = take[span_of(effort, "--effort", take)] if effort else strongest_part(take)
        full_speed_at: Any = "effort" if full_speed_at_effort else "threshold"
        comparison = compare_methods(take[resting], working, perf_counter, full_speed_at, shown=take)
        rest_s = (resting.start / take.rate_hz, resting.stop / take.rate_hz)
    except VastusError as error:
        if rest or effort:
            raise
        notes.append(f"The methods were not scored. {error}")

    if not as_json:
        from app.cli.calibrate_tables import print_calibration

        print_calibration(chosen, whole_channel, comparison, rest_s, notes)
        return
    found = asdict(comparison) if comparison else {}
    methods = found.pop("candidates", [])
    best = found.pop("recommended", None)
    scores: dict[str, dict[str, Any]] = {}
    for each in methods:
        scores.setdefault(each["method"], {})[each["thresholding"]] = each.pop("scores") | {
            "run_time_ms": each.pop("run_time_ms")
        }
    document = {
        "channel": chosen.name,
        "unit": chosen.unit,
        "sample_rate_hz": chosen.sample_rate_hz,
        "samples": len(chosen.values),
        "thresholds": whole_channel,
        "scores": scores or None,
        "recommended": best and {key: best[key] for key in ("method", "thresholding")},
        "comparison": found | {"rest_s": rest_s, "methods": methods} if comparison else None,
        "notes": notes,
    }
    print(json.dumps(document, indent=2, allow_nan=False))


def take_of(channel: "Channel", envelope: bool = False) -> "Take":
    from app.recordings.selection import rate_of
    from app.therapy.calibration.take import Take
    from app.wire import stream

    if (rate_hz := rate_of(channel)) > stream.MAX_SAMPLE_RATE_HZ:
        raise VastusError(f"A station samples at {stream.MAX_SAMPLE_RATE_HZ:,} Hz at most.")
    only = stream.Channel(name="EMG", role="emg", kind="envelope" if envelope else "raw")
    layout = stream.Layout(sample_rate_hz=max(rate_hz, 1), encoding="float64", channels=(only,))
    return Take.of(layout, only.name, channel.values[:, None])


def span_of(text: str, option: str, take: "Take") -> slice:
    length_s = len(take.levels) / take.rate_hz
    try:
        from_s, to_s = map(float, text.split(":"))
    except ValueError:
        raise VastusError(f"{option} {text!r} is not two times in seconds. Write it as 0.5:3.") from None
    if not 0 <= from_s < to_s <= length_s:
        raise VastusError(f"{option} {text!r} must rise and lie within the recording's {length_s:g} s.")
    return slice(round(from_s * take.rate_hz), round(to_s * take.rate_hz))
