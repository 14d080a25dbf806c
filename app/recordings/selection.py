"""From a recording to the signal that is analysed: VL and VM on one clock and in one unit, and the angle."""

from dataclasses import dataclass, replace

import numpy as np

from app.emg.activity import looks_like_envelope
from app.emg.inputs import Signal, Source
from app.emg.units import normal_unit, to_microvolts
from app.errors import VastusError
from app.recordings.choice import channel_side, find_channel, find_muscle, knee_angles, listed
from app.recordings.limits import MAX_RATE_HZ, MIN_RATE_HZ
from app.recordings.muscles import is_envelope
from app.recordings.options import AngleConvention, ReadOptions, Side
from app.recordings.recording import Channel, Note, Recording, Samples
from app.recordings.resampling import at_rate, fitted, slow_signal_at

# The flexion in degrees is offset + sign x the recorded angle.
CONVENTIONS: dict[AngleConvention, tuple[int, int]] = {
    "flexion": (0, 1),
    "negative": (0, -1),
    "raised": (90, -1),
    "inner": (180, -1),
}


@dataclass(frozen=True, eq=False)
class Selection:
    """The signal, with the channels of the recording that it came from."""

    signal: Signal
    vl: Channel
    vm: Channel
    angle: Channel | None
    side: Side | None
    notes: tuple[Note, ...]


def select(recording: Recording, options: ReadOptions) -> Selection:
    vl, vm, side = find_vasti(recording, options)
    first, second = in_one_unit(prepared(vl, options), prepared(vm, options))
    notes = [*recording.notes, *first.notes, *second.notes]
    rate_hz = max(rate_of(first), rate_of(second))
    if abs(rate_of(first) / rate_of(second) - 1) > 1e-6:
        message = f"VL has {rate_of(first):g} Hz and VM {rate_of(second):g} Hz. The slower was resampled."
        notes.append(Note("resampled", message))
    start_s = min(first.start_s, second.start_s)
    parts = [
        (at_rate(c.values, rate_of(c), rate_hz), round((c.start_s - start_s) * rate_hz))
        for c in (first, second)
    ]
    if any(lead >= values.size for (values, _), (_, lead) in zip(parts, reversed(parts), strict=True)):
        raise VastusError(
            f"{vl.name!r} and {vm.name!r} do not overlap in time. Choose two channels of one recording."
        )
    count = max(lead + values.size for values, lead in parts)

    angle, angle_deg = find_angle(recording, options, side, notes), None
    if angle:
        angle_deg = flexion_deg(angle, options.angle_convention, notes)
        angle_hz = rate_of(angle) * rate_of(first) / rate_of(vl)
        if (angle_hz, angle.start_s, angle_deg.size) != (rate_hz, start_s, count) or np.isnan(
            angle_deg
        ).any():
            angle_deg = slow_signal_at(
                angle_deg, angle_hz, start_s - angle.start_s + np.arange(count) / rate_hz
            )

    envelope = is_envelope(vl.name) and is_envelope(vm.name)
    if not envelope and all(looks_like_envelope(values, rate_hz) for values, _ in parts):
        envelope = True
        notes.append(
            Note("envelopes", "VL and VM are smooth and never negative, so they were taken as envelopes.")
        )
    source = Source(rate_hz, first.unit, envelope, first.rails, second.rails)
    vl_values, vm_values = (fitted(values, lead, count) for values, lead in parts)
    signal = Signal(source, vl_values, vm_values, angle_deg)
    return Selection(signal, vl, vm, angle, side, tuple(dict.fromkeys(notes)))


def select_channel(
    recording: Recording, wanted: str, options: ReadOptions, option: str = "--channel"
) -> Channel:
    """One channel by name or number, with the options' rate and unit. Its rate may still be None."""
    return prepared(find_channel(recording, wanted, option, options.side), options)


def find_vasti(recording: Recording, options: ReadOptions) -> tuple[Channel, Channel, Side | None]:
    chosen = [
        find_channel(recording, w, o, options.side)
        for w, o in ((options.vl, "--vl"), (options.vm, "--vm"))
        if w
    ]
    side = options.side or next(filter(None, map(channel_side, chosen)), None)
    vl = find_muscle(recording, "VL", options.vl, side)
    vm = find_muscle(recording, "VM", options.vm, side)
    if vl is vm:
        raise VastusError(f"VL and VM are both the channel {vl.name!r}. Choose two with --vl and --vm.")
    sides = {channel_side(vl), channel_side(vm)} - {None}
    if len(sides) > 1 and len(chosen) < 2:
        raise VastusError(
            f"{vl.name!r} and {vm.name!r} are of different legs. If that is meant, "
            "name both with --vl and --vm."
        )
    return vl, vm, options.side or (sides.pop() if len(sides) == 1 else None)


