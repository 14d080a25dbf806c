"""Brings a channel onto another's sample times."""

from fractions import Fraction

import numpy as np

from app.recordings.limits import check_size
from app.recordings.recording import Samples

LONGEST_BRIDGED_S = 0.2  # an angle that is written only in every nth row is not missing in between


def at_rate(values: Samples, rate_hz: float, new_rate_hz: float) -> Samples:
    """Band-limited resampling, which keeps the RMS of EMG where straight lines would lower it."""
    if abs(new_rate_hz / rate_hz - 1) < 1e-6:
        return values
    from scipy.signal import resample_poly

    count = round(values.size * new_rate_hz / rate_hz)
    check_size(1, count)
    ratio = Fraction(new_rate_hz / rate_hz).limit_denominator(2000)
    missing = np.isnan(values)
    if missing.all() or not ratio:
        return np.full(count, np.nan)
    mean = values[~missing].mean()
    resampled = resample_poly(np.where(missing, 0, values - mean), ratio.numerator, ratio.denominator) + mean
    # The fraction is only near the true ratio. Taking the nearest sample stops the error from adding up.
    source_rows = np.arange(count) * rate_hz / new_rate_hz
    result: Samples = resampled[
        np.minimum(np.rint(source_rows * float(ratio)).astype(int), resampled.size - 1)
    ]
    result[missing[np.minimum(np.rint(source_rows).astype(int), values.size - 1)]] = np.nan
    return result


def slow_signal_at(values: Samples, rate_hz: float, times_s: Samples) -> Samples:
    """Straight lines between the samples of a smooth signal, at times counted from its first sample."""
    rows = np.flatnonzero(~np.isnan(values))
    if not rows.size:
        return np.full(times_s.size, np.nan)
    known_s = rows / rate_hz
    result: Samples = np.interp(times_s, known_s, values[rows])
    reach_s = max(LONGEST_BRIDGED_S, 1.5 / rate_hz)
    bounds_s = np.concatenate(([-np.inf], known_s, [np.inf]))
    after = np.searchsorted(bounds_s, times_s)
    to_next_s, from_last_s = bounds_s[after] - times_s, times_s - bounds_s[after - 1]
    result[(to_next_s + from_last_s > reach_s) & (np.minimum(to_next_s, from_last_s) > 0.999 / rate_hz)] = (
        np.nan
    )
    return result


def fitted(values: Samples, lead: int, count: int) -> Samples:
    """`count` samples, with the values from sample `lead` on and a gap around them."""
    if lead == 0 and values.size == count:
        return values
    check_size(1, count)
    result = np.full(count, np.nan)
    result[lead : lead + values.size] = values[: count - lead]
    return result
