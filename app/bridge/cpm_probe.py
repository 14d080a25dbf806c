"""The host of the conformance test: it sends one thing to a CPM machine, and watches what follows."""

from collections.abc import Callable
from contextlib import suppress

from app.therapy.cpm.device import HEARTBEAT_S, LIFE_MS
from app.wire.cpm_faults import Fault
from app.wire.cpm_plan import Limits
from app.wire.cpm_serial import (
    MODULUS,
    Command,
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
        self.fresh_reports = 0
        self.beating = False
        self.beat_life_ms = LIFE_MS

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
                            self.fresh_reports += report != getattr(self, "report", None)
                            self.report = report
                        case Description() as description:
                            self.description = description
        return True

    def expect(self, seen: Callable[[], object], otherwise: str, seconds: float = ANSWER_S) -> None:
        require(self.watch(seen, seconds), otherwise)

    def beat(self) -> None:
        self._heartbeat_s = self._clock()
        self.send(Heartbeat(self.report.boot_id, (self.report.clock_ms + self.beat_life_ms) % MODULUS))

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
