"""From an EMG level to a share of the full speed, for the bridge and for calibration alike."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import overload

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Ramp:
    """No speed at or below `lower`, full speed from `upper`. A hybrid is two ramps whose weights sum to 1."""

    lower: float
    upper: float
    weight: float = 1.0


def shrink(level: NDArray[np.float64], threshold: float, soft: bool) -> NDArray[np.float64]:
    """0 at or below the threshold, and for NaN. Above it the level, less the threshold if `soft`."""
    return np.where(level > threshold, level - threshold * soft, 0.0)


@overload
def speed_share(level: float, ramps: Iterable[Ramp], soft: bool) -> float: ...
@overload
def speed_share(level: NDArray[np.float64], ramps: Iterable[Ramp], soft: bool) -> NDArray[np.float64]: ...
def speed_share(
    level: float | NDArray[np.float64], ramps: Iterable[Ramp], soft: bool
) -> float | NDArray[np.float64]:
    """From 0 to 1. A level that is not finite gives 0, and so does a ramp that does not rise."""
    levels = np.where(np.isfinite(level), level, np.nan)
    share = np.zeros(levels.shape)
    for ramp in ramps:
        if ramp.upper > ramp.lower >= 0:
            full = ramp.upper - ramp.lower * soft
            share += ramp.weight * np.minimum(shrink(levels, ramp.lower, soft), full) / full
    share = np.clip(share, 0.0, 1.0)
    return share if np.ndim(level) else float(share)
