"""How long and how well a round was held: the hold time and the score."""

import numpy as np

from app.emg.inputs import Samples, Target
from app.emg.result import ScoreParts
from app.emg.series import present, variance

CONTRACTION_TO_REST = 2.0
HOLD_POINTS, STEADINESS_POINTS, BALANCE_POINTS = 50, 25, 25
# The envelope of a perfectly steady muscle still varies by about a tenth, because EMG is noise.
STEADY_CV, UNSTEADY_CV = 0.15, 0.5
BALANCED = 0.8


def hold_and_score(
    vl: Samples, vm: Samples, rate_hz: float, round_s: float, target: Target | None
) -> tuple[float | None, ScoreParts | None]:
    """The hold time in seconds and the score's parts, from a round's two envelopes.

    With no target the levels are half of each envelope's peak. Both are then None if the round has no
    rest to tell a contraction by.
    """
    envelopes = [present(vl), present(vm)]
    if not all(len(envelope) for envelope in envelopes):
        return None, None
    peaks = [float(envelope.max()) for envelope in envelopes]
    if target:
        levels = [target.vl, target.vm]
        shares = [peak / level for peak, level in zip(peaks, levels, strict=True)]
    elif min(peaks) > 0 and any(_contracts(envelope) for envelope in envelopes):
        levels, shares = [peak / 2 for peak in peaks], peaks
    else:
        return None, None

    held = (vl >= levels[0]) & (vm >= levels[1])
    hold_s = int(np.count_nonzero(held)) / rate_hz
    wanted_s = (target.hold_s if target else None) or round_s / 2
    steadiness = 0.0
    if hold_s:
        effort = vl[held] / peaks[0] + vm[held] / peaks[1]
        variation = variance(effort) ** 0.5 / float(effort.sum() / len(effort))
        # Touching the target for a moment is not steadiness.
        steadiness = _share((UNSTEADY_CV - variation) / (UNSTEADY_CV - STEADY_CV))
        steadiness *= _share(hold_s / min(1.0, wanted_s))
    balance = _share(min(shares) / max(shares) / BALANCED) if max(shares) else 0.0
    if target:
        balance *= _share(max(shares))  # two resting muscles are not in balance
    return hold_s, ScoreParts(
        hold=round(HOLD_POINTS * _share(hold_s / wanted_s)),
        steadiness=round(STEADINESS_POINTS * steadiness),
        balance=round(BALANCE_POINTS * balance),
    )


def _contracts(envelope: Samples) -> bool:
    """Whether the peak stands out from the 5th percentile. Counting finds that sooner than ranking."""
    resting = np.count_nonzero(CONTRACTION_TO_REST * envelope < envelope.max())
    return bool(resting > int(0.05 * (len(envelope) - 1)))


def _share(value: float) -> float:
    return min(1.0, max(0.0, value))
