"""From a recording's files to all that its session will hold. This is the heavy part, and needs no database."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from app.emg.inputs import Processing, Signal
from app.emg.result import Result
from app.errors import TooLarge, VastusError
from app.recordings.measuring import measure
from app.recordings.options import ReadOptions, Side
from app.recordings.reader import read_recording
from app.recordings.recording import Recording, printable
from app.recordings.selection import Selection, select
from app.storage.plans import SessionPlan
from app.storage.signals import StoredSignal
from app.therapy.program import MAX_PROGRAM_S, MAX_ROUNDS, Program
from app.therapy.timeline import MAX_SESSION_S, Timeline
from app.wire.stream import MAX_SAMPLE_RATE_HZ, Channel, Layout


@dataclass(frozen=True)
class Recipe:
    """How to read and measure a recording. `device` names the system that made it."""

    reading: ReadOptions
    program: Program
    processing: Processing
    device: str | None = None


@dataclass(frozen=True)
class Prepared:
    """`side` and `started_at` are those that the recipe or the file gives, if any."""

    fingerprint: str
    source: str
    side: Side | None
    started_at: datetime | None
    plan: SessionPlan
    stored: StoredSignal
    result: Result


def program_of(rounds: int, round_seconds: float) -> Program:
    try:
        return Program(
            name=f"Imported {rounds} × {round_seconds:g} s", rounds=rounds, round_seconds=round_seconds
        )
    except ValidationError:
        raise VastusError(
            f"A program cannot have {rounds} rounds of {round_seconds:g} s. Choose 1 to {MAX_ROUNDS} rounds "
            f"of 0.1 to 3600 s, that last up to {MAX_PROGRAM_S // 3600} hours together."
        ) from None


def prepare_files(paths: Sequence[Path], recipe: Recipe) -> Prepared:
    return prepare(paths, read_recording(paths, recipe.reading), recipe)


def prepare(paths: Sequence[Path], recording: Recording, recipe: Recipe) -> Prepared:
    selection = select(recording, recipe.reading)
    plan, result = measured(selection, recipe)
    names = ", ".join(printable(path.name) for path in paths)
    return Prepared(
        fingerprint_of(paths, selection),
        f"Imported from {names[:1000]}. VL is {selection.vl.name!r} and VM is {selection.vm.name!r}.",
        selection.side,
        recording.started_at,
        plan,
        stored_signal(selection.signal, recipe.device or f"Imported ({recording.format})"),
        result,
    )


def measured(selection: Selection, recipe: Recipe) -> tuple[SessionPlan, Result]:
    rate_hz = selection.signal.source.sample_rate_hz
    if rate_hz > MAX_SAMPLE_RATE_HZ:
        raise TooLarge(f"Its rate is {rate_hz:,.0f} Hz, and a session holds up to {MAX_SAMPLE_RATE_HZ:,} Hz.")
    if len(selection.signal) > MAX_SESSION_S * rate_hz:
        raise TooLarge(
            f"It lasts more than a session can: {MAX_SESSION_S // 3600} hours. Export a shorter part."
        )
    plan = SessionPlan(Timeline.of(recipe.program, rate_hz), recipe.processing)
    return plan, measure(selection, plan.timeline.spans, plan.processing)


def fingerprint_of(paths: Sequence[Path], selection: Selection) -> str:
    """Of the files' bytes and the channels in use, since one file may hold both legs or several trials."""
    parts = []
    for path in paths:
        with path.open("rb") as file:
            parts.append(hashlib.file_digest(file, "sha256").hexdigest())
    # A channel is known by its samples, because it may take its name from a file that is renamed.
    parts += [hashlib.sha256(c.values.tobytes()).hexdigest() for c in (selection.vl, selection.vm)]
    return hashlib.sha256(" ".join(sorted(parts)).encode()).hexdigest()


def stored_signal(signal: Signal, device: str) -> StoredSignal:
    source = signal.source
    emg = Channel(
        name="EMG", unit=source.unit and source.unit[:24], kind="envelope" if source.envelope else "raw"
    )
    columns = {
        emg.model_copy(update={"name": "VL", "role": "vl", "rails": source.vl_rails}): signal.vl,
        emg.model_copy(update={"name": "VM", "role": "vm", "rails": source.vm_rails}): signal.vm,
    }
    if signal.angle_deg is not None:
        columns[Channel(name="angle", role="angle", unit="deg")] = signal.angle_deg
    layout = Layout(
        sample_rate_hz=source.sample_rate_hz, encoding="float64", channels=tuple(columns), device=device
    )
    return StoredSignal.of(layout, np.column_stack(list(columns.values())))
