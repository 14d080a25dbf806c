"""From timestamps to a sample rate, and to each row's place among evenly spaced samples.

Timestamps are rounded, they jitter, and rows go missing. A missing row shifts every later timestamp for good,
while rounding and jitter do not, and that is how the two are told apart.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.recordings.recording import Note, Samples

Places = NDArray[np.int64]
# Rates that devices use, and that look like 1000 Hz or 500 Hz with missing rows when stamped in whole ms.
USUAL_RATES_HZ = (600.0, 625.0, 750.0, 800.0, 960.0, 400.0, 480.0, 300.0, 75.0, 60.0, 80.0)
FEWEST_NOISY_ROWS = 30
SLAB_ROWS = 1 << 16


class Irregular(Exception):
    """No even rate explains the timestamps. The message completes "The sample rate is unknown, because"."""


@dataclass(frozen=True)
class Timebase:
    rate: float
    """Samples per unit of the timestamps."""
    places: Places | None = None
    """For each row its sample number from 0, or None if no row is missing."""
    notes: tuple[Note, ...] = ()


def timebase_of(times: Samples, expected_rate: float | None = None) -> Timebase:
    """`times` has no NaN. `expected_rate` settles what they leave open, and is kept if they agree with it."""
    if times.size < 2 or times[-1] == times[0]:
        raise Irregular("its time column does not advance")
    mean_step = float(times[-1] - times[0]) / (times.size - 1)
    shortest, longest = step_range(times)
    if mean_step > 0 and longest - shortest < 1e-3 * mean_step:
        doubt = (longest - shortest) / (mean_step * (times.size - 1))
        return Timebase(simplest_rate(1 / mean_step, doubt, expected_rate))
    steps = np.diff(times)
    if mean_step < 0 or shortest < -20 * mean_step:
        row = int(steps.argmin())
        raise Irregular(
            f"its time goes back from {times[row]:.10g} to {times[row + 1]:.10g} at row {row + 2}"
        )
    notes: tuple[Note, ...] = ()
    strides = clear_strides(steps)
    if strides is None:
        strides = noisy_strides(times, steps, expected_rate)
    elif strides.max() == 2 and np.ptp(times - np.arange(times.size) * mean_step) < 1.01 * shortest:
        strides, notes = rounding_or_loss(strides, mean_step, shortest, expected_rate)
    places = np.concatenate(([0], np.cumsum(strides)))
    rate = fitted_rate(times, places, expected_rate)
    return Timebase(rate, places if places[-1] > steps.size else None, notes)


def step_range(times: Samples) -> tuple[float, float]:
    """The shortest and the longest step. By slabs, since fresh memory for all steps costs more than they do."""
    slabs = (np.diff(times[start : start + SLAB_ROWS + 1]) for start in range(0, times.size - 1, SLAB_ROWS))
    ranges = np.array([(steps.min(), steps.max()) for steps in slabs])
    return float(ranges.min()), float(ranges.max())


def clear_strides(steps: Samples) -> Places | None:
    """How many samples each step spans, if each is plainly a whole number of them."""
    step = float(np.median(steps))
    if step <= 0 or not (single := np.abs(steps - step) < step / 2).any():
        return None
    spans = steps / steps[single].mean()
    strides = np.rint(spans)
    if strides.min() < 1 or np.abs(spans - strides)[strides < 4].max() > 0.42:
        return None
    return np.asarray(np.minimum(strides, 2**40), np.int64)


def rounding_or_loss(
    strides: Places, mean_step: float, tick: float, expected_rate: float | None
) -> tuple[Places, tuple[Note, ...]]:
    """Steps of 1, 1, 1, 2 ms are 800 Hz rounded, and just as well 1000 Hz with every fifth row lost."""
    rates = (expected_rate,) if expected_rate else USUAL_RATES_HZ
    lost = int(strides.sum()) - strides.size
    rounded = lost > 3 and any(abs(rate * mean_step - 1) < 2 / strides.size for rate in rates)
    notes: tuple[Note, ...] = ()
    if not expected_rate and lost > 0.01 * strides.size:
        message = (
            f"The timestamps fit {1 / tick:.6g} Hz with rows missing at even intervals, and also "
            f"{1 / mean_step:.4g} Hz rounded. The {'second' if rounded else 'first'} was taken; --rate "
            "decides."
        )
        notes = (Note("assumed_rate", message),)
    return (np.ones_like(strides) if rounded else strides), notes


def noisy_strides(times: Samples, steps: Samples, expected_rate: float | None) -> Places:
    """Finds the lasting shifts in timestamps whose noise is as large as a step, or larger."""
    from scipy.ndimage import median_filter, uniform_filter1d

    if times.size < FEWEST_NOISY_ROWS:
        raise Irregular("its timestamps are unevenly spaced")
    step = typical_step(times, min(times.size // 8, 500))
    # Rows that were stamped together come in a run of short steps. The window must span several such runs.
    run_ends = np.flatnonzero(steps > step / 2)
    window = min(max(64, 6 * int(np.diff(run_ends, prepend=-1).max())), times.size // 3)
    step = typical_step(times, max(window, min(times.size // 8, 500)))
    if expected_rate and abs(step * expected_rate - 1) < 0.25 and step * expected_rate > 1.01:
        step = 1 / expected_rate
    lateness = (times - times[0]) / step - np.arange(times.size)
    level = uniform_filter1d(median_filter(lateness, window | 1, mode="reflect"), window // 2, mode="reflect")
    reach = window // 2
    edged = np.pad(level, reach, mode="edge")
    rise = (edged[2 * reach :] - edged[: -2 * reach])[:-1]
    # Gaps only ever raise the level, so its falls show how large the noise is.
    threshold = max(0.6, -1.5 * float(rise.min()))
    bounds = np.flatnonzero(np.diff(rise > threshold, prepend=False, append=False)).reshape(-1, 2)
    strides = np.ones(steps.size, np.int64)
    for start, stop in bounds:
        lost = round(edged[stop + 2 * reach - reach // 2] - edged[start + reach // 2])
        share_out(lost, steps[start:stop] / step, lateness[start : stop + 1], strides[start:stop])
    return strides


def typical_step(times: Samples, lag: int) -> float:
    """The mean step over `lag` rows, leaving out the stretches that hold a long gap."""
    spans = times[lag:] - times[:-lag]
    if (usual := float(np.median(spans))) <= 0:
        return float(times[-1] - times[0]) / (times.size - 1)
    tick = float(np.median(np.diff(np.unique(times))))
    return (
        float(spans[np.abs(spans - usual) <= 1.01 * tick + 2 * np.median(np.abs(spans - usual))].mean()) / lag
    )


def share_out(lost: int, spans: Samples, lateness: Samples, strides: Places) -> None:
    """Adds the lost samples to the strides: to the steps that are long and after which rows stay late."""
    sums = np.concatenate(([0], np.cumsum(lateness)))
    after = np.arange(1, lateness.size)
    first, last = np.maximum(after - 8, 0), np.minimum(after + 8, lateness.size)
    shift = (sums[last] - sums[after]) / (last - after) - (sums[after] - sums[first]) / (after - first)
    order = np.argsort(-(shift + spans), kind="stable")
    for row in order:
        if lost <= 0 or spans[row] < 1.2:
            break
        share = min(lost, max(1, round(spans[row]) - 1))
        share = lost if lost - share <= 2 < share else share
        strides[row] += min(share, 2**40)
        lost -= share
    strides[order[0]] += min(max(lost, 0), 2**40)


def fitted_rate(times: Samples, places: Places, expected_rate: float | None) -> float:
    # Of rows that share a timestamp, only the first tells when the clock ticked.
    ticks = np.flatnonzero(np.diff(times) != 0) + 1
    if ticks.size == times.size - 1 or ticks.size < 2:
        ticks = np.arange(times.size)
    ticks = ticks[:: 1 + ticks.size // 200_000]
    place, time = places[ticks] - places[ticks].mean(), times[ticks] - times[0]
    time -= time.mean()
    step = float(np.sum(place * time) / np.sum(place * place))
    scatter, duration = float(np.std(time - step * place)), float(np.ptp(time))
    if step <= 0 or scatter > max(0.02 * duration, step):
        raise Irregular("its timestamps are unevenly spaced")
    return simplest_rate(1 / step, 4 * scatter / duration, expected_rate)


def simplest_rate(rate: float, doubt: float = 0.0, expected_rate: float | None = None) -> float:
    """The rate with the fewest digits within the relative `doubt`, so that 999.9999997 becomes 1000."""
    doubt = max(doubt, 1e-9)
    if expected_rate and abs(expected_rate / rate - 1) <= max(doubt, 1e-3):
        return expected_rate
    return next(r for digits in range(12) if abs((r := float(f"{rate:.{digits}e}")) / rate - 1) <= doubt)
