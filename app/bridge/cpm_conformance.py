"""Tests a CPM machine against the protocol. The motor moves a few degrees, so the machine must be empty."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import NamedTuple

from app.therapy.cpm.device import HEARTBEAT_S, LIFE_MS
from app.therapy.cpm.guards import ARRIVED_DEG, OVERSHOOT_DEG
from app.wire.cpm_faults import Fault
from app.wire.cpm_plan import Limits
from app.wire.cpm_serial import (
    MODULUS,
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
    ToMachine,
    as_sent,
    decode,
    encode,
)
from app.wire.serial_frames import BadPayload, Frame

SPAN_DEG = 4
SPEED_DEG_PER_MIN = 150
ANSWER_S = 2
QUIET_S = 0.4  # how long a machine is watched for something that it must not do
STOP_MS = 250
WATCHDOG_SLACK_MS = 100  # the heartbeat's way there, and the wait for a report


class Check(NamedTuple):
    name: str
    passed: bool
    detail: str


class Failed(Exception):
    """What the machine did wrong."""


class Probe:
    """A host that, unlike the bridge, will send what a machine must refuse."""

    report: Report
    description: Description

    def __init__(
        self, send: Callable[[Frame], None], receive: Callable[[], list[Frame]], clock: Callable[[], float]
    ) -> None:
        self._send, self._receive, self._clock = send, receive, clock
        self._number = 0
        self._heartbeat_s = 0.0
        self.beating = False

    def send(self, message: ToMachine) -> None:
        self._send(encode(message))

    def watch(self, seen: Callable[[], object], seconds: float) -> bool:
        until_s = self._clock() + seconds
        while not seen():
            if self._clock() > until_s:
                return False
            if self.beating and self._clock() - self._heartbeat_s >= HEARTBEAT_S:
                self.beat()
            for frame in self._receive():
                with suppress(BadPayload):
                    match decode(frame):
                        case Report() as report:
                            self.report = report
                        case Description() as description:
                            self.description = description
        return True

    def expect(self, seen: Callable[[], object], otherwise: str, seconds: float = ANSWER_S) -> None:
        require(self.watch(seen, seconds), otherwise)

    def beat(self) -> None:
        self._heartbeat_s = self._clock()
        self.send(Heartbeat(self.report.boot_id, (self.report.clock_ms + LIFE_MS) % MODULUS))

    def command(self, order: Order, life_ms: int = LIFE_MS) -> Command:
        self._number = (self.report.number + 1) % MODULUS
        return Command(self.report.boot_id, self._number, (self.report.clock_ms + life_ms) % MODULUS, order)

    def ask(self, order: Order) -> Result:
        self.send(self.command(order))
        self.expect(lambda: self.report.number == self._number, "A command was not answered.")
        return self.report.result

    def do(self, *orders: Order) -> None:
        for order in orders:
            require(self.ask(order) is Result.DONE, f"It refused {order!r}: {self.report.result.name}.")

    def stop(self, fault: Fault | None = None) -> None:
        number = (self.report.number + 1) % MODULUS
        self.send(Stop(number, fault))
        self.expect(
            lambda: self.report.number == number and not (self.report.started or self.report.moving),
            "It did not confirm a stop.",
        )

    def stays_still(self, otherwise: str) -> None:
        require(not self.watch(lambda: self.report.started or self.report.moving, QUIET_S), otherwise)

    @property
    def angle_deg(self) -> float:
        if self.report.angle_deg is None:
            raise Failed("It reports no angle.")
        return self.report.angle_deg

    def span(self) -> Limits:
        """A few degrees that begin where the machine is."""
        own = self.description.limits
        low_deg = max(min(self.angle_deg, own.max_deg - SPAN_DEG), own.min_deg)
        speed = min(SPEED_DEG_PER_MIN, own.max_speed_deg_per_min)
        return as_sent(
            Limits(min_deg=low_deg, max_deg=own.nearest(low_deg + SPAN_DEG), max_speed_deg_per_min=speed)
        )

    def set_off(self) -> Limits:
        """Starts a move to the far end of a span, and returns once the angle shows it."""
        limits, from_deg = self.span(), self.angle_deg
        far_deg = max(limits.min_deg, limits.max_deg, key=lambda end: abs(end - from_deg))
        self.do(limits, Kind.START, Drive(far_deg, limits.max_speed_deg_per_min))
        self.expect(lambda: abs(self.angle_deg - from_deg) > 0.3, "It did not move.", travel_s(limits))
        return limits


def require(condition: object, otherwise: str) -> None:
    if not condition:
        raise Failed(otherwise)


def travel_s(limits: Limits) -> float:
    return 2 * SPAN_DEG * 60 / limits.max_speed_deg_per_min + ANSWER_S


def description(probe: Probe) -> str:
    probe.send(Describe())
    probe.expect(lambda: hasattr(probe, "description"), "It did not describe itself.")
    probe.expect(lambda: hasattr(probe, "report"), "It sends no reports.")
    own, watchdog_ms, model = probe.description
    require(0 < watchdog_ms <= WATCHDOG_S * 1000, f"It declares a watchdog of {watchdog_ms} ms, not 300.")
    probe.stop()
    require(
        not probe.report.fault, f"It has the fault {probe.report.fault}. Reset it or switch it off and on."
    )
    probe.beating = True
    return f"{model}: {own.min_deg:g}° to {own.max_deg:g}°, up to {own.max_speed_deg_per_min:g}°/min."


def read_back(probe: Probe) -> str:
    require(probe.ask(Kind.START) is not Result.DONE, "It started without limits.")
    own = probe.description.limits
    beyond = own.model_copy(update={"max_deg": own.max_deg + 1})
    require(probe.ask(beyond) is Result.OUTSIDE_LIMITS, "It took limits beyond its own.")
    probe.do(limits := probe.span())
    require(probe.report.limits == limits, f"It was sent {limits} and read back {probe.report.limits}.")
    return "It reads back its limits, and starts only with them."


def late_commands(probe: Probe) -> str:
    probe.do(probe.span())
    probe.send(probe.command(Kind.START, life_ms=-1))
    probe.stays_still("It obeyed an expired start.")
    probe.send(probe.command(Kind.START)._replace(boot_id=probe.report.boot_id ^ 1))
    probe.stays_still("It obeyed a start from before a reboot.")
    probe.send(probe.command(Kind.START)._replace(number=probe.report.number))
    probe.stays_still("It obeyed a number that it had already seen.")
    return "It ignores a start that is late, repeated or meant for another boot."


def limits_hold(probe: Probe) -> str:
    limits = probe.span()
    speed = limits.max_speed_deg_per_min

    def rests_at(target_deg: float) -> bool:
        outside_deg = abs(probe.angle_deg - limits.nearest(probe.angle_deg))
        require(outside_deg <= OVERSHOOT_DEG, f"It left its limits and reached {probe.angle_deg:.1f}°.")
        return (
            probe.report.homed
            and not probe.report.moving
            and abs(probe.angle_deg - target_deg) <= ARRIVED_DEG
        )

    probe.do(limits, Kind.START, Kind.HOME)
    probe.expect(lambda: rests_at(limits.nearest(0)), "It did not home within its limits.", travel_s(limits))
    for drive in (
        Drive(limits.max_deg + 1, speed),
        Drive(limits.min_deg - 1, speed),
        Drive(limits.max_deg, speed + 1),
    ):
        require(probe.ask(drive) is Result.OUTSIDE_LIMITS, f"It did not refuse {drive}.")
    probe.do(Drive(limits.max_deg, speed))
    probe.expect(lambda: rests_at(limits.max_deg), "It did not come to rest at its target.", travel_s(limits))
    return (
        f"It refuses moves outside its limits, and ended at {probe.angle_deg:.2f}° for {limits.max_deg:g}°."
    )


def stop(probe: Probe) -> str:
    probe.set_off()
    drive, sent_ms = probe.report.drive, probe.report.clock_ms
    probe.stop()
    took_ms, angle_deg = (probe.report.clock_ms - sent_ms) % MODULUS, probe.angle_deg
    require(took_ms <= STOP_MS, f"It took {took_ms} ms to stand still, more than {STOP_MS}.")
    require(probe.report.limits is None, "It kept its limits after a stop.")
    require(probe.ask(drive) is not Result.DONE, "It took a move after a stop.")
    probe.stays_still("It moved again after a stop.")
    require(abs(probe.angle_deg - angle_deg) < 0.3, "Its angle changed after it had confirmed the stop.")
    return f"It stood still within {took_ms} ms."


def watchdog(probe: Probe) -> str:
    probe.set_off()
    probe.beat()
    probe.beating, last_ms = False, probe.report.clock_ms
    probe.expect(lambda: not probe.report.started, "It went on without heartbeats.", 1)
    took_ms = (probe.report.clock_ms - last_ms) % MODULUS
    require(took_ms <= WATCHDOG_S * 1000 + WATCHDOG_SLACK_MS, f"It stopped only after {took_ms} ms.")
    probe.expect(lambda: not probe.report.moving, "It went on without heartbeats.", STOP_MS / 1000)
    require(probe.report.fault is Fault.WATCHDOG, "It did not latch the fault.")
    probe.beating = True
    probe.stays_still("It resumed when the heartbeats did.")
    require(probe.ask(probe.span()) is Result.FAULTED, "It took limits while it had a fault.")
    probe.do(Kind.RESET)
    return f"It stopped {took_ms} ms after the last heartbeat, and stayed stopped."


def latch(probe: Probe) -> str:
    probe.stop(Fault.LOST_SERVER)
    require(probe.report.fault is Fault.LOST_SERVER, "It did not latch the fault that came with a stop.")
    probe.do(Kind.RESET)
    require(probe.report.fault is None, "A reset did not clear the fault.")
    probe.stays_still("It moved after a reset.")
    return "It keeps the bridge's fault until a reset."


CHECKS = (description, read_back, late_commands, limits_hold, stop, watchdog, latch)


def check_machine(
    send: Callable[[Frame], None],
    receive: Callable[[], list[Frame]],
    clock: Callable[[], float] = time.monotonic,
) -> Iterator[Check]:
    """Each check ends with a stop. The first failure ends the test, since that machine must not be moved.

    `receive` waits at most 20 ms, and returns the CPM frames that have come.
    """
    probe = Probe(send, receive, clock)
    for check in CHECKS:
        name = check.__name__.replace("_", " ")
        try:
            result = Check(name, True, check(probe))
            probe.stop()
        except Failed as failure:
            result = Check(name, False, str(failure))
        finally:
            probe.send(Stop(probe.report.number if hasattr(probe, "report") else 0))
        yield result
        if not result.passed:
            return
