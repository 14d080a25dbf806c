"""What a person sees of a recording before it joins a patient's history."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from app.emg.result import Result, known
from app.errors import VastusError
from app.importing.preparation import Recipe, fingerprint_of, measured
from app.recordings.inspection import Inspection, inspect_recording
from app.recordings.options import Side
from app.recordings.reader import read_recording
from app.recordings.recording import Samples
from app.recordings.selection import select

OUTLINE_COLUMNS = 160
MOST_OUTLINES = 256


@dataclass(frozen=True)
class Preview:
    """`vl`, `vm` and `angle` are channel numbers. Until the file can be measured, `problem` says what it lacks.

    An outline is a channel's least and greatest value in each of up to 160 equal stretches.
    """

    file: Inspection
    outlines: list[list[tuple[float | None, float | None]]]
    problem: str | None = None
    vl: int | None = None
    vm: int | None = None
    angle: int | None = None
    side: Side | None = None
    result: Result | None = None
    fingerprint: str | None = None


def preview(paths: Sequence[Path], recipe: Recipe) -> Preview:
    recording = read_recording(paths, recipe.reading)
    outlines = [outline(channel.values) for channel in recording.channels[:MOST_OUTLINES]]
    shown = Preview(inspect_recording(recording, recipe.reading), outlines)
    try:
        chosen = select(recording, recipe.reading)
        _, result = measured(chosen, recipe)
    except VastusError as error:
        return replace(shown, problem=str(error))
    vl, vm, angle = (
        recording.channels.index(c) + 1 if c else None for c in (chosen.vl, chosen.vm, chosen.angle)
    )
    fingerprint = fingerprint_of(paths, chosen)
    return replace(shown, vl=vl, vm=vm, angle=angle, side=chosen.side, result=result, fingerprint=fingerprint)


def outline(values: Samples) -> list[tuple[float | None, float | None]]:
    parts = np.array_split(values, min(OUTLINE_COLUMNS, values.size)) if values.size else []
    return [(known(np.fmin.reduce(part)), known(np.fmax.reduce(part))) for part in parts]
