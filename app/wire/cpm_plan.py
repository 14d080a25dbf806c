"""What a CPM run is to do, and the limits that it must lie within.

Angles are clinical flexion: 0 is straight and bending is positive. An EMG level is the 200 ms RMS of the
driving channel in that channel's unit, as `app.therapy.cpm.effort` measures it.
"""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from app.errors import VastusError

MAX_RUN_S = 8 * 3600
MAX_PAUSE_S = 900
MAX_SPEED_DEG_PER_MIN = 6000

Mode = Literal["passive", "emg_target", "emg_trigger", "emg_proportional"]
AngleSource = Literal["machine", "goniometer", "imu"]
TriggerAction = Literal["flex", "extend", "step_flex", "step_extend", "cycle", "output_1", "output_2"]

Angle = Annotated[float, Field(ge=-180, le=180)]
Speed = Annotated[float, Field(ge=1, le=MAX_SPEED_DEG_PER_MIN)]
Level = Annotated[float, Field(ge=0, le=1e12)]


class OutsideLimits(VastusError):
    """A value lies outside the limits around it."""


class Finite(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)


class Limits(Finite):
    """Of a device, a prescription or a run."""

    min_deg: Angle
    max_deg: Angle
    max_speed_deg_per_min: Speed

    def nearest(self, angle_deg: float) -> float:
        return min(max(angle_deg, self.min_deg), self.max_deg)


class Effort(Finite):
    channel: Annotated[str, Field(min_length=1, max_length=100)]  # its name in the stream's layout
    unit: Annotated[str, Field(max_length=24)] | None = None  # if given, the channel must have this unit


class TargetEffort(Effort):
    """The highest level of each cycle sets its flexion: rest gives none, and the maximum the whole range."""

    mode: Literal["emg_target"] = "emg_target"
    rest_level: Level
    max_level: Level

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.max_level <= self.rest_level:
            raise ValueError("the maximum must lie above the resting level; calibrate again")
        return self

    def range_share(self, level: float) -> float:
        return min(max((level - self.rest_level) / (self.max_level - self.rest_level), 0.0), 1.0)


class TriggerEffort(Effort):
    """A movement lasts while the level is above `onset_level`. Its mean level picks one of two actions."""

    mode: Literal["emg_trigger"] = "emg_trigger"
    onset_level: Level
    threshold_1: Level
    threshold_2: Level
    action_1: TriggerAction = "extend"
    action_2: TriggerAction = "flex"
    step_deg: Annotated[float, Field(ge=1, le=90)] = 10
    output_s: Annotated[float, Field(ge=0.1, le=60)] = 1

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if not self.onset_level < self.threshold_1 < self.threshold_2:
            raise ValueError("the onset level and the two thresholds must rise in turn; calibrate again")
        return self


class Band(Finite):
    lower: Level
    upper: Level
    weight: Annotated[float, Field(gt=0, le=1)] = 1


class ProportionalEffort(Effort):
    """Speed follows the level. One band is one method's two thresholds, and two bands are the hybrid."""

    mode: Literal["emg_proportional"] = "emg_proportional"
    rest_level: Level
    bands: Annotated[tuple[Band, ...], Field(min_length=1, max_length=2)]
    thresholding: Literal["hard", "soft"] = "soft"

    @model_validator(mode="after")
    def _rests(self) -> Self:
        if any(band.lower <= self.rest_level for band in self.bands):
            raise ValueError("the lower threshold would move a resting leg; choose another method")
        if any(band.upper <= band.lower for band in self.bands):
            raise ValueError("the upper threshold must lie above the lower one; calibrate again")
        return self


class Plan(Finite):
    """One run. It ends after `duration_s` or `cycles`, whichever comes first. With no `effort` it is passive.

    Warm-up starts at `warm_up_share` of the range and reaches all of it after `warm_up_cycles`.
    """

    extension_deg: Angle
    flexion_deg: Angle
    speed_deg_per_min: Speed
    extension_pause_s: Annotated[float, Field(ge=0, le=MAX_PAUSE_S)] = 2
    flexion_pause_s: Annotated[float, Field(ge=0, le=MAX_PAUSE_S)] = 2
    warm_up_cycles: Annotated[int, Field(ge=0, le=50)] = 0
    warm_up_share: Annotated[float, Field(ge=0.1, le=1)] = 0.5
    duration_s: Annotated[float, Field(gt=0, le=MAX_RUN_S)] = MAX_RUN_S
    cycles: Annotated[int, Field(ge=1, le=100_000)] | None = None
    angle_source: AngleSource = "machine"
    effort: (
        Annotated[TargetEffort | TriggerEffort | ProportionalEffort, Field(discriminator="mode")] | None
    ) = None

    @property
    def mode(self) -> Mode:
        return self.effort.mode if self.effort else "passive"

    @property
    def limits(self) -> Limits:
        return Limits(
            min_deg=self.extension_deg, max_deg=self.flexion_deg, max_speed_deg_per_min=self.speed_deg_per_min
        )


MIN_RANGE_DEG = 1.0


def check_within(inner: Limits, inner_name: str, outer: Limits, outer_name: str) -> None:
    """Raises `OutsideLimits` with the reason. The tests are written so that a NaN fails them."""
    if not inner.max_deg - inner.min_deg >= MIN_RANGE_DEG:
        raise OutsideLimits(
            f"The {inner_name}'s flexion of {inner.max_deg:g}° must be at least {MIN_RANGE_DEG:g}° more than "
            f"its extension of {inner.min_deg:g}°."
        )
    if not inner.min_deg >= outer.min_deg:
        raise OutsideLimits(
            f"The {inner_name}'s extension of {inner.min_deg:g}° is below the {outer_name}'s limit of "
            f"{outer.min_deg:g}°. Choose {outer.min_deg:g}° or more."
        )
    if not inner.max_deg <= outer.max_deg:
        raise OutsideLimits(
            f"The {inner_name}'s flexion of {inner.max_deg:g}° is above the {outer_name}'s limit of "
            f"{outer.max_deg:g}°. Choose {outer.max_deg:g}° or less."
        )
    if not inner.max_speed_deg_per_min <= outer.max_speed_deg_per_min:
        raise OutsideLimits(
            f"The {inner_name}'s speed of {inner.max_speed_deg_per_min:g}°/min is above the {outer_name}'s "
            f"limit of {outer.max_speed_deg_per_min:g}°/min. Choose a lower speed."
        )


def check_limits(device: Limits, prescription: Limits | None, run: Limits) -> None:
    """A run must lie within both the prescription and the device. It is refused if not, never clamped."""
    if prescription is None:
        raise OutsideLimits("There is no CPM prescription for this patient and side. Enter one first.")
    check_within(run, "run", prescription, "prescription")
    check_within(run, "run", device, "machine")


def shared_limits(device: Limits, prescription: Limits) -> Limits:
    """What both allow. A prescription belongs to a knee, and may allow more than the machine at hand can do."""
    shared = Limits(
        min_deg=max(device.min_deg, prescription.min_deg),
        max_deg=min(device.max_deg, prescription.max_deg),
        max_speed_deg_per_min=min(device.max_speed_deg_per_min, prescription.max_speed_deg_per_min),
    )
    if shared.min_deg > shared.max_deg:
        raise OutsideLimits(
            f"The prescription of {prescription.min_deg:g}° to {prescription.max_deg:g}° lies outside the "
            f"machine's range of {device.min_deg:g}° to {device.max_deg:g}°. Use another machine."
        )
    return shared
