"""The host's end of the serial protocol: numbers, expiries, repeats and the confirmation of a stop."""

import math

from app.wire.cpm_faults import Fault
from app.wire.cpm_serial import (
    MODULUS,
    Command,
    Describe,
    Description,
    Heartbeat,
    Order,
    Report,
    Stop,
    ToMachine,
    is_after,
)

LIFE_MS = 500  # of a command or heartbeat, from the clock in the last report
HEARTBEAT_S = 0.05
REPEAT_S = 0.1
SILENCE_S = 0.5
ANSWER_S = 1.0


class Device:
    """What to send collects in `outbox`. Only the newest command is repeated, so none waits in a queue."""

    def __init__(self) -> None:
        self.outbox: list[ToMachine] = []
        self.description: Description | None = None
        self.report: Report | None = None  # None while the machine is not heard
        self.order: Order | None = None  # the last one, until a stop
        self._number = 0
        self._boot_id: int | None = None
        self._stop: Stop | None = None
        self._heard_s = self._repeated_s = self._heartbeat_s = self._described_s = -math.inf
        self._waiting_since_s = 0.0

    @property
    def answered(self) -> bool:
        """Whether the report shows the effect of the last command."""
        return self.report is not None and self.report.number == self._number

    @property
    def stop_confirmed(self) -> bool:
        report = self.report
        return bool(report and self.answered and not report.started and not report.moving)

    @property
    def is_stopping(self) -> bool:
        return self._stop is not None

    def is_silent(self, now_s: float) -> bool:
        return self.report is not None and now_s - self._heard_s > SILENCE_S

    def is_deaf(self, now_s: float) -> bool:
        """It reports, but has not taken up the last command, or has not stood still after a stop."""
        waiting = not (self.stop_confirmed if self._stop else self.answered)
        return self.report is not None and waiting and now_s - self._waiting_since_s > ANSWER_S

    def has_rebooted(self, report: Report) -> bool:
        return self._boot_id not in (None, report.boot_id)

    def is_fresh(self, report: Report) -> bool:
        """A repeated or overtaken report says nothing about the present."""
        last = self.report
        if last is None or self.has_rebooted(report):
            return True
        return report != last and not is_after(last.clock_ms, report.clock_ms)

    def hear(self, report: Report, now_s: float) -> None:
        if self.has_rebooted(report):
            self.lose()
        if report.boot_id != self._boot_id or is_after(report.number, self._number):
            self._boot_id, self._number = report.boot_id, report.number
        if self.report is None or report.number != self.report.number:
            self._waiting_since_s = now_s
        self.report, self._heard_s = report, now_s
        if self.stop_confirmed:
            self._stop = None

    def lose(self) -> None:
        self.report = self.description = self.order = None

    def send(self, order: Order, now_s: float) -> None:
        self._count(now_s)
        self.order, self._stop = order, None
        self._transmit(now_s)

    def stop(self, fault: Fault | None, now_s: float) -> None:
        if self._stop is None:
            self._count(now_s)
        self.order, self._stop = None, Stop(self._number, fault)
        self._transmit(now_s)

    def keep_up(self, now_s: float, driving: bool) -> None:
        """Heartbeats go out only while `driving`, so the watchdog stands behind every stop as well."""
        if self.report is None:
            return
        if driving and now_s - self._heartbeat_s >= HEARTBEAT_S:
            self._heartbeat_s = now_s
            self.outbox.append(Heartbeat(self.report.boot_id, _expiry_ms(self.report)))
        if self.description is None and now_s - self._described_s >= REPEAT_S:
            self._described_s = now_s
            self.outbox.append(Describe())
        if (self._stop or not self.answered) and now_s - self._repeated_s >= REPEAT_S:
            self._transmit(now_s)

    def _count(self, now_s: float) -> None:
        if self.answered:
            self._waiting_since_s = now_s
        self._number = (self._number + 1) % MODULUS

    def _transmit(self, now_s: float) -> None:
        self._repeated_s = now_s
        if self._stop:
            self.outbox.append(self._stop._replace(number=self._number))
        elif self.order is not None and self.report:
            self.outbox.append(
                Command(self.report.boot_id, self._number, _expiry_ms(self.report), self.order)
            )


def _expiry_ms(report: Report) -> int:
    return (report.clock_ms + LIFE_MS) % MODULUS
