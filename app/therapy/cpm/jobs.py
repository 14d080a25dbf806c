"""What a start, a home and a release ask of the machine, once they have been checked against the limits."""

from dataclasses import dataclass
from typing import Literal

from app.errors import Conflict
from app.therapy.cpm.guards import ARRIVED_DEG, MotionGuard
from app.therapy.cpm.run import Run
from app.wire.cpm_link import Home, Release, Start
from app.wire.cpm_plan import Limits, OutsideLimits, check_limits, shared_limits
from app.wire.cpm_serial import as_sent
from app.wire.stream import Layout

RELEASE_DEG_PER_MIN = 45.0  # the slowest setting of commercial machines


@dataclass
class Job:
    """`limits` go to the machine. For a home or a release they are one angle, so it can go nowhere else."""

    kind: Literal["run", "home", "release"]
    limits: Limits
    run: Run | None = None
    guard: MotionGuard | None = None  # once the machine has started


def job_for(
    command: Start | Home | Release, device: Limits, angle_deg: float, layout: Layout | None, now_s: float
) -> Job:
    """Raises a `VastusError` with the reason if the command must be refused."""
    if isinstance(command, Start):
        check_limits(device, command.prescription, command.plan.limits)
        return Job("run", as_sent(command.plan.limits), Run(command, layout, now_s))
    if command.prescription is None:
        return _home_without_prescription(isinstance(command, Home) and command.empty, device, angle_deg)
    shared = shared_limits(device, command.prescription)
    allowed = as_sent(shared)
    if isinstance(command, Home):
        return Job("home", _only(0, allowed))
    if command.angle_deg is not None and shared.nearest(command.angle_deg) != command.angle_deg:
        raise OutsideLimits(
            f"A release to {command.angle_deg:g}° would leave the prescription or the machine's range. "
            f"Choose {allowed.min_deg:g}° to {allowed.max_deg:g}°."
        )
    return Job("release", _only(command.angle_deg or 0, allowed, RELEASE_DEG_PER_MIN))


def _home_without_prescription(empty: bool, device: Limits, angle_deg: float) -> Job:
    if empty:
        return Job("home", _only(0, device))
    if abs(angle_deg - device.nearest(0)) > ARRIVED_DEG:
        raise Conflict(
            f"Homing would move the machine from {angle_deg:.0f}°, and there is no prescription. "
            "Name the patient and side, or confirm that the machine is empty."
        )
    return Job("home", _only(angle_deg, device, RELEASE_DEG_PER_MIN))


def _only(angle_deg: float, allowed: Limits, speed_deg_per_min: float | None = None) -> Limits:
    angle_deg = allowed.nearest(round(angle_deg, 2))
    top = allowed.max_speed_deg_per_min
    return Limits(
        min_deg=angle_deg, max_deg=angle_deg, max_speed_deg_per_min=min(speed_deg_per_min or top, top)
    )
