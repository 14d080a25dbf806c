"""The knee angle as clinical flexion, and its range."""

import numpy as np

from app.emg.inputs import Samples
from app.emg.result import RangeOfMotion
from app.emg.series import present, quantile

HYPEREXTENSION_DEG = 15.0
FULL_TURN_DEG = 360.0


def flexion_deg(angle_deg: Samples | None) -> Samples | None:
    """The angle with bending positive, or None if there is none. Beyond a full turn counts as missing.

    A knee bends much further than it overstretches, so the side with the larger angles is flexion.
    """
    if angle_deg is None:
        return None
    angle = np.asarray(angle_deg, dtype=np.float64)
    impossible = (angle > FULL_TURN_DEG) | (angle < -FULL_TURN_DEG)
    if impossible.any():
        angle = np.where(impossible, np.nan, angle)
    values = present(angle)
    if not len(values):
        return None
    values = values[:: len(values) // 20_000 + 1]
    low, high = quantile(values, 0.01), quantile(values, 0.99)
    return 0.0 - angle if -low > max(high, HYPEREXTENSION_DEG) else angle


def range_of_motion(flexion: Samples | None, start: int, stop: int) -> RangeOfMotion | None:
    values = present(flexion[start:stop]) if flexion is not None else np.empty(0)
    return spanning(float(values.min()), float(values.max())) if len(values) else None


def spanning(min_deg: float, max_deg: float) -> RangeOfMotion:
    return RangeOfMotion(min_deg, max_deg, max_deg - min_deg, extension_lag_deg=max(0.0, min_deg))
