"""Lower and upper thresholds for `emg_proportional`: every method side by side, then the chosen one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from app.emg.thresholds.methods import Method, ramps_by_method
from app.emg.thresholds.response import Ramp, speed_share
from app.emg.thresholds.scores import Scores, score
from app.therapy.calibration.take import Take, Unusable, held_level, rest_ceiling
from app.wire.cpm_plan import Band, Effort, ProportionalEffort

Thresholding = Literal["hard", "soft"]
FullSpeedAt = Literal["threshold", "effort"]
THRESHOLDINGS: tuple[Thresholding, ...] = ("hard", "soft")

# Measured on public recordings of seated knee extension; docs/cpm.md has the table.
DEFAULT: tuple[Method, Thresholding] = ("sd3", "hard")

CONTROL_RATE_HZ = 50  # the bridge acts on blocks of 20 ms
SHOWN_POINTS = 200


@dataclass(frozen=True)
class Candidate:
    """One method. Speeds are shares of the run's speed; the wanted one is 0 at rest and 1 in effort."""

    method: Method
    thresholding: Thresholding
    ramps: tuple[Ramp, ...]
    rest_speed: float
    effort_speed: float
    refusal: str | None
    scores: Scores
    run_time_ms: float
    response: list[float]  # the speed at each of the comparison's `levels`


@dataclass(frozen=True)
class MethodComparison:
    rest_level: float
    effort_level: float
    levels: list[float | None]  # of the shown take, `step_s` apart
    step_s: float
    candidates: list[Candidate]
    recommended: Candidate | None

    def find(self, method: Method, thresholding: Thresholding) -> Candidate:
        return next(c for c in self.candidates if (c.method, c.thresholding) == (method, thresholding))


def compare_methods(
    rest: Take,
    effort: Take,
    clock_s: Callable[[], float],
    full_speed_at: FullSpeedAt = "threshold",
    shown: Take | None = None,
) -> MethodComparison:
    """The responses are drawn over `shown`, by default the rest followed by the effort.

    The thesis's upper threshold can lie far above the effort that it came from: sd3 puts it at three times
    that level. With `full_speed_at="effort"` the recorded effort takes its place.
    """
    ceiling, effort_level = rest_ceiling(rest), held_level(effort)
    stride = max(1, round(rest.rate_hz / CONTROL_RATE_HZ))
    resting, working = rest.known_levels("rest")[::stride], effort.known_levels("effort")[::stride]
    levels = np.concatenate([resting, working])
    wanted = np.repeat([0.0, 1.0], [len(resting), len(working)])
    drawn = np.concatenate([rest.levels, effort.levels]) if shown is None else shown.levels
    drawn, drawn_stride = _peaks(drawn)

    candidates = []
    for method, ramps in ramps_by_method(rest.samples, effort.samples).items():
        if full_speed_at == "effort":
            ramps = tuple(replace(ramp, upper=effort_level) for ramp in ramps)
        for thresholding in THRESHOLDINGS:
            started_s = clock_s()
            speed = speed_share(levels, ramps, thresholding == "soft")
            run_time_ms = (clock_s() - started_s) * 1000
            candidates.append(
                Candidate(
                    method=method,
                    thresholding=thresholding,
                    ramps=ramps,
                    rest_speed=float(speed[: len(resting)].mean()),
                    effort_speed=float(speed[len(resting) :].mean()),
                    refusal=refusal(ramps, ceiling, effort_level),
                    scores=score(speed, wanted, rest.rate_hz / stride),
                    run_time_ms=run_time_ms,
                    response=speed_share(drawn, ramps, thresholding == "soft").round(3).tolist(),
                )
            )
    return MethodComparison(
        rest_level=ceiling,
        effort_level=effort_level,
        levels=[None if np.isnan(level) else level for level in drawn.tolist()],
        step_s=drawn_stride / rest.rate_hz,
        candidates=candidates,
        recommended=_recommend(candidates),
    )


def refusal(ramps: tuple[Ramp, ...], ceiling: float, effort_level: float) -> str | None:
    """Why these thresholds must not drive a machine, if so."""
    lowest = min(ramp.lower for ramp in ramps)
    if not lowest > ceiling:
        return (
            f"It would move a resting leg: its lower threshold ({lowest:.3g}) is not above the resting level "
            f"({ceiling:.3g})."
        )
    if any(not ramp.upper > ramp.lower for ramp in ramps):
        return "Its upper threshold is not above its lower one."
    if not effort_level > lowest:
        return f"The effort ({effort_level:.3g}) does not reach its lower threshold ({lowest:.3g})."
    return None


def calibrate_proportional(
    source: Effort, comparison: MethodComparison, method: Method, thresholding: Thresholding
) -> ProportionalEffort:
    chosen = comparison.find(method, thresholding)
    if chosen.refusal:
        raise Unusable(f"The method {method} cannot be used. {chosen.refusal} Choose another method.")
    return ProportionalEffort(
        channel=source.channel,
        unit=source.unit,
        rest_level=comparison.rest_level,
        bands=tuple(Band(lower=ramp.lower, upper=ramp.upper, weight=ramp.weight) for ramp in chosen.ramps),
        thresholding=thresholding,
    )


def _recommend(candidates: list[Candidate]) -> Candidate | None:
    """The default if it is usable, else the usable method that comes closest to the wanted response."""
    usable = [candidate for candidate in candidates if not candidate.refusal]
    return min(usable, key=lambda c: ((c.method, c.thresholding) != DEFAULT, c.scores.mse), default=None)


def _peaks(levels: NDArray[np.float64]) -> tuple[NDArray[np.float64], int]:
    """The highest level of each of few enough stretches to draw, so that no motion at rest is hidden."""
    stride = -(-len(levels) // SHOWN_POINTS)
    return np.fmax.reduceat(levels, np.arange(0, len(levels), stride)), stride
