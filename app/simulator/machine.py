"""The firmware of the simulated CPM machine: the reference for the device's side of docs/cpm-protocol.md.

It keeps its limits, its watchdog and its switches. It leaves a stall, an overshoot and a wrong direction for
the bridge to notice, so that those defects test the bridge.
"""

import secrets
from collections.abc import Iterable

from app.simulator.machine_body import Body, Defect
from app.simulator.machine_requests import FaultRequest
from app.wire.cpm_faults import Fault
from app.wire.cpm_plan import Limits
from app.wire.cpm_serial import (
    MODULUS,
    REPORT_S,
    WATCHDOG_S,
    Command,
    Describe,
    Description,
    Drive,
    Heartbeat,
    Kind,
    Order,
    Report,
    Result,
    Stop,
    as_sent,
    decode,
    encode,
    is_after,
)
from app.wire.serial_frames import BadPayload, Frame

MODEL = "Vastus simulated CPM"
DEFAULT_LIMITS = Limits(min_deg=-10, max_deg=120, max_speed_deg_per_min=160)
BEEP_S = 0.1
STEP_S = 0.01
SENSED: dict[Defect, Fault] = {"stop_switch": Fault.STOP_SWITCH, "overload": Fault.OVERLOAD}


class Machine:
    started: bool
    limits: Limits | None
    drive: Drive
    _beep_left_s: float | None  # while homing

    def __init__(
        self, limits: Limits = DEFAULT_LIMITS, angle_deg: float = 0, faults: Iterable[FaultRequest] = ()
    ) -> None:
        self.body = Body(angle_deg)
        self._own_limits = as_sent(limits)
        self._requests = list(faults)
        self._first_start_s: float | None = None
        self._now_s: float | None = None
        self.reboot(0)

    @property
    def angle_deg(self) -> float:
        return self.body.angle_deg

    @property
    def moving(self) -> bool:
        on_its_way = self.drive.speed_deg_per_min > 0 and self.drive.target_deg != self.body.commanded_deg
        return on_its_way or self.body.moving

    def reboot(self, now_s: float) -> None:
        self._boot_id = secrets.randbits(32)
        self._booted_s = now_s
        self._number, self._result = 0, Result.DONE
        self._heartbeat_s = self._report_due_s = now_s
        self.homed = False
        self.fault: Fault | None = None
        self._halt()

    def receive(self, frame: Frame, now_s: float) -> list[Frame]:
        try:
            message = decode(frame)
        except BadPayload:
            return []
        match message:
            case Describe():
                return [encode(Description(self._own_limits, round(WATCHDOG_S * 1000), MODEL))]
            case Stop(number, fault):
                self._halt(fault)
                if is_after(number, self._number):
                    self._number, self._result = number, Result.DONE
            case Heartbeat() if self._is_live(message, now_s):
                self._heartbeat_s = now_s
                return []
            case Command() if self._is_live(message, now_s) and is_after(message.number, self._number):
                self._number, self._result = message.number, self._obey(message.order, now_s)
            case _:
                return []
        return [self._report(now_s)]

    def advance(self, now_s: float) -> list[Frame]:
        was = self.moving, self.homed, self.fault
        at_s = now_s if self._now_s is None else self._now_s
        while at_s < now_s:
            until_s = min(at_s + STEP_S, now_s) if self.started or self.moving else now_s
            self._step(until_s, until_s - at_s)
            at_s = until_s
        self._now_s = now_s
        if now_s < self._report_due_s and was == (self.moving, self.homed, self.fault):
            return []
        return [self._report(now_s)]

    def _is_live(self, message: Heartbeat | Command, now_s: float) -> bool:
        return message.boot_id == self._boot_id and is_after(message.expires_ms, self._clock_ms(now_s))

    def _obey(self, order: Order, now_s: float) -> Result:
        if order is Kind.RESET:
            return self._reset()
        if self.fault:
            return Result.FAULTED
        if isinstance(order, Limits):
            return self._set_limits(order)
        if self.limits is None or self.started == (order is Kind.START):
            return Result.WRONG_STATE
        if isinstance(order, Drive):
            if not self.homed:
                return Result.WRONG_STATE
            if not _allows(self.limits, order.target_deg, order.speed_deg_per_min):
                return Result.OUTSIDE_LIMITS
            self.drive = order
        elif order is Kind.HOME:
            self.drive = Drive(self.limits.nearest(0), self.limits.max_speed_deg_per_min)
            self.homed, self._beep_left_s = False, BEEP_S
        else:
            self.started, self._heartbeat_s = True, now_s
            if self._first_start_s is None:
                self._first_start_s = now_s
        return Result.DONE

    def _set_limits(self, limits: Limits) -> Result:
        if self.started:
            return Result.WRONG_STATE
        ends = limits.min_deg, limits.max_deg
        if ends[0] > ends[1] or not all(
            _allows(self._own_limits, end, limits.max_speed_deg_per_min) for end in ends
        ):
            self.limits = None
            return Result.OUTSIDE_LIMITS
        self.limits = self._own_limits if "read_back" in self.body.defects else limits
        return Result.DONE

    def _reset(self) -> Result:
        if self.started:
            return Result.WRONG_STATE
        self.fault = self._sensed_fault()
        return Result.FAULTED if self.fault else Result.DONE

    def _halt(self, fault: Fault | None = None) -> None:
        self.started = False
        self.limits = None
        self.drive = Drive(self.body.angle_deg, 0)
        self.fault = self.fault or fault
        self._beep_left_s = None

    def _sensed_fault(self) -> Fault | None:
        return next((fault for defect, fault in SENSED.items() if defect in self.body.defects), None)

    def _step(self, now_s: float, step_s: float) -> None:
        if self._first_start_s is not None:
            for request in self._requests:
                request.apply(self.body.defects, now_s - self._first_start_s)
        if fault := self._sensed_fault():
            self._halt(fault)
        elif self.started and now_s - self._heartbeat_s > WATCHDOG_S:
            self._halt(Fault.WATCHDOG)

        if not self.started:
            self.body.brake(step_s)
            return
        self.body.drive(self.drive.target_deg, self.drive.speed_deg_per_min, step_s)
        if self._beep_left_s is not None and not self.moving:
            self._beep_left_s -= step_s
            if self._beep_left_s <= 0:
                self.homed, self._beep_left_s = True, None

    def _clock_ms(self, now_s: float) -> int:
        return round((now_s - self._booted_s) * 1000) % MODULUS

    def _report(self, now_s: float) -> Frame:
        self._report_due_s = now_s + REPORT_S - STEP_S / 2
        report = Report(
            self._boot_id,
            self._clock_ms(now_s),
            self._number,
            self._result,
            started=self.started,
            moving=self.moving,
            homed=self.homed,
            stop_switch="stop_switch" in self.body.defects,
            fault=self.fault,
            angle_deg=self.body.measure_deg(),
            commanded_deg=self.body.commanded_deg,
            drive=self.drive,
            limits=self.limits,
        )
        return encode(report)


def _allows(limits: Limits, angle_deg: float, speed_deg_per_min: float) -> bool:
    return limits.min_deg <= angle_deg <= limits.max_deg and speed_deg_per_min <= limits.max_speed_deg_per_min
