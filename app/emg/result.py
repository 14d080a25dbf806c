"""What an analysis gives. `dataclasses.asdict` of a `Result` is the public JSON.

Amplitudes are in the result's `unit`, and times in seconds from the signal's start. What is unknown or
undefined is None, never NaN. docs/measures.md defines every field.
"""

import math
from dataclasses import dataclass
from typing import Literal, SupportsFloat

from app.emg.inputs import Filter, Reference, Target

# Raise it whenever the same signal and settings would give another result.
ANALYSIS_VERSION = "1.0"

Muscle = Literal["VL", "VM"]
MUSCLES: tuple[Muscle, Muscle] = ("VL", "VM")

WarningCode = Literal[
    "flat",
    "clipping",
    "dc_offset",
    "mains_hum",
    "motion_artefact",
    "missing_samples",
    "identical_channels",
    "low_sample_rate",
    "rate_mismatch",
    "carry_over",
    "short_recording",
    "unused_samples",
    "file_note",
]


@dataclass(frozen=True)
class SignalWarning:
    """Something to know before using the numbers. The message says what to do.

    `channel` is None when both are meant. `rounds` is empty when no round in particular is.
    `quality` is true for a fault of the signal, and false for a remark on the program or the exercise.
    """

    code: WarningCode
    channel: Muscle | None
    message: str
    rounds: list[int]
    quality: bool


@dataclass(frozen=True)
class Statistics:
    """Of the EMG samples after the filter. `sd` is the population's; `mav` is the mean absolute value."""

    minimum: float
    maximum: float
    mean: float
    median: float
    mode: float | None
    sd: float
    skewness: float | None
    mav: float


@dataclass(frozen=True)
class RangeOfMotion:
    """Clinical flexion: 0 is straight. The extension lag is how far short of straight the knee stayed."""

    min_deg: float
    max_deg: float
    range_deg: float
    extension_lag_deg: float


@dataclass(frozen=True)
class ScoreParts:
    """The points behind a score: up to 50 for hold, 25 for steadiness and 25 for balance."""

    hold: int
    steadiness: int
    balance: int


@dataclass(frozen=True)
class RoundScore:
    """What is known of a round the moment it ends.

    `trusted` says whether it may count as a best: it is complete, and no fault distorts its amplitudes.
    `balance_percent` is 100 (VM - VL) / (VM + VL) of the maxima, so it is negative when VM is lower.
    `hold_s` is the time with both muscles at or above the level that `Result.hold_basis` names.
    """

    round: int
    start_s: float
    end_s: float
    complete: bool
    vl_rms_max: float | None
    vm_rms_max: float | None
    delta_rms_mean: float | None
    delta_rms_max: float | None
    vm_vl_ratio: float | None
    balance_percent: float | None
    hold_s: float | None
    score: int | None
    score_parts: ScoreParts | None
    missing_samples: int
    trusted: bool
    warning_codes: list[WarningCode]


@dataclass(frozen=True)
class MuscleRound:
    """One muscle in one round."""

    percent_of_reference: float | None
    onset_s: float | None
    median_frequency_hz: float | None
    mean_frequency_hz: float | None
    statistics: Statistics | None


@dataclass(frozen=True)
class RoundResult(RoundScore):
    """A round in full. `vm_onset_delay_ms` is positive when VM starts after VL, and is experimental."""

    vl: MuscleRound
    vm: MuscleRound
    vm_onset_delay_ms: float | None
    range_of_motion: RangeOfMotion | None


@dataclass(frozen=True)
class Repetition:
    """One movement, found without regard to the rounds. `vm_onset_delay_ms` is experimental."""

    repetition: int
    start_s: float
    end_s: float
    vl_rms_max: float | None
    vm_rms_max: float | None
    hold_s: float
    range_of_motion: RangeOfMotion | None
    vl_onset_s: float | None
    vm_onset_s: float | None
    vm_onset_delay_ms: float | None


@dataclass(frozen=True)
class MuscleResult:
    """One muscle over the trusted rounds. `peak_*` describe their RMS maxima; `statistics` covers all rounds.

    `peak_cv_percent` is the consistency. `peak_change_percent` is the last trusted round against the first.
    """

    peak_mean: float | None
    peak_min: float | None
    peak_max: float | None
    peak_cv_percent: float | None
    peak_change_percent: float | None
    percent_of_reference: float | None
    median_frequency_slope_hz_per_round: float | None
    mean_frequency_slope_hz_per_round: float | None
    statistics: Statistics | None


@dataclass(frozen=True)
class Result:
    """A whole session or recording. Ratios and means are over the trusted rounds.

    `samples` and `missing_samples` count the whole signal. `hold_basis` is `target` when the program has one;
    otherwise hold times are measured against half of each round's own peak. The two do not compare.
    """

    analysis_version: str
    sample_rate_hz: float
    window_samples: int
    unit: str | None
    filter: Filter
    notch_hz: int | None
    samples: int
    missing_samples: int
    delta_rms_sum: float | None
    trusted_rounds: int
    vl: MuscleResult
    vm: MuscleResult
    vm_vl_ratio: float | None
    balance_percent: float | None
    hold_s_mean: float | None
    hold_basis: Literal["target", "half_peak"]
    score_mean: float | None
    range_of_motion: RangeOfMotion | None
    target: Target | None
    reference: Reference | None
    rounds: list[RoundResult]
    repetitions: list[Repetition]
    repetitions_from: Literal["angle", "emg"]
    warnings: list[SignalWarning]
    summary: list[str]


@dataclass(frozen=True)
class Symmetry:
    """The affected leg as a percentage of the other."""

    vl_percent: float | None
    vm_percent: float | None
    range_percent: float | None
    hold_percent: float | None


def known(value: SupportsFloat | None) -> float | None:
    """The value as a plain float, or None unless it is finite."""
    return float(value) if value is not None and math.isfinite(value) else None


def ratio(part: float | None, whole: float | None, scale: float = 1.0) -> float | None:
    """`scale * part / whole`, or None where that is undefined."""
    return known(part / whole * scale) if part is not None and whole else None
