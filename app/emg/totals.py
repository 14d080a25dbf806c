"""Sums up the trusted rounds."""

from collections.abc import Iterable, Sequence

import numpy as np

from app.emg.angle import spanning
from app.emg.fatigue import slope
from app.emg.result import Muscle, MuscleResult, RangeOfMotion, RoundResult, Statistics, ratio
from app.emg.series import average


def mean(values: Iterable[float | None]) -> float | None:
    """Of the values that are known."""
    return average(np.array(list(values), dtype=np.float64))


def muscle_result(
    muscle: Muscle, trusted: Sequence[RoundResult], reference_rms: float | None, statistics: Statistics | None
) -> MuscleResult:
    maxima = (each.vl_rms_max if muscle == "VL" else each.vm_rms_max for each in trusted)
    peaks = [peak for peak in maxima if peak is not None]
    details = [(each.round, each.vl if muscle == "VL" else each.vm) for each in trusted]
    peak_mean, several = mean(peaks), len(peaks) > 1
    return MuscleResult(
        peak_mean=peak_mean,
        peak_min=min(peaks, default=None),
        peak_max=max(peaks, default=None),
        peak_cv_percent=ratio(float(np.std(peaks, ddof=1)), peak_mean, 100) if several else None,
        peak_change_percent=ratio(peaks[-1] - peaks[0], peaks[0], 100) if several else None,
        percent_of_reference=ratio(peak_mean, reference_rms, 100),
        median_frequency_slope_hz_per_round=slope([(at, each.median_frequency_hz) for at, each in details]),
        mean_frequency_slope_hz_per_round=slope([(at, each.mean_frequency_hz) for at, each in details]),
        statistics=statistics,
    )


def whole_range(rounds: Sequence[RoundResult]) -> RangeOfMotion | None:
    """Over all rounds: a fault of the EMG says nothing about the angle."""
    ranges = [each.range_of_motion for each in rounds if each.range_of_motion]
    if not ranges:
        return None
    return spanning(min(each.min_deg for each in ranges), max(each.max_deg for each in ranges))
