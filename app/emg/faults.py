"""Finds what is wrong with a stretch of raw EMG. The limits are ours; docs/measures.md lists them.

Limits are shares of the signal's own power, so they hold in any unit. A resting muscle has almost no power,
and harmless traces of hum or drift would exceed any share of it. So interference must also reach a
level that could matter, and `at_rest` widens the limits for a leg that may be resting.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from app.emg.inputs import FRAME_S, Processing, Rails, Samples, Source
from app.emg.result import WarningCode
from app.emg.series import frame_sums, frames, present, quantile, sum_of_squares, variance
from app.emg.stuck import stuck
from app.emg.units import to_microvolts

HARMLESS_UV = 10.0
HARMLESS_SHARE = 0.1  # of the strongest RMS so far; stands in for the microvolts where the unit is unknown
HARMLESS_MOTION = 3.0  # times either
FRAMES_PER_SEGMENT = 10  # half a second holds whole cycles of both 50 and 60 Hz
JOLT_FRAMES = 4
LEAST_RATE_HZ = 200  # below it, aliasing moves EMG into the bands of drift and hum
MAINS_HZ = (50, 60)
_HARMONICS = 3
_NEIGHBOURS_HZ = (-6, -4, 4, 6)


@dataclass(frozen=True)
class Fault:
    """`distorts` says that amplitudes cannot be trusted. `mains_hz` is set for hum."""

    code: WarningCode
    distorts: bool = True
    mains_hz: int | None = None


@dataclass(frozen=True)
class _Limits:
    offset_to_sd: float
    hum_share: float
    drift_to_emg_power: float
    jolt_to_usual_power: float
    missing_share: float


_EXERCISE = _Limits(0.5, 0.15, 0.25, 50, 0.0)
_AT_REST = _Limits(3.0, 0.6, 9.0, 400, 0.01)
_DISTORTING_HUM_SHARE = 0.5
_DISTORTING_MISSING_SHARE = 0.2


def channel_faults(
    samples: Samples,
    source: Source,
    rails: Rails | None,
    processing: Processing,
    *,
    at_rest: bool = False,
    strongest_rms: float = 0.0,
) -> list[Fault]:
    """The faults of one channel, unfiltered, in which NaN is missing. What the filter cures is left out."""
    limits = _AT_REST if at_rest else _EXERCISE
    values = present(samples)
    missing = len(samples) - len(values)
    faults: list[Fault] = []
    if len(values) > 1:
        with np.errstate(all="ignore"):
            faults += map(Fault, stuck(values, source, rails))
            if not source.envelope:
                microvolts = to_microvolts(source.unit)
                harmless = HARMLESS_UV / microvolts if microvolts else HARMLESS_SHARE * strongest_rms
                interference = _interference(samples, values, source, processing, limits, harmless)
                # The step into and out of a stuck stretch is not a movement.
                faults += [fault for fault in interference if not faults or fault.code != "motion_artefact"]
    if missing > limits.missing_share * len(samples):
        faults.append(Fault("missing_samples", missing > _DISTORTING_MISSING_SHARE * len(samples)))
    return faults


def identical(vl: Samples, vm: Samples) -> bool:
    """Whether both channels carry one signal: their difference has under 0.1% of its power."""
    difference = present(vl - vm)
    if len(difference) < 20:
        return False
    with np.errstate(all="ignore"):
        vl = present(vl)
        return bool(variance(difference) < 1e-3 * variance(vl) and vl.min() < vl.max())


def _interference(
    samples: Samples,
    values: Samples,
    source: Source,
    processing: Processing,
    limits: _Limits,
    harmless: float,
) -> Iterator[Fault]:
    length = source.samples_in(FRAME_S)
    if len(values) < 4 * length:
        return
    offset = quantile(frame_sums(frames(values, length)), 0.5) / length if length > 9 else values.mean()
    centred = samples - offset
    if len(values) < len(samples):
        centred[np.isnan(centred)] = 0.0
    power = sum_of_squares(centred) / len(values)
    if (
        processing.filter == "none"
        and power
        and abs(offset) > max(limits.offset_to_sd * power**0.5, harmless)
    ):
        yield Fault("dc_offset")
    if source.sample_rate_hz < LEAST_RATE_HZ:
        return
    yield from _hum(centred, power, harmless**2, source.sample_rate_hz, processing.notch_hz, limits)
    if _moved(frames(centred, length), (HARMLESS_MOTION * harmless) ** 2, processing, limits):
        yield Fault("motion_artefact")


def _hum(
    centred: Samples, power: float, harmless: float, rate_hz: float, notch_hz: int | None, limits: _Limits
) -> Iterator[Fault]:
    """Hum is steady and narrow: it is in most segments, and stands out from the frequencies beside it."""
    waves = _waves(rate_hz)
    segments = frames(centred, len(waves))
    if len(segments) < 2 or power < harmless:
        return
    parts = np.square(segments @ waves)
    usual = np.sort(parts[:, ::2] + parts[:, 1::2], axis=0)[(len(segments) - 1) // 2]
    for mains_hz, lines in zip(MAINS_HZ, usual.reshape(len(MAINS_HZ), -1).tolist(), strict=True):
        cured = lines[0] if mains_hz == notch_hz else 0.0
        hum, total = sum(lines[:_HARMONICS]) - cured, power - cured
        beside = sum(lines[_HARMONICS:]) / len(_NEIGHBOURS_HZ)
        if hum > max(limits.hum_share * total, harmless, 1e-3 * power) and lines[0] > max(
            10 * beside, hum / 20
        ):
            yield Fault("mains_hum", hum > _DISTORTING_HUM_SHARE * total, mains_hz)
            return


@lru_cache(maxsize=16)
def _waves(rate_hz: float) -> Samples:
    """A cosine and a sine per frequency, shaped (samples, waves), so that squared products are powers."""
    hertz = np.array(
        [
            [mains * (order + 1) for order in range(_HARMONICS)] + [mains + step for step in _NEIGHBOURS_HZ]
            for mains in MAINS_HZ
        ]
    ).ravel()
    length = round(FRAME_S * FRAMES_PER_SEGMENT * rate_hz)
    waves = np.exp(2j * np.pi * np.outer(np.arange(length) / rate_hz, hertz)) * (hertz < rate_hz / 2)
    return np.asarray(waves.view(np.float64) * 2**0.5 / length)


def _moved(framed: Samples, harmless: float, processing: Processing, limits: _Limits) -> bool:
    """A swing of the baseline that rivals the strongest EMG, or a jolt far shorter than a contraction."""
    if len(framed) < FRAMES_PER_SEGMENT:
        return False
    power = np.vecdot(framed, framed) / framed.shape[1]
    slow = np.square(frame_sums(framed) / framed.shape[1])
    return _drifts(slow, power - slow, harmless, processing, limits) or _jolts(power, harmless, limits)


def _drifts(slow: Samples, fast: Samples, harmless: float, processing: Processing, limits: _Limits) -> bool:
    """`slow` and `fast` are each frame's power in its mean and around it."""
    if not np.count_nonzero(slow > fast):
        return False
    segment = np.full(FRAMES_PER_SEGMENT, 1 / FRAMES_PER_SEGMENT)
    drift, emg = np.convolve(slow, segment, "valid"), np.convolve(fast, segment, "valid")
    if processing.filter == "bandpass":
        drift /= 25  # only the edges of a swing get through
    return bool((drift > np.maximum(emg, max(limits.drift_to_emg_power * emg.max(), harmless))).any())


def _jolts(power: Samples, harmless: float, limits: _Limits) -> bool:
    # At either end, a contraction that is cut off would look like a jolt.
    jolt = power[JOLT_FRAMES + 1 : -JOLT_FRAMES - 1].max(initial=0.0)
    usual = np.sort(power)[-JOLT_FRAMES - 1]
    return bool(jolt > max(limits.jolt_to_usual_power * usual, 100 * harmless))
