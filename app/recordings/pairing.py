"""Brings the channels of two recordings to one rate and one unit, so that they can be compared."""

from dataclasses import dataclass, replace
from pathlib import Path

from app.emg.filters import filtered
from app.emg.inputs import Processing, Source
from app.emg.units import conversion
from app.errors import VastusError
from app.recordings.options import ReadOptions
from app.recordings.reader import read_recording
from app.recordings.recording import Samples
from app.recordings.resampling import at_rate
from app.recordings.selection import rate_of, select, select_channel


@dataclass(frozen=True)
class Trial:
    """One of the two recordings: VL and VM, or a single channel. The arrays have one length."""

    file: str
    sample_rate_hz: float
    unit: str | None
    names: list[str]
    """As the file has them."""
    values: dict[str, Samples]
    notes: list[str]


def read_trial(path: Path, options: ReadOptions, channel: str | None) -> Trial:
    """The options' rate counts only where the file gives none, since it may be meant for the other file."""
    recording = read_recording(path, options)
    options = replace(options, rate_hz=None, angle="none")
    try:
        if channel or len(recording.channels) == 1:
            only = select_channel(recording, channel or "#1", options)
            notes = [note.message for note in (*recording.notes, *only.notes)]
            return Trial(path.name, rate_of(only), only.unit, [only.name], {only.name: only.values}, notes)
        chosen = select(recording, options)
    except VastusError as error:
        raise VastusError(f"In {path.name}: {error}") from None
    signal, names = chosen.signal, [chosen.vl.name, chosen.vm.name]
    values, notes = {"VL": signal.vl, "VM": signal.vm}, [note.message for note in chosen.notes]
    return Trial(path.name, signal.source.sample_rate_hz, signal.source.unit, names, values, notes)


def paired(a: Trial, b: Trial, processing: Processing) -> tuple[dict[str, tuple[Samples, Samples]], float]:
    """Each channel of A with its like in B, in A's unit, and their rate: the lower of the two."""
    if len(a.values) != len(b.values):
        raise VastusError("One file has a single channel and the other VL and VM. Choose one with --channel.")
    if (factor := conversion(b.unit, a.unit)) is None:
        raise VastusError(
            f"{a.file} is in {a.unit or 'no stated unit'} and {b.file} in {b.unit or 'no stated unit'}, so "
            "they cannot be compared. Give the missing unit with --unit."
        )
    rate_hz = min(a.sample_rate_hz, b.sample_rate_hz)

    def alike(values: Samples, own_hz: float) -> Samples:
        return filtered(at_rate(values, own_hz, rate_hz), Source(rate_hz), processing)

    pairs = {
        name: (alike(first, a.sample_rate_hz), alike(second * factor, b.sample_rate_hz))
        for (name, first), second in zip(a.values.items(), b.values.values(), strict=True)
    }
    return pairs, rate_hz
