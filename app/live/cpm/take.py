"""Records one step of a calibration from a station's blocks, and paces the patient through it."""

import math

import numpy as np

from app.live.cpm.views import Step
from app.therapy.calibration.take import Take, Unusable
from app.therapy.cpm.effort import EffortMeter, Samples
from app.therapy.cpm.movements import MovementFinder
from app.wire.stream import Cue, Layout

LEAD_IN_S = 2.0  # to relax, or to build up the effort; it is not judged
MOVE_S, BETWEEN_S = 2.0, 3.0
TRIES = 3  # for each movement that is wanted
BAD_SIGNAL_S = 0.5


class TakeRecorder:
    """`wanted` is seconds, or for the steps `small` and `large` a number of movements."""

    def __init__(
        self, layout: Layout, channel: str, step: Step, wanted: float, rest_level: float | None
    ) -> None:
        self.step, self.wanted = step, wanted
        self.level: float | None = None
        self._layout, self._channel, self._rest_level = layout, channel, rest_level or math.inf
        self._meter, self._filter = EffortMeter(layout, channel), EffortMeter(layout, channel)
        counted = step in ("small", "large")
        self._finder = MovementFinder(layout.sample_rate_hz, self._rest_level) if counted else None
        self._parts: list[Samples] = []  # each (samples, 3): the filtered EMG, its level, the knee
        self._time_s, self._bad_s, self._movements = -LEAD_IN_S, 0.0, 0

    @property
    def done(self) -> float:
        return min(self._movements if self._finder else max(self._time_s, 0), self.wanted)

    @property
    def wants_effort(self) -> bool:
        if self._finder:  # it begins with rest, without which no movement is judged
            return self._time_s > 0 and 1 <= self._time_s % (MOVE_S + BETWEEN_S) < 1 + MOVE_S
        return self.step == "effort"

    @property
    def cue(self) -> Cue:
        if not self.wants_effort:
            return "rest"
        return "gentle" if self.step == "small" else "lift"

    def push(self, values: Samples) -> None:
        """(samples, channels). Raises `Unusable` once the take has failed."""
        seconds = len(values) / self._layout.sample_rate_hz
        samples, levels = self._filter.filter(values), self._meter.push(values)
        self.level = float(levels[-1]) if np.isfinite(levels[-1]) else None
        self._time_s += seconds
        if self._time_s <= 0:
            return
        if problem := self._meter.problem(self._rest_level):
            self._bad_s += seconds
            if self._bad_s > BAD_SIGNAL_S:
                raise Unusable(f"The channel {self._channel} {problem}. Check its electrodes and lead.")
        angles_deg = self._layout.knee_angle_deg(values)
        angles_deg = np.full(len(values), np.nan) if angles_deg is None else angles_deg
        self._parts.append(np.column_stack([samples, levels, angles_deg]))
        if self._finder:
            self._movements += sum(burst.counts for burst in self._finder.push(levels, angles_deg))
            if self.done < self.wanted and self._time_s > TRIES * self.wanted * (MOVE_S + BETWEEN_S):
                raise Unusable(
                    f"Only {self._movements} of {self.wanted:g} movements were seen. The knee must move with "
                    "each effort, and the muscle must rest between them."
                )

    def take(self) -> Take:
        return Take(self._layout.sample_rate_hz, *np.concatenate(self._parts).T)
