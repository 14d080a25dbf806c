"""Tests a CPM machine against the protocol. The motor moves a few degrees, so the machine must be empty."""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from app.bridge.cpm_probe import Failed, Probe, require, travel_s
from app.therapy.cpm.device import LIFE_MS
from app.therapy.cpm.guards import ARRIVED_DEG, OVERSHOOT_DEG
from app.wire.cpm_faults import Fault
from app.wire.cpm_serial import MODULUS, REPORT_S, WATCHDOG_S, Describe, Drive, Kind, Result, Stop
from app.wire.serial_frames import Frame

STOP_MS = 250
WATCHDOG_SLACK_MS = 100  # the heartbeat's way there, and the wait for a report


class Check(NamedTuple):
    name: str
    passed: bool
    detail: str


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


def reports(probe: Probe) -> str:
    before = probe.fresh_reports
    probe.watch(lambda: False, 1)
    count = probe.fresh_reports - before
    require(count >= 0.5 / REPORT_S, f"It sent {count} fresh reports in a second, not {1 / REPORT_S:g}.")
    return f"It reports by itself, and stands at {probe.angle_deg:.1f}°."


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


def old_stop(probe: Probe) -> str:
    probe.set_off()
    probe.send(Stop((probe.report.number - 1) % MODULUS))
    probe.expect(lambda: not probe.report.started, "It ignored a stop with an old number.")
    return "It obeys a stop whatever its number."


def watchdog(probe: Probe) -> str:
    probe.set_off()
    probe.beat()
    probe.beat_life_ms, last_ms = -1, probe.report.clock_ms  # as if they had waited in a buffer
    probe.expect(lambda: not probe.report.started, "It went on with only expired heartbeats.", 1)
    took_ms = (probe.report.clock_ms - last_ms) % MODULUS
    require(took_ms <= WATCHDOG_S * 1000 + WATCHDOG_SLACK_MS, f"It stopped only after {took_ms} ms.")
    probe.expect(lambda: not probe.report.moving, "It went on without heartbeats.", STOP_MS / 1000)
    require(probe.report.fault is Fault.WATCHDOG, "It did not latch the fault.")
    probe.beat_life_ms = LIFE_MS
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


CHECKS = (description, reports, read_back, late_commands, limits_hold, stop, old_stop, watchdog, latch)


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
