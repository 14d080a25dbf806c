"""The four modes. Each turns the time, the angle and the patient's effort into the move that it wants."""

import math
from typing import Literal, NamedTuple

from app.emg.thresholds.response import Ramp, speed_share
from app.therapy.cpm.guards import ARRIVED_DEG
from app.wire.cpm_link import Phase
from app.wire.cpm_plan import Plan, ProportionalEffort, TargetEffort, TriggerAction, TriggerEffort
from app.wire.cpm_serial import Drive, as_sent

LEAST_RANGE_SHARE = 0.05  # of `emg_target`: less effort than this starts no cycle
SPEED_STEPS = 50  # of `emg_proportional`: finer steps would only fill the line with commands


class Moment(NamedTuple):
    now_s: float
    angle_deg: float
    arrived_deg: float | None  # the target of the machine's last move, once it stands there
    level: float | None = None  # None when there is no effort that can be trusted


class Passive:
    """To extension first, then cycles: flex, pause, extend, pause. A cycle counts when the leg is back."""

    rest_level = math.inf  # at or below this level, effort moves nothing
    from_extension = True  # otherwise it begins where the leg is, or at the nearer end of the range

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.limits = as_sent(plan.limits)
        self.cycles = 0
        self.phase: Phase = "approaching"
        self._target_deg: float | None = None
        self._pause_until_s = 0.0
        self._flexed = False

    def steer(self, moment: Moment) -> Drive:
        if self._target_deg is None:
            self._target_deg = self.limits.min_deg if self.from_extension else self._within(moment.angle_deg)
            if not self.from_extension and abs(self._target_deg - moment.angle_deg) <= ARRIVED_DEG:
                self.phase = "waiting"
        elif moment.arrived_deg == self._target_deg and self.phase in ("approaching", "flexing", "extending"):
            self._arrive(moment)
        if self.phase == "pausing" and moment.now_s >= self._pause_until_s:
            self.phase = "waiting"
            if self._flexed:
                self._go(self.limits.min_deg, "extending")
        self._respond(moment)
        return Drive(self._target_deg, self._speed(moment), self._outputs(moment))

    def _arrive(self, moment: Moment) -> None:
        self.cycles += self.phase == "extending"
        self._flexed = self.phase == "flexing"
        pause_s = self.plan.flexion_pause_s if self._flexed else self.plan.extension_pause_s
        self._pause_until_s = moment.now_s + (0 if self.phase == "approaching" else pause_s)
        self.phase = "pausing"

    def _respond(self, moment: Moment) -> None:
        if self.phase == "waiting":
            self._go(self._flexion_deg(), "flexing")

    def _speed(self, moment: Moment) -> float:
        return 0 if self.phase == "waiting" else self.limits.max_speed_deg_per_min

    def _outputs(self, moment: Moment) -> tuple[bool, bool]:
        return False, False

    def _go(self, target_deg: float, phase: Phase) -> None:
        self._target_deg, self.phase = self._within(target_deg), phase

    def _within(self, angle_deg: float) -> float:
        return self.limits.nearest(round(angle_deg, 2))

    def _flexion_deg(self, share: float = 1.0) -> float:
        """A share of this cycle's range, which warm-up widens in even steps."""
        if self.cycles < self.plan.warm_up_cycles:
            start = self.plan.warm_up_share
            share *= start + (1 - start) * self.cycles / self.plan.warm_up_cycles
        return self.limits.min_deg + share * (self.limits.max_deg - self.limits.min_deg)


class ToEffort(Passive):
    """`emg_target`: effort at extension starts a cycle, and more effort on the way takes it further."""

    def __init__(self, plan: Plan, effort: TargetEffort) -> None:
        super().__init__(plan)
        self._effort = effort
        self._share = 0.0
        self.rest_level = effort.rest_level + LEAST_RANGE_SHARE * (effort.max_level - effort.rest_level)

    def _respond(self, moment: Moment) -> None:
        if self.phase not in ("waiting", "flexing"):
            self._share = 0.0
        elif moment.level is not None and moment.level > self.rest_level:
            self._share = max(self._share, self._effort.range_share(moment.level))
            self._go(self._flexion_deg(self._share), "flexing")


class Proportional(Passive):
    """`emg_proportional`: the passive cycle, from where the leg is, at a speed that follows effort."""

    from_extension = False

    def __init__(self, plan: Plan, effort: ProportionalEffort) -> None:
        super().__init__(plan)
        total = sum(band.weight for band in effort.bands)
        self._ramps = [Ramp(band.lower, band.upper, band.weight / total) for band in effort.bands]
        self._soft = effort.thresholding == "soft"
        self.rest_level = min(band.lower for band in effort.bands)

    def _speed(self, moment: Moment) -> float:
        top = self.limits.max_speed_deg_per_min
        if self.phase == "approaching":
            return top
        share = 0.0 if moment.level is None else float(speed_share(moment.level, self._ramps, self._soft))
        return min(round(top * round(share * SPEED_STEPS) / SPEED_STEPS, 1), top)


class Triggered(Passive):
    """`emg_trigger`: the leg waits where it is, and each command makes one move or pulses one output."""

    from_extension = False

    def __init__(self, plan: Plan, effort: TriggerEffort) -> None:
        super().__init__(plan)
        self._effort = effort
        self._returns = False
        self._has_left = False
        self._outputs_until_s = [-math.inf, -math.inf]
        self.rest_level = effort.onset_level

    def command(self, number: Literal[1, 2], now_s: float) -> TriggerAction | None:
        """The action taken. A command during a move is dropped, not kept."""
        if self.phase != "waiting" or self._target_deg is None:
            return None
        action = self._effort.action_1 if number == 1 else self._effort.action_2
        here_deg, step_deg = self._target_deg, self._effort.step_deg
        self._returns = action == "cycle"
        match action:
            case "flex" | "cycle":
                self._go(max(self._flexion_deg(), here_deg), "flexing")
            case "step_flex":
                self._go(max(min(here_deg + step_deg, self._flexion_deg()), here_deg), "flexing")
            case "extend":
                self._go(self.limits.min_deg, "extending")
            case "step_extend":
                self._go(here_deg - step_deg, "extending")
            case "output_1" | "output_2":
                self._outputs_until_s[action == "output_2"] = now_s + self._effort.output_s
        return action

    def _arrive(self, moment: Moment) -> None:
        if self.phase == "flexing":
            self._has_left = True
        elif self._has_left and self._target_deg == self.limits.min_deg:
            self.cycles, self._has_left = self.cycles + 1, False
        self._flexed = self._returns and self.phase == "flexing"
        self._pause_until_s = moment.now_s + (self.plan.flexion_pause_s if self._flexed else 0)
        self.phase = "pausing"

    def _respond(self, moment: Moment) -> None:
        """Only `command` starts a move."""

    def _outputs(self, moment: Moment) -> tuple[bool, bool]:
        return moment.now_s < self._outputs_until_s[0], moment.now_s < self._outputs_until_s[1]


def mode_of(plan: Plan) -> Passive:
    match plan.effort:
        case TargetEffort():
            return ToEffort(plan, plan.effort)
        case ProportionalEffort():
            return Proportional(plan, plan.effort)
        case TriggerEffort():
            return Triggered(plan, plan.effort)
    return Passive(plan)
