"""What a run reads from the sample stream: the patient's effort, and the knee's own angle."""

import math

import numpy as np

from app.errors import VastusError
from app.therapy.cpm.effort import EffortMeter, Samples
from app.therapy.cpm.guards import Tripped
from app.wire.cpm_faults import Fault
from app.wire.cpm_plan import AngleSource, Effort
from app.wire.stream import Layout, Role

GRACE_S = 0.5  # a bad signal counts as no effort at once, and as a fault after this long
STALE_S = 0.5
KNEE_RANGE_DEG = (-40, 170)  # wider than any knee
ROLES: dict[AngleSource, tuple[Role, ...]] = {"goniometer": ("angle",), "imu": ("thigh_pitch", "shank_pitch")}


class EffortSense:
    def __init__(self, effort: Effort, rest_level: float, layout: Layout, now_s: float) -> None:
        self._meter = EffortMeter(layout, effort.channel)
        if effort.unit not in (None, self._meter.channel.unit):
            raise VastusError(
                f"The calibration is in {effort.unit}, but {effort.channel!r} is not. Calibrate again."
            )
        self._rest_level = rest_level
        self._problem = "has sent no samples"
        self._good_s = now_s + GRACE_S  # the first window has yet to fill
        self.level: float | None = None

    def push(self, values: Samples, missed: int, now_s: float) -> Samples:
        """The level at each sample, NaN while it cannot be trusted."""
        if missed:
            self._meter.skip(missed)
        levels = self._meter.push(values)
        if problem := self._meter.problem(self._rest_level):
            self._problem, self.level = problem, None
            return np.full(len(levels), np.nan)
        self._problem, self._good_s, self.level = "has stopped", now_s, float(levels[-1])
        if (
            latest := self._meter.latest_level()
        ) <= self._rest_level:  # to let go need not take a whole window
            self.level = min(self.level, latest)
        return levels

    def check(self, now_s: float) -> None:
        if now_s - self._good_s > GRACE_S:
            raise Tripped(Fault.BAD_EMG, f"The channel {self._meter.channel.name} {self._problem}.")


class KneeSense:
    """A goniometer's angle, or the thigh's pitch less the shank's."""

    def __init__(self, source: AngleSource, layout: Layout, now_s: float) -> None:
        columns = [layout.column(role) for role in ROLES[source]]
        if None in columns:
            raise VastusError(
                f"The station has no channel with the role {' and '.join(ROLES[source])}. "
                "Add it to the profile, or take the angle from the machine."
            )
        self._columns = [column for column in columns if column is not None]
        self._good_s = now_s
        self.angle_deg: float | None = None

    def push(self, values: Samples, now_s: float) -> Samples:
        first, *others = (values[:, column] for column in self._columns)
        angles_deg = first - others[0] if others else first
        present = angles_deg[np.isfinite(angles_deg)]
        if len(present):
            self.angle_deg, self._good_s = math.fsum(present) / len(present), now_s
        return angles_deg

    def check(self, now_s: float) -> None:
        if now_s - self._good_s > STALE_S:
            raise Tripped(Fault.STALE_ANGLE, "The sensor on the knee has stopped.")
        if self.angle_deg is not None and not KNEE_RANGE_DEG[0] <= self.angle_deg <= KNEE_RANGE_DEG[1]:
            raise Tripped(Fault.IMPOSSIBLE_ANGLE, f"The sensor on the knee reports {self.angle_deg:.4g}°.")