def rate_of(channel: Channel) -> float:
    """The channel's rate, or an error that says why it has none."""
    if channel.sample_rate_hz is None:
        raise VastusError(
            f"The sample rate of {channel.name!r} is unknown, because {channel.no_rate_because}. "
            "Give it in Hz with --rate, such as --rate 1000."
        )
    if not MIN_RATE_HZ <= channel.sample_rate_hz <= MAX_RATE_HZ:
        raise VastusError(
            f"The file gives {channel.name!r} a rate of {channel.sample_rate_hz:g} Hz, which cannot be EMG. "
            "Give the true rate with --rate."
        )
    return channel.sample_rate_hz


def prepared(channel: Channel, options: ReadOptions) -> Channel:
    if np.isnan(channel.values).all():
        raise VastusError(f"The channel {channel.name!r} holds no samples. Choose another.")
    stated_hz = channel.sample_rate_hz
    if options.rate_hz:
        notes = tuple(note for note in channel.notes if note.code != "assumed_rate")
        if stated_hz and abs(stated_hz / options.rate_hz - 1) > 0.01:
            message = (
                f"The file gives {stated_hz:g} Hz, but {options.rate_hz:g} Hz was asked for and is used."
            )
            notes += (Note("rate_mismatch", message),)
        channel = replace(channel, sample_rate_hz=options.rate_hz, notes=notes)
    return in_unit(channel, normal_unit(options.unit)) if options.unit else channel


def in_unit(channel: Channel, unit: str | None) -> Channel:
    """Converts where the channel's scale is known, and takes `unit` as the missing label where it is not."""
    if unit == channel.unit:
        return channel
    stated_uv, wanted_uv = to_microvolts(channel.unit), to_microvolts(unit)
    zero, microvolts = channel.count_scale or (0.0, stated_uv)
    if microvolts and wanted_uv:
        factor = microvolts / wanted_uv
        rails = channel.rails and ((channel.rails[0] - zero) * factor, (channel.rails[1] - zero) * factor)
        values, notes = (
            (channel.values - zero) * factor,
            tuple(n for n in channel.notes if n.code != "counts"),
        )
        return replace(channel, values=values, unit=unit, rails=rails, count_scale=None, notes=notes)
    if channel.unit:
        message = (
            f"The file gives the unit {channel.unit!r}. The values were relabelled {unit!r}, not converted."
        )
        channel = replace(channel, notes=(*channel.notes, Note("unit_replaced", message)))
    return replace(channel, unit=unit)


def in_one_unit(vl: Channel, vm: Channel) -> tuple[Channel, Channel]:
    if vl.unit != vm.unit and not (to_microvolts(vl.unit) and to_microvolts(vm.unit)):
        raise VastusError(
            f"{vl.name!r} is in {vl.unit or 'no stated unit'} and {vm.name!r} in "
            f"{vm.unit or 'no stated unit'}, "
            "so they cannot be compared. Choose two EMG channels, or give their unit with --unit."
        )
    return vl, in_unit(vm, vl.unit)


def find_angle(
    recording: Recording, options: ReadOptions, side: Side | None, notes: list[Note]
) -> Channel | None:
    if options.angle:
        return (
            None
            if options.angle.lower() == "none"
            else find_channel(recording, options.angle, "--angle", side)
        )
    found = [channel for channel in knee_angles(recording, side) if channel.sample_rate_hz]
    if len(found) > 1:
        message = (
            f"The knee angle could be {listed(recording, found)}, so none was used. Choose with --angle."
        )
        notes.append(Note("angle_unclear", message))
    return found[0] if len(found) == 1 else None


def flexion_deg(angle: Channel, convention: AngleConvention | None, notes: list[Note]) -> Samples:
    """Clinical flexion: 0 is straight, and bending is positive."""
    degrees = np.degrees(angle.values) if (angle.unit or "").lower() == "rad" else angle.values
    if convention is None and not np.isnan(degrees).all():
        low, high = np.nanpercentile(degrees[:: 1 + degrees.size // 50_000], (2, 98))
        # No knee bends backwards by more than it bends forwards, nor forwards by 165 degrees.
        convention = "negative" if low < -20 and -low > high else "inner" if high > 165 and low > 20 else None
        if convention:
            message = (
                f"{angle.name!r} runs from {low:.0f} to {high:.0f} degrees, so it was read as "
                f"--angle-convention {convention} and turned into flexion."
            )
            notes.append(Note("angle_converted", message))
    offset, sign = CONVENTIONS[convention or "flexion"]
    return degrees if sign == 1 else offset - degrees
