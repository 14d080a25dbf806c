"""Two thresholds with a motion check, after Khan, Bayram, Das and Puthusserypady.

A burst of EMG counts as a movement only if the knee's angle follows it, which rejects artefacts.
"""

import math
from collections import deque
from dataclasses import dataclass
from typing import Literal

import numpy as np

from app.therapy.cpm.effort import Samples

LEAST_CORRELATION = 0.3  # Khan et al.
LEAST_TRAVEL_DEG = 3.0  # ours: the noise of a still sensor can correlate by chance
STEP_S = 0.02
LEAD_S = 0.4  # of rest before a burst, without which a steady contraction would not correlate
QUIET_S = 0.06
SHORTEST_S = 0.3  # a single spike stays in the level for 0.2 s
LONGEST_S = 5.0


@dataclass(frozen=True)
class Movement:
    level: float  # the mean over the burst
    correlation: float  # Pearson's r of the level and the knee's distance from where it began
    travel_deg: float
    least_travel_deg: float = LEAST_TRAVEL_DEG

    @property
    def counts(self) -> bool:
        return self.correlation > LEAST_CORRELATION and self.travel_deg >= self.least_travel_deg

    def command(self, threshold_1: float, threshold_2: float) -> Literal[1, 2] | None:
        if not self.counts or self.level <= threshold_1:
            return None
        return 2 if self.level > threshold_2 else 1


class MovementFinder:
    """A burst must begin from rest. It is judged when it ends, or once it has lasted `LONGEST_S`."""

    def __init__(
        self, rate_hz: float, onset_level: float, least_travel_deg: float = LEAST_TRAVEL_DEG
    ) -> None:
        self._stride = max(1, round(STEP_S * rate_hz))
        self._step_s = self._stride / rate_hz
        self._onset_level = onset_level
        self._least_travel_deg = least_travel_deg
        self._lead: deque[tuple[float, float]] = deque(maxlen=math.ceil(LEAD_S / self._step_s))
        self._burst: list[tuple[float, float]] = []
        self._quiet_steps = 0
        self._seen = 0

    def push(self, levels: Samples, angles_deg: Samples) -> list[Movement]:
        steps = slice(-self._seen % self._stride, None, self._stride)
        self._seen += len(levels)
        pairs = zip(levels[steps].tolist(), angles_deg[steps].tolist(), strict=True)
        return [movement for pair in pairs if (movement := self._step(*pair))]

    def forget(self) -> None:
        self._lead.clear()
        self._burst = []

    def _step(self, level: float, angle_deg: float) -> Movement | None:
        if math.isnan(level):
            self.forget()
        elif math.isnan(angle_deg):
            pass
        elif self._burst or (self._lead and level > self._onset_level):
            self._burst.append((level, angle_deg))
            self._quiet_steps = 0 if level > self._onset_level else self._quiet_steps + 1
            if self._quiet_steps * self._step_s >= QUIET_S or len(self._burst) * self._step_s >= LONGEST_S:
                movement = self._judge()
                self.forget()
                return movement
        elif level <= self._onset_level:
            self._lead.append((level, angle_deg))
        return None

    def _judge(self) -> Movement | None:
        levels, angles_deg = np.array([*self._lead, *self._burst]).T
        active = levels[levels > self._onset_level]
        if len(active) * self._step_s < SHORTEST_S:
            return None
        travel_deg = np.abs(angles_deg - np.median(angles_deg[: len(self._lead)]))
        correlation = float(np.corrcoef(levels, travel_deg)[0, 1]) if np.ptp(travel_deg) > 1e-9 else 0.0
        return Movement(float(active.mean()), correlation, float(travel_deg.max()), self._least_travel_deg)


def find_movements(
    levels: Samples,
    angles_deg: Samples,
    rate_hz: float,
    onset_level: float,
    least_travel_deg: float = LEAST_TRAVEL_DEG,
) -> list[Movement]:
    """Every burst of a whole recording, whether or not it `counts`."""
    return MovementFinder(rate_hz, onset_level, least_travel_deg).push(levels, angles_deg)
