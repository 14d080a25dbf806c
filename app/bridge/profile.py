"""A profile: which driver reads a device, and what its numbers mean."""

import difflib
import re
import tomllib
from importlib.resources import files
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from app.errors import VastusError
from app.wire.stream import MAX_CHANNELS, MAX_SAMPLE_RATE_HZ, PRINTABLE, Role

MAX_PROFILE_BYTES = 64 * 1024
MAX_INPUTS = 256
SHIPPED = files("app.bridge") / "profiles"

DriverName = Literal["vastus", "lines", "trigno", "bitalino", "brainflow"]
Number = Annotated[float, Field(ge=-1e9, le=1e9)]
Input = Annotated[int, Field(ge=1, le=MAX_INPUTS)]
TcpPort = Annotated[int, Field(ge=1, le=65535)]

EMG_ROLES = ("vl", "vm", "emg")
ANGLE_ROLES = ("angle", "thigh_pitch", "shank_pitch")
OTHER_MUSCLE = re.compile(r"emg.*|(vl|vm|rf|bf|st|sm|ta|gm|gl|sol)([\W_\d].*)?")
MOST_INPUTS = {"trigno": 16, "bitalino": 6}


class WrongProfile(VastusError):
    """The message names the key at fault."""


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", strict=True, frozen=True, allow_inf_nan=False)


