"""A result's headline figures, kept beside it for lists and progress charts."""

from typing import Literal, Self

from pydantic import BaseModel

from app.emg.inputs import Filter
from app.emg.result import MuscleResult, RangeOfMotion, Result, WarningCode


class Peaks(BaseModel):
    """Of the RMS maxima of the trusted rounds, in the digest's unit."""

    mean: float | None
    min: float | None
    max: float | None
    percent_of_reference: float | None

    @classmethod
    def of(cls, muscle: MuscleResult) -> Self:
        return cls(
            mean=muscle.peak_mean,
            min=muscle.peak_min,
            max=muscle.peak_max,
            percent_of_reference=muscle.percent_of_reference,
        )


class Digest(BaseModel):
    analysis_version: str
    unit: str | None
    sample_rate_hz: float
    window_samples: int
    filter: Filter
    notch_hz: int | None
    duration_s: float
    rounds: int
    trusted_rounds: int
    repetitions: int
    vl: Peaks
    vm: Peaks
    delta_rms_sum: float | None
    vm_vl_ratio: float | None
    balance_percent: float | None
    hold_s_mean: float | None
    hold_basis: Literal["target", "half_peak"]
    score_mean: float | None
    range_of_motion: RangeOfMotion | None
    quality_warnings: list[WarningCode]

    @classmethod
    def of(cls, result: Result) -> Self:
        worked_out = {
            "duration_s": result.samples / result.sample_rate_hz,
            "rounds": sum(each.complete for each in result.rounds),
            "repetitions": len(result.repetitions),
            "vl": Peaks.of(result.vl),
            "vm": Peaks.of(result.vm),
            "quality_warnings": sorted({warning.code for warning in result.warnings if warning.quality}),
        }
        return cls.model_validate(vars(result) | worked_out)
