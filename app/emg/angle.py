"""The knee angle as clinical flexion, freed of a goniometer's noise, and its range."""

from dataclasses import dataclass

import numpy as np

from app.emg.inputs import FRAME_S, Samples, Source
from app.emg.result import RangeOfMotion
from app.emg.series import bridged, despiked, frames, present, quantile

HYPEREXTENSION_DEG = 15.0
FULL_TURN_DEG = 360.0
GLITCH_DEG = 10.0  # no knee goes this far and back within a tenth of a second, short of a sprint


@dataclass(frozen=True, eq=False)
class Flexion:
    """One angle for each frame of `frame_samples`, with bending positive. NaN where a frame has none."""

    deg: Samples
    frame_samples: int

    def range_of_motion(self, start: int, stop: int) -> RangeOfMotion | None:
        """Over the frames that hold the samples from `start` to `stop`."""
        values = present(self.deg[start // self.frame_samples : -(-stop // self.frame_samples)])
        return spanning(float(values.min()), float(values.max())) if len(values) else None


def flexion_from(angle_deg: Samples | None, source: Source) -> Flexion | None:
    """None if there is no angle. A range is made of extremes, so one bad sample must not get into it.

    A knee bends much further than it overstretches, so the side with the larger angles is flexion.
    """
    if angle_deg is None:
        return None
    length = source.samples_in(FRAME_S)
    deg = _medians(frames(np.asarray(angle_deg, dtype=np.float64), length))
    deg[np.abs(deg) > FULL_TURN_DEG] = np.nan
    if np.isnan(deg).all():
        return None
    usual = despiked(bridged(deg))
    deg = np.where(np.abs(deg - usual) > GLITCH_DEG, usual, deg)
    low, high = quantile(usual, 0.01), quantile(usual, 0.99)
    return Flexion(0.0 - deg if -low > max(high, HYPEREXTENSION_DEG) else deg, length)


def spanning(min_deg: float, max_deg: float) -> RangeOfMotion:
    return RangeOfMotion(min_deg, max_deg, max_deg - min_deg, extension_lag_deg=max(0.0, min_deg))


def _medians(framed: Samples) -> Samples:
    """The lower median of the samples present in each frame."""
    ascending = np.sort(framed, axis=1)  # NaN comes last
    counts = np.count_nonzero(~np.isnan(ascending), axis=1)
    return np.asarray(ascending[np.arange(len(framed)), (counts - 1) // 2])
