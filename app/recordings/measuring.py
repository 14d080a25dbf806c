"""The analysis of a recording, the same for the command line and for import."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from app.emg.analysis import JobRunner, analyze, in_turn
from app.emg.inputs import Processing, RoundSpan
from app.emg.result import Result, SignalWarning
from app.recordings.recording import Note
from app.recordings.selection import Selection


def measure(
    selection: Selection,
    spans: Sequence[RoundSpan],
    processing: Processing,
    run_jobs: JobRunner = in_turn,
    run_here: JobRunner = in_turn,
) -> Result:
    """The result, with what the reader assumed or repaired among its warnings."""
    result = analyze(selection.signal, spans, processing, run_jobs=run_jobs, run_here=run_here)
    return replace(result, warnings=[*result.warnings, *as_warnings(selection.notes)])


def as_warnings(notes: Iterable[Note]) -> list[SignalWarning]:
    return [
        SignalWarning(
            "rate_mismatch" if note.code == "rate_mismatch" else "file_note", None, note.message, [], False
        )
        for note in notes
    ]
