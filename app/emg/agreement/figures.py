"""The figures of agreement between two series of paired values."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtri

from app.emg.inputs import Samples
from app.emg.result import known

LIMITS_SD = 1.96  # Bland and Altman's 95% limits of agreement
FEWEST_PAIRS = 3


@dataclass(frozen=True)
class Agreement:
    """A difference is B - A, in the series' unit. `sd_difference` divides by n - 1.

    `icc` is two-way, absolute agreement, single measure: ICC(A,1) of McGraw and Wong (1996).
    """

    pairs: int
    pearson_r: float | None
    mean_difference: float | None
    sd_difference: float | None
    rms_difference: float | None
    mav_difference: float | None
    lower_limit: float | None
    upper_limit: float | None
    icc: float | None
    icc_ci95_low: float | None
    icc_ci95_high: float | None


@np.errstate(all="ignore")
def agreement(a: Samples, b: Samples) -> Agreement | None:
    """Over the pairs in which neither value is missing. None if there are fewer than three."""
    both = ~np.isnan(a + b)
    a, b = a[both], b[both]
    if a.size < FEWEST_PAIRS:
        return None
    difference = b - a
    bias, sd = difference.mean(), difference.std(ddof=1)
    return Agreement(
        a.size,
        known(np.clip(np.mean((a - a.mean()) * (b - b.mean())) / (a.std() * b.std()), -1, 1)),
        known(bias),
        known(sd),
        known(np.sqrt(np.mean(difference**2))),
        known(np.abs(difference).mean()),
        known(bias - LIMITS_SD * sd),
        known(bias + LIMITS_SD * sd),
        *map(known, icc_with_interval(a, b)),
    )


def icc_with_interval(a: Samples, b: Samples) -> tuple[float, float, float]:
    """With two raters, the mean squares of the ANOVA follow from the sums and differences of the pairs."""
    n = a.size
    subjects = np.var(a + b, ddof=1) / 2
    raters = n * np.mean(b - a) ** 2 / 2
    error = np.var(b - a, ddof=1) / 2
    icc = (subjects - error) / (subjects + error + 2 * (raters - error) / n)
    if icc >= 1:
        return 1.0, 1.0, 1.0
    # Satterthwaite's degrees of freedom for the mixture of the raters' and the error's mean square.
    of_raters = 2 * icc / (n * (1 - icc)) * raters
    of_error = (1 + 2 * icc * (n - 1) / (n * (1 - icc))) * error
    freedom = (of_raters + of_error) ** 2 / (of_raters**2 + of_error**2 / (n - 1))
    lower_f, upper_f = fdtri(n - 1, freedom, 0.975), fdtri(freedom, n - 1, 0.975)
    spread = 2 * raters + (n - 2) * error
    return (
        float(icc),
        float(n * (subjects - lower_f * error) / (lower_f * spread + n * subjects)),
        float(n * (upper_f * subjects - error) / (spread + n * upper_f * subjects)),
    )