class ChannelProfile(Table):
    """What is left out is taken from the device, where it says."""

    name: Annotated[str, Field(min_length=1, max_length=100, pattern=PRINTABLE)]
    input: Input
    role: Role
    unit: Annotated[str, Field(min_length=1, max_length=24, pattern=PRINTABLE)] | None = None
    scale: Number | None = None
    offset: Number | None = None
    kind: Literal["raw", "envelope"] | None = None
    rails: Annotated[list[Number], Field(min_length=2, max_length=2)] | None = None
    sign: Literal[1, -1] | None = None
    zero_deg: Number | None = None
    stream_column: Annotated[int, Field(ge=1, le=16)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _role_follows_name(cls, fields: Any) -> Any:
        return {"role": role_of(str(fields.get("name")))} | fields if isinstance(fields, dict) else fields

    @model_validator(mode="after")
    def _keys_agree(self) -> Self:
        if self.scale == 0:
            raise ValueError("scale must not be 0")
        if self.rails and self.rails[0] >= self.rails[1]:
            raise ValueError("rails must be the least number, then the greatest")
        for key in ("sign", "zero_deg"):
            if getattr(self, key) is not None and self.role not in ANGLE_ROLES:
                raise ValueError(f"{key} is for an angle, and this channel's role is {self.role}")
        if self.role in ANGLE_ROLES and self.unit not in (None, "deg"):
            raise ValueError("the unit of an angle is deg; let scale convert to it")
        return self


class Lines(Table):
    columns: Input | None = None
    counter_column: Input | None = None
    counter_modulus: Annotated[int, Field(ge=16, le=2**64)] | None = None


class Trigno(Table):
    data_port: TcpPort = 50043


class BrainFlow(Table):
    board: int | str = "synthetic"
    mac_address: str = ""
    ip_address: str = ""
    ip_port: TcpPort | None = None


class Profile(Table):
    description: Annotated[str, Field(max_length=200, pattern=PRINTABLE)] = ""
    driver: DriverName = "vastus"
    baud: Annotated[int, Field(ge=300, le=12_000_000)] | None = None
    sample_rate_hz: Annotated[float, Field(ge=1, le=MAX_SAMPLE_RATE_HZ)] | None = None
    filter: Literal["none", "bandpass"] = "none"
    notch_hz: Literal[50, 60] | None = None
    channels: Annotated[list[ChannelProfile], Field(max_length=MAX_CHANNELS)] = []
    lines: Lines = Lines()
    trigno: Trigno = Trigno()
    brainflow: BrainFlow = BrainFlow()

    @model_validator(mode="after")
    def _channels_agree(self) -> Self:
        for number, channel in enumerate(self.channels, 1):
            key, earlier = f"channels[{number}]", self.channels[: number - 1]
            if channel.name in (other.name for other in earlier):
                raise ValueError(f"{key}.name: {channel.name} is used twice")
            if channel.input in (self.lines.counter_column, *(other.input for other in earlier)):
                raise ValueError(f"{key}.input: {channel.input} is used twice")
            if channel.role not in ("emg", "other") and channel.role in (other.role for other in earlier):
                raise ValueError(f"{key}.role: only one channel can be {channel.role}")
            if channel.input > (most := MOST_INPUTS.get(self.driver) or self.lines.columns or MAX_INPUTS):
                raise ValueError(f"{key}.input: the device has inputs 1 to {most}")
            if channel.stream_column and self.driver != "trigno":
                raise ValueError(f"{key}.stream_column: it is for the trigno driver")
        return self

    @model_validator(mode="after")
    def _driver_has_what_it_needs(self) -> Self:
        for table in self.model_fields_set & {"lines", "trigno", "brainflow"} - {self.driver}:
            raise ValueError(
                f"{table}: this table is for the {table} driver, and the driver is {self.driver}"
            )
        if self.driver != "vastus" and not self.channels:
            raise ValueError(f"channels: the {self.driver} driver needs them, as in --columns VL,VM")
        if self.driver == "lines" and self.sample_rate_hz is None:
            raise ValueError("sample_rate_hz: the lines driver needs it, as in --rate 1000")
        if self.driver == "bitalino" and self.sample_rate_hz not in (None, 100, 1000):
            raise ValueError("sample_rate_hz: a BITalino runs at 100 or 1000")
        if self.driver not in ("lines", "bitalino") and self.sample_rate_hz is not None:
            raise ValueError(
                f"sample_rate_hz: the {self.driver} driver asks the device. "
                "Leave it out or, for lines of text, give --driver lines"
            )
        if (self.lines.counter_column or 0) > (self.lines.columns or MAX_INPUTS):
            raise ValueError("lines.counter_column: it lies beyond lines.columns")
        return self


def role_of(name: str) -> Role:
    name = "vm" if name.lower() == "vmo" else name.lower()
    named: tuple[Role, ...] = ("vl", "vm", "angle", "thigh_pitch", "shank_pitch")
    return next((role for role in named if role == name), "emg" if OTHER_MUSCLE.fullmatch(name) else "other")


def shipped_profiles() -> list[str]:
    return sorted(
        file.name.removesuffix(".toml") for file in SHIPPED.iterdir() if file.name.endswith(".toml")
    )


def read_profile(name: str) -> dict[str, Any]:
    """The keys in a TOML file, or in the shipped profile of that name."""
    file = SHIPPED / f"{name}.toml" if name in shipped_profiles() and not Path(name).is_file() else Path(name)
    try:
        with file.open("rb") as opened:
            data = opened.read(MAX_PROFILE_BYTES + 1)
    except OSError as error:
        raise WrongProfile(
            f"Cannot read the profile {name}: {error.strerror}. "
            f"Give a TOML file, or one of {', '.join(shipped_profiles())}."
        ) from None
    if not data.strip():
        raise WrongProfile(f"The profile {name} is empty. Was it saved?")
    if len(data) > MAX_PROFILE_BYTES:
        raise WrongProfile(
            f"The profile {name} is larger than {MAX_PROFILE_BYTES // 1024} KiB. Is it the right file?"
        )
    try:
        return tomllib.loads(data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except UnicodeDecodeError:
        raise WrongProfile(f"The profile {name} is not UTF-8 text. Save it as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise WrongProfile(f"The profile {name} is not valid TOML: {error}.") from None


def check_profile(fields: dict[str, Any], origin: str = "The profile") -> Profile:
    try:
        return Profile.model_validate(fields)
    except ValidationError as error:
        # A misspelt key also leaves the right one missing, and the misspelling is the better clue.
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in fault["loc"])[1:]
    reason = fault["msg"].removeprefix("Value error, ").replace("Input should", "it should")
    if fault["type"] == "extra_forbidden":
        known = [key for table in Table.__subclasses__() for key in table.model_fields]
        alike = difflib.get_close_matches(str(fault["loc"][-1]), known, n=1)
        reason = "no such key here" + (f" (is it {alike[0]}?)" if alike else "")
    elif fault["type"] == "missing":
        reason = "this key is required"
    raise WrongProfile(f"{origin} is wrong at {key + ': ' if key else ''}{reason}.")
