"""One run: its mode, what it senses, and how far it has come. Its memory does not grow with time."""

import math

import numpy as np

from app.errors import Conflict
from app.therapy.cpm.effort import Samples
from app.therapy.cpm.guards import Corridor, Tripped
from app.therapy.cpm.modes import Moment, Triggered, mode_of
from app.therapy.cpm.movements import LEAST_TRAVEL_DEG, MovementFinder
from app.therapy.cpm.senses import EffortSense, KneeSense
from app.wire.cpm_faults import Fault
from app.wire.cpm_link import Progress, Start
from app.wire.cpm_plan import TriggerEffort
from app.wire.cpm_serial import Drive, Report
from app.wire.stream import Layout

KNEE_OVERSHOOT_DEG = 5.0  # a goniometer or an IMU on skin is less exact than the machine's sensor
LEAST_CARRIAGE_TRAVEL_DEG = 1.0  # a strapped-in leg can only push the carriage through its play


class Run:
    """Raises a `VastusError` if the station lacks what the plan needs."""

    def __init__(self, start: Start, layout: Layout | None, now_s: float) -> None:
        self.run_id, self.plan = start.run_id, start.plan
        self.mode = mode_of(plan := start.plan)
        self._layout = layout
        self._began_s = now_s
        self._next_sample: int | None = None
        self._report: Report | None = None
        self._knee_deg: float | None = None
        self._reached_deg: tuple[float, float] | None = None
        self._effort: EffortSense | None = None
        self._knee: KneeSense | None = None
        self._finder: MovementFinder | None = None
        self._corridor = Corridor(start.prescription, KNEE_OVERSHOOT_DEG)
        # Electrodes move between visits. Until rest has been seen, a high level may be a stale calibration.
        self._has_rested = plan.effort is None
        if plan.effort is None and plan.angle_source == "machine":
            return
        if layout is None:
            raise Conflict("The station sends no samples. Connect its sensors, or choose a passive run.")
        if plan.effort:
            self._effort = EffortSense(plan.effort, self.mode.rest_level, layout, now_s)
        if plan.angle_source != "machine":
            self._knee = KneeSense(plan.angle_source, layout, now_s)
        if isinstance(plan.effort, TriggerEffort):
            travel_deg = LEAST_TRAVEL_DEG if self._knee else LEAST_CARRIAGE_TRAVEL_DEG
            self._finder = MovementFinder(layout.sample_rate_hz, plan.effort.onset_level, travel_deg)

    @property
    def is_ready(self) -> bool:
        """Whether every signal that it needs has arrived and is good."""
        has_effort = self._effort is None or self._effort.level is not None
        return has_effort and (self._knee is None or self._knee.angle_deg is not None)

    def is_over(self, now_s: float) -> bool:
        return now_s - self._began_s >= self.plan.duration_s or self.mode.cycles >= (
            self.plan.cycles or math.inf
        )

    def samples(self, layout: Layout, first_sample: int, values: Samples, now_s: float) -> list[str]:
        """Returns a line for the log for each trigger that was acted on."""
        if not (self._effort or self._knee) or not len(values):
            return []
        if layout is not self._layout and layout != self._layout:
            raise Tripped(Fault.BAD_EMG if self._effort else Fault.STALE_ANGLE, "The channels changed.")
        missed = 0 if self._next_sample is None else max(first_sample - self._next_sample, 0)
        self._next_sample = first_sample + len(values)
        angles_deg = self._knee.push(values, now_s) if self._knee else None
        if self._effort is None:
            return []
        levels = self._effort.push(values, missed, now_s)
        self._has_rested |= bool(levels[-1] <= self.mode.rest_level)
        return self._trigger(levels, angles_deg, now_s)

    def watch(self, report: Report, now_s: float) -> None:
        self._report = report
        if self._effort:
            self._effort.check(now_s)
        if self._knee:
            self._knee.check(now_s)
        self._knee_deg = treated_deg = self._knee.angle_deg if self._knee else report.angle_deg
        if self._finder:  # its sensor may be on the other leg
            treated_deg = report.angle_deg
        elif self._knee and treated_deg is not None:
            self._corridor.check(treated_deg, "knee")
        if treated_deg is not None:
            low_deg, high_deg = self._reached_deg or (treated_deg, treated_deg)
            self._reached_deg = min(low_deg, treated_deg), max(high_deg, treated_deg)

    def steer(self, angle_deg: float, arrived_deg: float | None, now_s: float) -> Drive:
        level = self._effort.level if self._effort and self._has_rested else None
        return self.mode.steer(Moment(now_s, angle_deg, arrived_deg, level))

    def progress(self, now_s: float) -> Progress:
        elapsed_s = now_s - self._began_s
        low_deg, high_deg = self._reached_deg or (None, None)
        return Progress(
            run_id=self.run_id,
            mode=self.plan.mode,
            phase=self.mode.phase
            if self._has_rested or self.mode.phase == "approaching"
            else "awaiting_rest",
            cycles=self.mode.cycles,
            elapsed_s=round(elapsed_s, 3),
            time_left_s=round(max(self.plan.duration_s - elapsed_s, 0), 3),
            reached_min_deg=low_deg,
            reached_max_deg=high_deg,
            knee_deg=self._knee_deg,
            effort_level=self._effort.level if self._effort else None,
        )

    def _trigger(self, levels: Samples, angles_deg: Samples | None, now_s: float) -> list[str]:
        effort, mode, report = self.plan.effort, self.mode, self._report
        if not (
            self._finder and report and isinstance(mode, Triggered) and isinstance(effort, TriggerEffort)
        ):
            return []
        if mode.phase != "waiting":  # the motor's own movement would pass the motion check
            self._finder.forget()
            return []
        if angles_deg is None:
            angles_deg = np.full(len(levels), report.angle_deg, dtype=float)
        lines = []
        for movement in self._finder.push(levels, angles_deg):
            number = movement.command(effort.threshold_1, effort.threshold_2)
            if number and (action := mode.command(number, now_s)):
                lines.append(
                    f"Command {number}: {action} (level {movement.level:.4g}, r {movement.correlation:.2f})."
                )
        return lines
