"""The one way into a recording, whatever wrote it. The format is known by content, never by name."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from app.errors import TooLarge, VastusError
from app.recordings.formats.detection import read_file
from app.recordings.limits import MAX_FILE_BYTES, MAX_FILES, check_size
from app.recordings.muscles import muscle_of
from app.recordings.options import ReadOptions
from app.recordings.recording import Channel, Note, Recording, told_apart

NO_OPTIONS = ReadOptions()
NAMELESS = ("", "value", "values", "data", "signal", "emg", "channel 1", "y", "amplitude", "voltage")


def read_recording(source: Path | Sequence[Path], options: ReadOptions = NO_OPTIONS) -> Recording:
    """Reads a file, or several files or a folder that together hold the channels of one recording."""
    named = [source] if isinstance(source, Path) else source
    paths = [file for path in named for file in files_at(path)]
    if len(paths) > MAX_FILES:
        raise TooLarge(f"{len(paths)} files were given as one recording, and the limit is {MAX_FILES}.")
    parts: list[Recording] = []
    channels: list[Channel] = []
    passed_over: list[VastusError] = []
    for path in paths:
        try:
            parts.append(part := read_one(path, options))
        except VastusError as error:
            # A folder also holds notes and settings.
            if path in named or isinstance(error, TooLarge) or len(passed_over) == len(paths) - 1:
                raise
            passed_over.append(error)
            continue
        channels += named_after(path, part.channels, alone=len(paths) == 1)
        check_size(len(channels), sum(channel.values.size for channel in channels))
    return Recording(
        "+".join(dict.fromkeys(part.format for part in parts)),
        told_apart(replace(c, sample_rate_hz=c.sample_rate_hz or options.rate_hz) for c in channels),
        tuple(note for part in parts for note in part.notes)
        + tuple(Note("skipped_file", f"A file was left out. {error}") for error in passed_over),
        next((part.started_at for part in parts if part.started_at), None),
    )


def files_at(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    if files := sorted(file for file in path.iterdir() if file.is_file() and not file.name.startswith(".")):
        return files
    raise VastusError(f"The folder {path} holds no files. Name a recording.")


def read_one(path: Path, options: ReadOptions) -> Recording:
    try:
        if not path.is_file():
            raise FileNotFoundError(
                0, "It is not a regular file" if path.exists() else "There is no such file"
            )
        if not (size := path.stat().st_size):
            raise VastusError("It is empty. Record or export it again.")
        if size > MAX_FILE_BYTES:
            raise TooLarge(
                f"It is over {MAX_FILE_BYTES // 10**9} GB. Export fewer channels or a shorter part."
            )
        recording = read_file(path, options)
        if not any(channel.values.size for channel in recording.channels):
            raise VastusError("It holds no channel with samples. Export the signals themselves.")
    except OSError as error:
        raise VastusError(f"Cannot read {path}. {error.strerror or error}. Check the path.") from None
    except VastusError as error:
        raise type(error)(f"Cannot read {path.name}. {error}") from None
    return recording


def named_after(path: Path, channels: Sequence[Channel], alone: bool) -> list[Channel]:
    """A file that holds one channel often names it only by its own name."""
    if len(channels) == 1:
        name = channels[0].name
        if not name or (name.lower() in NAMELESS and (not alone or muscle_of(path.stem))):
            return [replace(channels[0], name=path.stem)]
    return [c if alone or c.description else replace(c, description=path.stem) for c in channels]
