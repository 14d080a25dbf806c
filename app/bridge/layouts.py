"""A device's own account of its channels, overlaid with a profile."""

from collections.abc import Sequence

from pydantic import ValidationError

from app.bridge.profile import ANGLE_ROLES, EMG_ROLES, ChannelProfile, Profile, WrongProfile
from app.emg.filters import LEAST_BANDPASS_RATE_HZ, TOP_SHARE_OF_RATE
from app.emg.units import normal_unit
from app.wire.stream import Channel, Encoding, Layout


def profiled_layout(
    profile: Profile, native: Sequence[Channel], sample_rate_hz: float, encoding: Encoding, device: str
) -> Layout:
    """`native` holds the device's channel behind each of the profile's, or all, if the profile names none."""
    try:
        channels = [
            _overlay(wanted, own, f"channels[{number}]")
            for number, (wanted, own) in enumerate(zip(profile.channels, native, strict=False), 1)
        ] or list(native)
        layout = Layout(
            sample_rate_hz=sample_rate_hz,
            encoding=encoding,
            channels=tuple(channels),
            device=device or profile.description,
            filter=profile.filter,
            notch_hz=profile.notch_hz,
            profile=profile.model_dump(mode="json", exclude_defaults=True) or None,
        )
    except ValidationError as error:
        reason = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise WrongProfile(f"The profile does not fit the device at channels: {reason}.") from None
    if misfit := _filter_misfit(layout):
        raise WrongProfile(f"The profile does not fit the device at {misfit}.")
    return layout


def _filter_misfit(layout: Layout) -> str | None:
    """Found here, and not when a session starts with the patient waiting."""
    rate_hz = layout.sample_rate_hz
    kinds = {channel.kind for channel in layout.channels if channel.role in ("vl", "vm")}
    if len(kinds) > 1:
        return "channels: VL and VM must have the same kind"
    if layout.filter != "none" and "envelope" in kinds:
        return 'filter: an envelope needs "none"'
    if layout.filter != "none" and rate_hz < LEAST_BANDPASS_RATE_HZ:
        return f"filter: the band-pass needs at least {LEAST_BANDPASS_RATE_HZ} Hz, not {rate_hz:g}"
    if (layout.notch_hz or 0) > TOP_SHARE_OF_RATE * rate_hz:
        return f"notch_hz: a rate of {rate_hz:g} Hz is too low for it"
    return None


def _overlay(wanted: ChannelProfile, own: Channel, key: str) -> Channel:
    unit = "deg" if wanted.role in ANGLE_ROLES else normal_unit(wanted.unit)
    if wanted.scale is None:
        if own.unit and unit and unit != normal_unit(own.unit) and (own.role in EMG_ROLES or wanted.unit):
            raise WrongProfile(
                f"The profile does not fit the device at {key}.scale: "
                f"the device gives {wanted.name} in {own.unit}, so {unit} needs a scale."
            )
        scale, offset, unit = own.scale, own.offset + (wanted.offset or 0.0), unit or own.unit
    else:
        scale, offset = wanted.scale, wanted.offset or 0.0
    sign = wanted.sign or 1
    scale, offset = sign * scale, sign * (offset - (wanted.zero_deg or 0.0))
    rail_numbers = wanted.rails or [(rail - own.offset) / own.scale for rail in own.rails or ()]
    rails = [number * scale + offset for number in rail_numbers]
    return Channel(
        name=wanted.name,
        role=wanted.role,
        unit=unit,
        scale=scale,
        offset=offset,
        kind=wanted.kind or own.kind,
        rails=(min(rails), max(rails)) if rails else None,
    )
