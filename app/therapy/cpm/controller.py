"""The CPM state machine: commands, reports, samples and the time go in; frames, outcomes and events come out.

Every change of state goes through the table in `states`. A fault anywhere is a `Tripped`, and ends in `trip`.
"""

from app.errors import Conflict
from app.therapy.cpm.device import ANSWER_S, Device
from app.therapy.cpm.effort import Samples
from app.therapy.cpm.guards import ARRIVED_DEG, MotionGuard, Tripped, believable_angle
from app.therapy.cpm.jobs import Job, job_for
from app.therapy.cpm.replies import Replies
from app.therapy.cpm.states import TRANSITIONS, Cause
from app.wire.cpm_faults import FAULTS, Fault
from app.wire.cpm_link import Home, Progress, Release, Reset, RunEnd, Start, State
from app.wire.cpm_serial import WATCHDOG_S, Description, Drive, Kind, Report, Result
from app.wire.stream import Layout

BUSY = {
    State.OFFLINE: "The machine is not connected. Check its cable and power.",
    State.STOPPING: "The machine is still stopping. Try again in a moment.",
    State.RESETTING: "The machine is being reset. Try again in a moment.",
}


class Controller:
    def __init__(self) -> None:
        self.state = State.OFFLINE
        self.fault: Fault | None = None
        self.fault_detail: str | None = None
        self.device = Device()
        self.replies = Replies()
        self._job: Job | None = None
        self._layout: Layout | None = None
        self._logged: set[Fault] = set()  # since the last reset

    def progress(self, now_s: float) -> Progress | None:
        return self._job.run.progress(now_s) if self._job and self._job.run else None

    def command(self, command: Start | Home | Release | Reset, now_s: float) -> None:
        """Raises a `VastusError` if it is refused at once. Otherwise its outcome follows in `replies`."""
        is_reset = isinstance(command, Reset)
        if (Cause.RESET if is_reset else Cause.MOVE) not in TRANSITIONS[self.state]:
            if self.fault and self.state is State.FAULT:
                raise Conflict(f"The machine has a fault. {_explain(self.fault, self.fault_detail)}")
            raise Conflict(BUSY.get(self.state, "The machine is in use. Stop it first."))
        report, description = self.device.report, self.device.description
        if report is None or description is None:
            raise Conflict(BUSY[State.OFFLINE])
        if not self.device.stop_confirmed:
            raise Conflict("The machine has not confirmed its stop. Wait, or switch it off and on.")
        try:
            angle_deg = _usable_angle(report, description)
        except Tripped as cause:
            raise Conflict(_explain(cause.fault, cause.detail)) from None

        if not isinstance(command, Reset):
            self._job = job_for(command, description.limits, angle_deg, self._layout, now_s)
            self._go(Cause.MOVE)
            self.replies.expect(command.number)
            self.device.send(self._job.limits, now_s)
        elif self._go(Cause.RESET) is State.RESETTING:
            self.replies.expect(command.number)
            self.device.send(Kind.RESET, now_s)
        else:
            self.replies.outcome(command.number, "done")

    def stop(self, number: int, now_s: float) -> None:
        self._halt(Cause.STOP, "stopped", now_s)
        self.replies.refuse("A stop came first.")
        self.replies.expect_stop(number, now_s + ANSWER_S)

    def trip(self, fault: Fault, detail: str | None, now_s: float) -> None:
        """Stops and latches. The first fault stays on show; each further kind is logged once."""
        if self.fault is None:
            self.fault, self.fault_detail = fault, detail
        if fault not in self._logged:
            self._logged.add(fault)
            self.replies.note("fault", self._angle_deg(), self.progress(now_s), fault=fault, detail=detail)
        elif self.state is State.FAULT:
            return
        self._halt(Cause.FAULT, "fault", now_s)
        self.replies.refuse(_explain(fault, detail))

    def restore(self, fault: Fault, detail: str | None) -> None:
        """Takes over a fault that was latched and logged before the bridge restarted."""
        self.fault, self.fault_detail, self._logged = fault, detail, {fault}
        self._go(Cause.FAULT)

    def hear(self, message: Description | Report, now_s: float) -> None:
        if isinstance(message, Description):
            self.device.description = message
        elif self.device.is_fresh(message):
            rebooted, was_away = self.device.has_rebooted(message), self.device.report is None
            self.device.hear(message, now_s)
            if rebooted:
                self.trip(Fault.DEVICE_REBOOT, None, now_s)
            if was_away and message.started:
                self.trip(self.fault or Fault.BRIDGE_RESTART, "The machine was found started.", now_s)
            if rebooted or was_away:
                self.device.stop(self.fault, now_s)

    def lose_device(self, fault: Fault, now_s: float) -> None:
        if self.state.active or self.state in (State.STOPPING, State.RESETTING):
            self.trip(self.fault or fault, None, now_s)
        elif self.state is State.IDLE:
            self._go(Cause.DISCONNECTED)
        self.device.lose()

    def samples(self, layout: Layout, first_sample: int, values: Samples, now_s: float) -> None:
        self._layout = layout
        if self._job and self._job.run:
            try:
                for line in self._job.run.samples(layout, first_sample, values, now_s):
                    self.replies.note("trigger", self._angle_deg(), self.progress(now_s), detail=line)
            except Tripped as cause:
                self.trip(cause.fault, cause.detail, now_s)

    def advance(self, now_s: float) -> None:
        """Acts on all that has come in. Call it after every input, and often between them."""
        if self.device.is_silent(now_s):
            self.lose_device(Fault.STALE_ANGLE, now_s)
        if (report := self.device.report) and (description := self.device.description):
            try:
                self._advance(report, description, now_s)
            except Tripped as cause:
                self.trip(cause.fault, cause.detail, now_s)
        self.device.keep_up(now_s, driving=self.state.active)
        self.replies.settle_stops(self.device.stop_confirmed, now_s)

    def _advance(self, report: Report, description: Description, now_s: float) -> None:
        device = self.device
        if device.is_deaf(now_s):
            raise Tripped(Fault.DEVICE_ERROR, "It does not answer commands. If it moves, switch it off.")
        if self.state is State.RESETTING and not device.answered:
            return
        if report.fault and (self.state is not State.FAULT or report.fault not in self._logged):
            raise Tripped(report.fault)
        angle_deg = _usable_angle(report, description)
        if self._job:
            self._work(self._job, report, angle_deg, now_s)
        elif not device.stop_confirmed:
            if device.answered and not device.is_stopping:
                device.stop(self.fault, now_s)
                raise Tripped(Fault.DEVICE_ERROR, "It started or moved without a command.")
        elif self.state is State.OFFLINE:
            self._go(Cause.CONNECTED)
        elif self.state is State.STOPPING:
            self._go(Cause.STANDSTILL)
        elif self.state is State.RESETTING:
            self.fault, self.fault_detail, self._logged = None, None, set()
            self._go(Cause.CLEARED)
            self.replies.succeed()

    def _work(self, job: Job, report: Report, angle_deg: float, now_s: float) -> None:
        answered = self.device.answered
        if (answered or job.guard) and report.result is not Result.DONE:
            raise Tripped(Fault.DEVICE_ERROR, f"It answered {report.result.name}.")
        if (answered or job.guard) and report.limits != job.limits:
            raise Tripped(Fault.READ_BACK)
        if job.run:
            job.run.watch(report, now_s)
        if job.guard is None:
            if answered:
                self._start(job, report, angle_deg, now_s)
            return
        if not report.started:
            raise Tripped(Fault.DEVICE_ERROR, "It stopped without a command.")
        job.guard.check(report, angle_deg)
        if answered and isinstance(self.device.order, Drive) and report.drive != self.device.order:
            raise Tripped(Fault.DEVICE_ERROR, "It reports another move than the one that it was sent.")

        arrived = not report.moving and abs(report.drive.target_deg - angle_deg) <= ARRIVED_DEG
        if job.run is None:
            if answered and arrived and report.homed:
                self._halt(Cause.FINISHED, "completed", now_s)
            return
        if self.state is State.HOMING and answered and report.homed:
            self._go(Cause.RUN)
        arrived_deg = report.drive.target_deg if arrived else None
        drive = job.run.steer(angle_deg, arrived_deg, now_s) if self.state is State.RUNNING else None
        if job.run.is_over(now_s):
            self._halt(Cause.FINISHED, "completed", now_s)
        elif drive and drive != self.device.order:
            self.device.send(drive, now_s)

    def _start(self, job: Job, report: Report, angle_deg: float, now_s: float) -> None:
        """The limits have been read back. The start comes next, and the first move once that is answered."""
        if self.device.order is not Kind.START:
            if job.run is None or job.run.is_ready:
                self.device.send(Kind.START, now_s)
            return
        job.guard = MotionGuard(job.limits, report, angle_deg)
        self.replies.succeed()
        if job.kind == "run" and report.homed:
            self._go(Cause.RUN)
        else:  # within limits of one angle, homing is also the release move
            self._go(Cause.RELEASE if job.kind == "release" else Cause.HOME)
            straight = Drive(job.limits.min_deg, job.limits.max_speed_deg_per_min)
            self.device.send(straight if job.kind == "release" and report.homed else Kind.HOME, now_s)

    def _halt(self, cause: Cause, end: RunEnd, now_s: float) -> None:
        self.device.stop(self.fault, now_s)
        self._go(cause)
        if progress := self.progress(now_s):
            self.replies.note(
                "run_ended", self._angle_deg(), progress, fault=self.fault, detail=self.fault_detail, end=end
            )
        self._job = None

    def _go(self, cause: Cause) -> State:
        self.state = TRANSITIONS[self.state][cause]
        return self.state

    def _angle_deg(self) -> float | None:
        return self.device.report.angle_deg if self.device.report else None


def _usable_angle(report: Report, description: Description) -> float:
    """Raises `Tripped` while the machine shows a cause that forbids both motion and a reset."""
    if report.stop_switch:
        raise Tripped(Fault.STOP_SWITCH, "It has not been released.")
    if not 0 < description.watchdog_ms <= WATCHDOG_S * 1000:
        raise Tripped(
            Fault.DEVICE_ERROR, f"Its watchdog of {description.watchdog_ms} ms is not within 300 ms."
        )
    return believable_angle(report.angle_deg, description.limits)


def _explain(fault: Fault, detail: str | None) -> str:
    return " ".join(filter(None, (FAULTS[fault].cause, detail, FAULTS[fault].remedy)))
