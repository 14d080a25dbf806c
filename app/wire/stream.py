"""What a stream of samples is: its channels, its rate and how its numbers are packed."""

from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, ConfigDict, Field, JsonValue, model_validator

MAX_CHANNELS = 32
MAX_SAMPLE_RATE_HZ = 20_000

Encoding = Literal["int16", "float32", "float64"]
Role = Literal["vl", "vm", "emg", "angle", "thigh_pitch", "shank_pitch", "other"]
SessionCue = Literal["idle", "ready", "lift", "hold", "lower", "rest"]
Cue = Literal[SessionCue, "gentle", "free"]  # for `emg_trigger`: a small movement, and any when you like

DTYPES: dict[Encoding, np.dtype[np.generic]] = {
    "int16": np.dtype("<i2"),
    "float32": np.dtype("<f4"),
    "float64": np.dtype("<f8"),
}

PRINTABLE = r"^[^\x00-\x1f\x7f]*$"


class Channel(BaseModel):
    """One column of a stream. Its value in `unit` is `number * scale + offset`.

    The value of an `angle` channel is clinical flexion in degrees: 0 is straight, bending is positive.
    """

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    name: Annotated[str, Field(min_length=1, max_length=100, pattern=PRINTABLE)]
    role: Role = "other"
    unit: Annotated[str, Field(max_length=24, pattern=PRINTABLE)] | None = None
    scale: Annotated[float, Field(ge=-1e12, le=1e12)] = 1.0
    offset: Annotated[float, Field(ge=-1e12, le=1e12)] = 0.0
    kind: Literal["raw", "envelope"] = "raw"
    rails: tuple[float, float] | None = Field(None, description="The least and greatest value, in `unit`.")


class Layout(BaseModel):
    """Everything needed to read a stream's samples. A recording keeps a copy."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    sample_rate_hz: Annotated[float, Field(ge=1, le=MAX_SAMPLE_RATE_HZ)]
    encoding: Encoding
    channels: Annotated[tuple[Channel, ...], Field(min_length=1, max_length=MAX_CHANNELS)]
    device: Annotated[str, Field(max_length=200, pattern=PRINTABLE)] = Field(
        "", description="The model name."
    )
    filter: Literal["none", "bandpass"] = "none"
    notch_hz: Literal[50, 60] | None = None
    profile: dict[str, JsonValue] | None = Field(None, description="The profile that the bridge ran with.")

    @model_validator(mode="after")
    def _roles_are_unambiguous(self) -> Self:
        roles = [channel.role for channel in self.channels]
        for role in ("vl", "vm", "angle", "thigh_pitch", "shank_pitch"):
            if roles.count(role) > 1:
                raise ValueError(f"more than one channel has the role {role}")
        if len({channel.unit for channel in self.channels if channel.role in ("vl", "vm")}) > 1:
            raise ValueError("VL and VM must have the same unit")
        return self

    @property
    def row_bytes(self) -> int:
        """The size of one sample of every channel."""
        return len(self.channels) * DTYPES[self.encoding].itemsize

    def column(self, role: Role) -> int | None:
        return next((index for index, channel in enumerate(self.channels) if channel.role == role), None)

    def numbers(self, payload: bytes) -> NDArray[np.generic]:
        """The payload as it was sent, shaped (samples, channels)."""
        return np.frombuffer(payload, DTYPES[self.encoding]).reshape(-1, len(self.channels))

    def values(self, payload: bytes) -> NDArray[np.float64]:
        """The payload in each channel's unit, shaped (samples, channels). A missing value is NaN."""
        with np.errstate(invalid="ignore", over="ignore"):
            values = self.numbers(payload).astype(np.float64)
            values *= [channel.scale for channel in self.channels]
            values += [channel.offset for channel in self.channels]
        values[np.isinf(values)] = np.nan
        return values

    def knee_angle_deg(self, values: NDArray[np.float64]) -> NDArray[np.float64] | None:
        """Flexion from an angle channel, else from the pitch difference of two IMUs, else None."""
        if (angle := self.column("angle")) is not None:
            return values[..., angle]
        thigh, shank = self.column("thigh_pitch"), self.column("shank_pitch")
        if thigh is None or shank is None:
            return None
        return values[..., thigh] - values[..., shank]
