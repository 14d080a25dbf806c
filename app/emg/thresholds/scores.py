"""How close a speed response comes to the wanted one."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

WELCH_SEGMENT = 64


@dataclass(frozen=True)
class Scores:
    """`nmse` and `nrmse` are 1 for a perfect response. What is undefined or infinite is None."""

    mse: float
    rmse: float
    nmse: float | None
    nrmse: float | None
    mav: float
    zero_crossings: int  # a response is never negative, so these are its starts and stops
    snr_db: float | None
    sd: float
    welch_hz: list[float]
    welch_power: list[float]


def score(response: NDArray[np.float64], wanted: NDArray[np.float64], rate_hz: float) -> Scores:
    """Both arrays have one length, and `rate_hz` values a second."""
    from scipy.signal import welch

    error_energy = float(np.sum((wanted - response) ** 2))
    wanted_energy = float(np.sum(wanted**2))
    ratio = error_energy / wanted_energy if wanted_energy else None
    mse = error_energy / len(wanted)
    frequencies, power = welch(response, rate_hz, nperseg=min(WELCH_SEGMENT, len(response)))
    return Scores(
        mse=mse,
        rmse=math.sqrt(mse),
        nmse=None if ratio is None else 1 - ratio,
        nrmse=None if ratio is None else 1 - math.sqrt(ratio),
        mav=float(np.abs(response).mean()),
        zero_crossings=int(np.count_nonzero(np.diff(response > 0))),
        snr_db=10 * math.log10(1 / ratio) if ratio else None,
        sd=float(response.std()),
        welch_hz=frequencies.tolist(),
        welch_power=power.tolist(),
    )
