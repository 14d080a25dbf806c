"""The ten rules that turn a stretch of EMG into one threshold, and the hybrids of two of them."""

import math
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from app.emg.thresholds.response import Ramp
from app.errors import VastusError

Rule = Literal["universal", "lmu", "smu", "gsmu", "slmu", "lsmu", "lvmu", "sd3", "sd5", "histogram"]
Method = Literal[Rule, "hybrid_50_50", "hybrid_70_30", "hybrid_30_70"]

# The weight of the histogram response. The rest goes to gsmu.
HYBRIDS: dict[Method, float] = {"hybrid_50_50": 0.5, "hybrid_70_30": 0.7, "hybrid_30_70": 0.3}

# The thesis's J and j: the depth of the wavelet decomposition, and the scale that is thresholded.
DEPTH = 4
SCALE = 3
MEDIAN_OF_UNIT_NOISE = 0.6745
HISTOGRAM_BINS = 20


def noise_sigma(samples: NDArray[np.float64]) -> float:
    """The noise's SD, from the median size of the level-1 detail coefficients of the db1 wavelet."""
    import pywt

    _, detail = pywt.dwt(samples, "db1")
    return float(np.median(np.abs(detail))) / MEDIAN_OF_UNIT_NOISE


def commonest_amplitude(samples: NDArray[np.float64]) -> float:
    """The centre of the fullest of equal bins of the rectified samples. The thesis gives no rule."""
    amplitudes = np.abs(samples)
    least, span = float(amplitudes.min()), float(np.ptp(amplitudes))
    if span == 0:
        return least
    counts, _ = np.histogram((amplitudes - least) / span, HISTOGRAM_BINS, range=(0, 1))
    return least + span * (int(counts.argmax()) + 0.5) / HISTOGRAM_BINS


def thresholds(samples: NDArray[np.float64]) -> dict[Rule, float]:
    """Every rule's threshold, in the samples' unit. Missing samples are left out."""
    present = samples[np.isfinite(samples)].astype(np.float64)
    count = len(present)
    if count < 2:
        raise VastusError(f"A threshold needs at least 2 samples, and this channel has {count}.")
    universal = noise_sigma(present) * math.sqrt(2 * math.log(count))
    peak = float(np.abs(present).max()) or 1.0
    sd = float((present / peak).std()) * peak  # scaled, so that no square overflows
    return {
        "universal": universal,
        "lmu": universal / math.sqrt(count),
        "smu": universal * 2 ** ((SCALE - DEPTH) / 2),
        "gsmu": universal * 2 ** (-DEPTH / 2),
        "slmu": 2 * universal / (math.sqrt(count) * 2 ** ((DEPTH - SCALE) / 2)),
        "lsmu": universal / math.log(SCALE + 1),
        "lvmu": universal / math.log(math.e + (SCALE - 1) ** 3),
        "sd3": 3 * sd,
        "sd5": 5 * sd,
        "histogram": commonest_amplitude(present),
    }


def ramps_by_method(rest: NDArray[np.float64], effort: NDArray[np.float64]) -> dict[Method, tuple[Ramp, ...]]:
    """Each method's lower threshold from samples at rest, and its upper one from a contraction."""
    lower, upper = thresholds(rest), thresholds(effort)
    ramps: dict[Method, tuple[Ramp, ...]] = {rule: (Ramp(lower[rule], upper[rule]),) for rule in lower}
    for hybrid, weight in HYBRIDS.items():
        ramps[hybrid] = (
            Ramp(lower["histogram"], upper["histogram"], weight),
            Ramp(lower["gsmu"], upper["gsmu"], round(1 - weight, 1)),
        )
    return ramps
