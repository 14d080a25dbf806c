"""The mechanics of the simulated CPM machine: a motor that lags, and the reference machine's angle sensor."""

import math
from typing import Literal

# Jastania et al. (2023), doi:10.3390/app132212221
SENSOR_COUNTS = 4096
SENSOR_FULL_SCALE_V = 3.32
SENSOR_ZERO_V = 0.64
SENSOR_V_PER_DEG = 0.021

MOTOR_LAG_S = 0.04
BRAKE_LAG_S = 0.01
STANDSTILL_DEG_PER_S = 0.02

Defect = Literal[
    "stop_switch",
    "stall",
    "overload",
    "overshoot",
    "wrong_direction",
    "overspeed",
    "stale_angle",
    "stuck_angle",
    "impossible_angle",
    "read_back",
]


def angle_of_count(count: int) -> float:
    return (count / SENSOR_COUNTS * SENSOR_FULL_SCALE_V - SENSOR_ZERO_V) / SENSOR_V_PER_DEG


def count_of_angle(angle_deg: float) -> int:
    count = round((angle_deg * SENSOR_V_PER_DEG + SENSOR_ZERO_V) / SENSOR_FULL_SCALE_V * SENSOR_COUNTS)
    return min(max(count, 0), SENSOR_COUNTS - 1)


class Body:
    """The true angle follows the commanded one with a first-order lag, unless a defect is present."""

    def __init__(self, angle_deg: float) -> None:
        self.angle_deg = angle_deg
        self.commanded_deg = angle_deg
        self.defects: set[Defect] = set()
        self._velocity_deg_per_s = 0.0
        self._direction = 0.0
        self._count = count_of_angle(angle_deg)

    @property
    def moving(self) -> bool:
        return self._velocity_deg_per_s != 0

    def measure_deg(self) -> float | None:
        if "stale_angle" in self.defects:
            return None
        if "stuck_angle" not in self.defects:
            self._count = count_of_angle(self.angle_deg)
        return angle_of_count(0 if "impossible_angle" in self.defects else self._count)

    def drive(self, target_deg: float, speed_deg_per_min: float, step_s: float) -> None:
        reach_deg = speed_deg_per_min / 60 * step_s
        left_deg = target_deg - self.commanded_deg
        step_deg = min(max(left_deg, -reach_deg), reach_deg)
        self.commanded_deg = target_deg if step_deg == left_deg else self.commanded_deg + step_deg
        if step_deg:
            self._direction = math.copysign(1, step_deg)

        wanted = step_deg / step_s
        if "stall" in self.defects or "overload" in self.defects:
            wanted = 0
        elif "wrong_direction" in self.defects:
            wanted = -wanted
        elif "overspeed" in self.defects:
            wanted *= 3
        elif "overshoot" in self.defects:  # the drive runs on at the end of a move
            wanted = self._direction * speed_deg_per_min / 60
        elif "stuck_angle" in self.defects:  # the drive never sees that it has arrived
            wanted = math.copysign(speed_deg_per_min / 60, target_deg - angle_of_count(self._count))
        self._follow(wanted, MOTOR_LAG_S, step_s)

    def brake(self, step_s: float) -> None:
        self._follow(0, BRAKE_LAG_S, step_s)
        self.commanded_deg = self.angle_deg
        self._direction = 0

    def _follow(self, wanted_deg_per_s: float, lag_s: float, step_s: float) -> None:
        """The exact solution over one step, so that the path does not depend on the size of the steps."""
        excess = self._velocity_deg_per_s - wanted_deg_per_s
        decay = math.exp(-step_s / lag_s)
        self.angle_deg += wanted_deg_per_s * step_s + excess * lag_s * (1 - decay)
        self._velocity_deg_per_s = wanted_deg_per_s + excess * decay
        if wanted_deg_per_s == 0 and abs(self._velocity_deg_per_s) < STANDSTILL_DEG_PER_S:
            self.angle_deg += self._velocity_deg_per_s * lag_s
            self._velocity_deg_per_s = 0
