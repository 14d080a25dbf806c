"""What an analysis is given: the signal, how to process it, and which samples make up each round."""

import math
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from app.errors import VastusError

Samples = NDArray[np.float64]
Filter = Literal["none", "bandpass"]
Rails = tuple[float, float]

MAX_RATE_HZ = 1_000_000
MAX_WINDOW_SAMPLES = 1_000_000
MAX_ROUNDS = 10_000
ENVELOPE_S = 0.2
FRAME_S = 0.05  # the step of the slow curves: the angle, the activity, drift


@dataclass(frozen=True)
class Source:
    """Where the samples come from.

    `envelope` says that the sensor has already rectified and smoothed them. Rails are the least and greatest
    value that a channel can report, in `unit`. `measured_rate_hz` is the rate by the wall clock, if known.
    """

    sample_rate_hz: float
    unit: str | None = None
    envelope: bool = False
    vl_rails: Rails | None = None
    vm_rails: Rails | None = None
    measured_rate_hz: float | None = None

    def __post_init__(self) -> None:
        _check_rate(self.sample_rate_hz)

    def samples_in(self, seconds: float) -> int:
        """The length of a window of about `seconds`: at least one sample."""
        return max(1, round(seconds * self.sample_rate_hz))


@dataclass(frozen=True, eq=False)
class Signal:
    """Arrays of one length, with NaN where a sample is missing. The angle may have either sign."""

    source: Source
    vl: Samples
    vm: Samples
    angle_deg: Samples | None = None

    def __post_init__(self) -> None:
        lengths = {len(channel) for channel in (self.vl, self.vm, self.angle_deg) if channel is not None}
        if len(lengths) > 1:
            raise VastusError(
                f"The channels differ in length ({min(lengths)} and {max(lengths)} samples). "
                "Choose channels that were recorded together."
            )

    def __len__(self) -> int:
        return len(self.vl)


@dataclass(frozen=True)
class Processing:
    """The filters, and the RMS window. With no `window_samples` the window is the published 1 s."""

    filter: Filter = "none"
    notch_hz: int | None = None
    window_samples: int | None = None

    def __post_init__(self) -> None:
        if self.filter not in ("none", "bandpass"):
            raise VastusError(f"There is no filter {self.filter!r}. Choose none or bandpass.")
        if self.notch_hz not in (None, 50, 60):
            raise VastusError(f"There is no notch at {self.notch_hz} Hz. Choose 50 or 60.")
        if self.window_samples is not None and not 1 <= self.window_samples <= MAX_WINDOW_SAMPLES:
            raise VastusError(
                f"An RMS window of {self.window_samples} samples cannot be used. "
                f"Choose 1 to {MAX_WINDOW_SAMPLES:,}."
            )

    def window(self, source: Source) -> int:
        """The length of the RMS window in samples."""
        return self.window_samples or source.samples_in(1.0)


@dataclass(frozen=True)
class RoundSpan:
    """Round `number` (from 1) is `signal[start:stop]`. The span may reach past the end of the signal."""

    number: int
    start: int
    stop: int


@dataclass(frozen=True)
class Target:
    """The envelope levels to reach, in the signal's unit, and for how long. The default is half the round."""

    vl: float
    vm: float
    hold_s: float | None = None

    def __post_init__(self) -> None:
        if not all(0 < level < math.inf for level in (self.vl, self.vm, self.hold_s or 1)):
            raise VastusError("A target's levels and hold time must be above zero. Set the target again.")


@dataclass(frozen=True)
class Reference:
    """The RMS of a reference contraction, in the signal's unit, and the session that it came from."""

    vl_rms: float
    vm_rms: float
    session_id: int | str | None = None

    def target(self, percent: float, hold_s: float | None = None) -> Target:
        return Target(self.vl_rms * percent / 100, self.vm_rms * percent / 100, hold_s)


def sample_at(seconds: float, rate_hz: float) -> int:
    """How many samples have t <= `seconds`, where sample i (from 1) has t = i / rate.

    The numbers are taken as the decimals that they stand for: 3 * 0.7 s at 1 kHz is 2100 samples, though
    the product of the floats is 2099.9999999999995.
    """
    return math.floor(_decimal(seconds) * _decimal(rate_hz))


def even_rounds(rate_hz: float, rounds: int, round_seconds: float) -> list[RoundSpan]:
    """Rounds of one length with no room between. Each limit is worked out from zero, so none drifts."""
    _check_rate(rate_hz)
    if not 1 <= rounds <= MAX_ROUNDS:
        raise VastusError(f"A program cannot have {rounds} rounds. Choose 1 to {MAX_ROUNDS:,}.")
    if not 0 < round_seconds < math.inf or sample_at(round_seconds, rate_hz) < 1:
        raise VastusError(
            f"A round of {round_seconds:g} s cannot be used at {rate_hz:g} Hz. "
            "Choose a length that holds at least one sample."
        )
    samples_per_round = _decimal(round_seconds) * _decimal(rate_hz)
    limits = [math.floor(samples_per_round * count) for count in range(rounds + 1)]
    return [RoundSpan(number, *span) for number, span in enumerate(pairwise(limits), start=1)]


def _decimal(number: float) -> Fraction:
    return Fraction(f"{number:.14g}")


def _check_rate(rate_hz: float) -> None:
    if not 0 < rate_hz <= MAX_RATE_HZ:
        raise VastusError(
            f"A sample rate of {rate_hz:g} Hz cannot be used. Give one above 0 and up to {MAX_RATE_HZ:,} Hz."
        )
