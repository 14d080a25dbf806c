"""Small and large movements, for `emg_trigger`. Each threshold is the mean level of one kind."""

from dataclasses import dataclass
from statistics import fmean

from app.therapy.calibration.take import Take, Unusable, rest_ceiling
from app.therapy.cpm.movements import Movement, find_movements
from app.wire.cpm_plan import Effort, TriggerEffort

MOVEMENTS = 15  # of each kind, as Khan et al. took
MAX_MOVEMENTS = 30
LEAST_STEP = 1.2  # from the first threshold to the second; closer ones would swap the two commands at random


@dataclass(frozen=True)
class TriggerCalibration:
    effort: TriggerEffort
    small_levels: list[float]
    large_levels: list[float]


def bursts(take: Take, onset_level: float) -> list[Movement]:
    if take.angle_deg is None:
        raise Unusable("A movement is told from an artefact by the knee's angle. Connect an angle sensor.")
    return find_movements(take.levels, take.angle_deg, take.rate_hz, onset_level)


def calibrate_trigger(
    source: Effort, rest: Take, small: Take, large: Take, count: int = MOVEMENTS
) -> TriggerCalibration:
    """Uses the first `count` movements of each take. A burst that the knee did not follow is left out."""
    onset_level = rest_ceiling(rest)
    small_levels = _levels(small, "small", onset_level, count)
    large_levels = _levels(large, "large", onset_level, count)
    threshold_1, threshold_2 = fmean(small_levels), fmean(large_levels)
    if threshold_2 < threshold_1 * LEAST_STEP:
        raise Unusable(
            f"The large movements ({threshold_2:.3g}) were not clearly stronger than the small ones "
            f"({threshold_1:.3g}). Record them again with more difference in effort."
        )
    effort = TriggerEffort(
        channel=source.channel,
        unit=source.unit,
        onset_level=onset_level,
        threshold_1=threshold_1,
        threshold_2=threshold_2,
    )
    return TriggerCalibration(effort, small_levels, large_levels)


def _levels(take: Take, kind: str, onset_level: float, count: int) -> list[float]:
    levels = [burst.level for burst in bursts(take, onset_level) if burst.counts]
    if len(levels) < count:
        raise Unusable(
            f"Only {len(levels)} of {count} {kind} movements were seen. Record them again, with a full rest "
            "between one and the next."
        )
    return levels[:count]
