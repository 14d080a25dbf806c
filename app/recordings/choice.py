"""Picks channels by name, number and side. When more than one could be meant, it asks."""

from app.emg.units import to_microvolts
from app.errors import VastusError
from app.recordings.muscles import Muscle, is_derived, is_knee_angle, muscle_of, side_of, words_in
from app.recordings.options import Side
from app.recordings.recording import Channel, Recording
from app.recordings.text.headings import name_and_unit

FULL_NAMES = {"VL": "vastus lateralis", "VM": "vastus medialis"}
NOT_EMG_UNITS = ("g", "deg", "°", "deg/s", "°/s", "rad", "n", "nm", "nmm", "mm", "m/s^2", "hz")


def find_channel(
    recording: Recording, wanted: str, option: str = "--channel", side: Side | None = None
) -> Channel:
    """The channel that a person means by a name, a part of one, or a number from 1 ("3" or "#3")."""
    channels, wanted = recording.channels, wanted.strip()
    digits = wanted.removeprefix("#")
    numbered = channels[int(digits) - 1 : int(digits)] if digits.isdecimal() and len(digits) < 9 else ()
    named = [channel for channel in channels if channel.name == wanted]
    if named and numbered and named[0] is not numbered[0]:
        raise VastusError(
            f"{option} {wanted} could be the channel of that name or of that number. Write "
            f"{option} '#{channels.index(named[0]) + 1}' for the first, "
            f"or {option} '#{digits}' for the second."
        )
    matches = named or list(numbered)
    if not matches and not digits.isdecimal():
        matches = on_side(alike(recording, wanted), side)
    if len(matches) == 1:
        return matches[0]
    if matches:
        raise VastusError(f"{option} {wanted!r} fits {listed(recording, matches)}. Give one's number.")
    raise VastusError(
        f"{option} {wanted!r} is not a channel of this recording, which has {recording.listing()}. "
        "Give one of these names or numbers."
    )


def alike(recording: Recording, wanted: str) -> list[Channel]:
    words = words_in(name_and_unit(wanted)[0])
    channels = recording.channels if words else ()
    return (
        [c for c in channels if words_in(name_and_unit(c.name)[0]) == words]
        or [c for c in channels if words in (words_in(c.description), words_in(f"{c.description} {c.name}"))]
        or (vasti(recording, "VL" if words == "vl" else "VM") if words in ("vl", "vm") else [])
        or [c for c in channels if f" {words} " in f" {words_in(c.name)} "]
        or [c for c in channels if f" {words} " in f" {words_in(c.description)} "]
    )


def vasti(recording: Recording, muscle: Muscle) -> list[Channel]:
    """The channels whose names say that they are this muscle's EMG. Raw ones go before derived ones."""
    usable = [c for c in recording.channels if c.values.size and (c.unit or "").lower() not in NOT_EMG_UNITS]
    found = [c for c in usable if muscle_of(c.name) == muscle]
    found = found or [
        c for c in usable if not muscle_of(c.name) and muscle_of(f"{c.description} {c.name}") == muscle
    ]
    found = [c for c in found if not is_derived(c.name)] or found
    return [c for c in found if to_microvolts(c.unit)] or found


def channel_side(channel: Channel) -> Side | None:
    return side_of(channel.name) or side_of(channel.description)


def on_side(channels: list[Channel], side: Side | None) -> list[Channel]:
    if side is None:
        return channels
    return [c for c in channels if channel_side(c) == side] or [c for c in channels if not channel_side(c)]


def find_muscle(recording: Recording, muscle: Muscle, wanted: str | None, side: Side | None) -> Channel:
    option = f"--{muscle.lower()}"
    if wanted is not None:
        return find_channel(recording, wanted, option, side)
    found = vasti(recording, muscle)
    matches = on_side(found, side)
    if len(matches) == 1:
        return matches[0]
    if not found:
        raise VastusError(
            f"No channel is named as {muscle} ({FULL_NAMES[muscle]}). "
            f"The recording has {recording.listing()}. "
            + (
                "Choose the muscles with --vl and --vm, by name or number."
                if len(recording.channels) > 1
                else "If each muscle has a file of its own, give both files. --vl and --vm then choose."
            )
        )
    if not matches:
        raise VastusError(
            f"No {muscle} channel is of the {side} leg; there is only {listed(recording, found)}. "
            f"Check --side, or choose the channel with {option}."
        )
    if {channel_side(channel) for channel in matches} >= {"left", "right"}:
        raise VastusError(
            f"The recording has {muscle} of both legs: {listed(recording, matches)}. "
            "Choose with --side left or --side right."
        )
    parts = " or --sheet" if recording.format in ("workbook", "tdms", "mat") else ""
    raise VastusError(f"{muscle} could be {listed(recording, matches)}. Choose with {option}{parts}.")


def knee_angles(recording: Recording, side: Side | None) -> list[Channel]:
    found = [c for c in recording.channels if c.values.size and is_knee_angle(c.name, c.unit)]
    return on_side(found, side)


def listed(recording: Recording, channels: list[Channel]) -> str:
    shown = ", ".join(f"{recording.channels.index(c) + 1} {c.name!r}" for c in channels[:12])
    return shown + (" and more" if len(channels) > 12 else "")
