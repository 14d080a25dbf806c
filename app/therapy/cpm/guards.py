"""Checks of the measured angle against the limits and the command. They do not rely on the machine's own."""

import math

from app.wire.cpm_faults import Fault
from app.wire.cpm_plan import Limits
from app.wire.cpm_serial import MODULUS, Report

OVERSHOOT_DEG = 2.0
ARRIVED_DEG = 1.0
IMPOSSIBLE_DEG = 10.0  # beyond the machine's own range, or as a jump between two reports
BACKWARDS_DEG = 1.0
DRIFT_DEG = 3.0
STRETCH_DEG = 2.0  # progress is judged over this much commanded travel
LAG_S = 0.15  # the time a motor may take to follow a new command
SETTLE_S = 1.0  # and to come to rest at its target
STALLED_SHARE = 0.25
OVERSPEED_SHARE = 1.5


class Tripped(Exception):
    """A guard found a fault."""

    def __init__(self, fault: Fault, detail: str | None = None) -> None:
        self.fault, self.detail = fault, detail


def believable_angle(angle_deg: float | None, device: Limits) -> float:
    if angle_deg is None:
        raise Tripped(Fault.STALE_ANGLE, "The machine reports no angle.")
    if abs(angle_deg - device.nearest(angle_deg)) > IMPOSSIBLE_DEG:
        raise Tripped(Fault.IMPOSSIBLE_ANGLE, f"The machine reports {angle_deg:.1f}°.")
    return angle_deg


class Corridor:
    """The limits, widened to hold a leg that starts outside them. It closes behind the leg as it comes in."""

    def __init__(self, limits: Limits, tolerance_deg: float) -> None:
        self._limits = limits
        self._tolerance_deg = tolerance_deg
        self._low_deg, self._high_deg = -math.inf, math.inf

    def check(self, angle_deg: float, name: str) -> None:
        if not self._low_deg - self._tolerance_deg <= angle_deg <= self._high_deg + self._tolerance_deg:
            bound_deg = min(max(angle_deg, self._low_deg), self._high_deg)
            raise Tripped(Fault.OVERSHOOT, f"The {name} reached {angle_deg:.1f}°, past {bound_deg:.1f}°.")
        self._low_deg = min(self._limits.min_deg, max(self._low_deg, angle_deg))
        self._high_deg = max(self._limits.max_deg, min(self._high_deg, angle_deg))


class MotionGuard:
    """Watches one start. It counts time on the machine's clock, so reports that come in a burst are fine."""

    def __init__(self, limits: Limits, report: Report, angle_deg: float) -> None:
        self._corridor = Corridor(limits, OVERSHOOT_DEG)
        self._corridor.check(angle_deg, "machine")
        self._top_speed_deg_per_s = limits.max_speed_deg_per_min / 60
        self._lag_deg = self._top_speed_deg_per_s * LAG_S
        self._last, self._last_deg = report, angle_deg
        self._direction = 0.0
        self._from_deg, self._due_deg = angle_deg, 0.0  # of the present stretch
        self._stood_deg: float | None = None
        self._settling_deg = 0.0  # commanded travel since it came near its target

    def check(self, report: Report, angle_deg: float) -> None:
        step_s = (report.clock_ms - self._last.clock_ms) % MODULUS / 1000
        drive, last_deg = self._last.drive, self._last_deg
        self._last, self._last_deg = report, angle_deg
        if abs(angle_deg - last_deg) > IMPOSSIBLE_DEG + self._top_speed_deg_per_s * step_s:
            raise Tripped(Fault.IMPOSSIBLE_ANGLE, f"It jumped from {last_deg:.1f}° to {angle_deg:.1f}°.")
        self._corridor.check(angle_deg, "machine")

        left_deg = drive.target_deg - last_deg
        reach_deg = min(drive.speed_deg_per_min / 60, self._top_speed_deg_per_s) * step_s
        is_there = abs(left_deg) <= ARRIVED_DEG
        if is_there:
            self._direction = 0
            self._check_settling(reach_deg, report.moving)
        if is_there or drive.speed_deg_per_min == 0:
            self._check_standing(last_deg, angle_deg)
            return
        # A rest does not end a stretch, or a run of short efforts would never be judged.
        if (direction := math.copysign(1, left_deg)) != self._direction:
            self._direction, self._from_deg, self._due_deg = direction, last_deg, 0.0
        self._stood_deg, self._settling_deg = None, 0.0
        self._due_deg += min(reach_deg, abs(left_deg))
        self._check_progress(angle_deg)

    def _check_settling(self, reach_deg: float, moving: bool) -> None:
        """A sensor that sticks just short of the target would otherwise let the motor run on unseen."""
        self._settling_deg = self._settling_deg + reach_deg if moving else 0
        if self._settling_deg > 2 * ARRIVED_DEG + self._top_speed_deg_per_s * SETTLE_S:
            raise Tripped(Fault.STALL, "It did not come to rest at its target.")

    def _check_standing(self, last_deg: float, angle_deg: float) -> None:
        if self._stood_deg is None:
            self._stood_deg = last_deg
        if abs(angle_deg - self._stood_deg) > DRIFT_DEG + self._lag_deg:
            detail = f"It went from {self._stood_deg:.1f}° to {angle_deg:.1f}° while told to stand."
            raise Tripped(Fault.WRONG_DIRECTION, detail)

    def _check_progress(self, angle_deg: float) -> None:
        made_deg = (angle_deg - self._from_deg) * self._direction
        if made_deg < -BACKWARDS_DEG - self._lag_deg:
            fault = Fault.WRONG_DIRECTION
        elif self._due_deg < STRETCH_DEG + 2 * self._lag_deg:
            return
        elif made_deg < STALLED_SHARE * self._due_deg:
            fault = Fault.STALL
        elif made_deg > OVERSPEED_SHARE * self._due_deg + self._lag_deg:
            fault = Fault.OVERSPEED
        else:
            self._from_deg, self._due_deg = angle_deg, 0.0
            return
        raise Tripped(fault, f"It made {made_deg:.1f}° of a commanded {self._due_deg:.1f}°.")
