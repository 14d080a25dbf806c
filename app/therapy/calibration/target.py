"""Rest and maximum, for `emg_target`."""

from app.therapy.calibration.take import Take, check_contrast, held_level, rest_ceiling
from app.wire.cpm_plan import Effort, TargetEffort


def calibrate_target(source: Effort, rest: Take, maximum: Take) -> TargetEffort:
    ceiling, max_level = rest_ceiling(rest), held_level(maximum)
    check_contrast(ceiling, max_level)
    return TargetEffort(channel=source.channel, unit=source.unit, rest_level=ceiling, max_level=max_level)
