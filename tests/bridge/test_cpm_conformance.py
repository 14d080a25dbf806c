import pytest

from app.bridge.cpm_conformance import check_machine
from app.simulator import machine as firmware
from app.simulator.machine import Machine
from app.wire.cpm_serial import Heartbeat, Kind, decode


def run_checks(machine, hears=lambda frame: True):
    now_s, answers = 0.0, []

    def send(frame):
        if hears(frame):
            answers.extend(machine.receive(frame, now_s))

    def receive():
        nonlocal now_s
        now_s += 0.01
        frames = answers + machine.advance(now_s)
        answers.clear()
        return frames

    return list(check_machine(send, receive, lambda: now_s))


def failures(checks):
    return [check.name for check in checks if not check.passed]


@pytest.mark.parametrize("angle_deg", [-10, 0, 60, 120])
def test_the_simulated_machine_conforms_from_any_angle(angle_deg):
    machine = Machine(angle_deg=angle_deg)
    checks = run_checks(machine)
    assert (len(checks), failures(checks)) == (9, [])
    assert (machine.started, machine.fault) == (False, None)
    assert abs(machine.angle_deg - angle_deg) < 8


@pytest.mark.parametrize(
    ("defect", "check"),
    [("read_back", "read back"), ("stop_switch", "description"), ("stale_angle", "reports")]
    + [(defect, "limits hold") for defect in ("stall", "overshoot", "wrong_direction", "overspeed")],
)
def test_a_defect_fails_its_check_and_leaves_the_machine_stopped(defect, check):
    machine = Machine()
    machine.body.defects.add(defect)
    assert failures(run_checks(machine)) == [check]
    assert not machine.started


def test_firmware_that_ignores_expiry_fails(monkeypatch):
    monkeypatch.setattr(Machine, "_is_live", lambda *_: True)
    assert failures(run_checks(Machine())) == ["late commands"]


def test_firmware_that_takes_expired_heartbeats_fails(monkeypatch):
    is_live = Machine._is_live
    monkeypatch.setattr(
        Machine, "_is_live", lambda *given: isinstance(given[1], Heartbeat) or is_live(*given)
    )
    assert failures(run_checks(Machine())) == ["watchdog"]


def test_firmware_that_reports_too_seldom_fails(monkeypatch):
    monkeypatch.setattr(firmware, "REPORT_S", 0.2)
    assert failures(run_checks(Machine())) == ["reports"]


def test_firmware_that_checks_the_number_of_a_stop_fails():
    machine = Machine()

    def hears(frame):
        return frame.kind != Kind.STOP or decode(frame).number > machine._number

    assert failures(run_checks(machine, hears)) == ["old stop"]


def test_firmware_that_ignores_its_limits_fails(monkeypatch):
    monkeypatch.setattr(firmware, "_allows", lambda *_: True)
    assert failures(run_checks(Machine())) == ["read back"]


def test_firmware_that_ignores_a_stop_in_motion_fails():
    machine = Machine()
    assert failures(run_checks(machine, lambda frame: frame.kind != Kind.STOP or not machine.moving)) == [
        "stop"
    ]


def test_firmware_whose_watchdog_is_slower_than_it_declares_fails(monkeypatch):
    def slow_down_once_described(frame):
        monkeypatch.setattr(firmware, "WATCHDOG_S", 0.3 if frame.kind == Kind.DESCRIBE else 0.6)
        return True

    assert failures(run_checks(Machine(), slow_down_once_described)) == ["watchdog"]


def test_a_device_that_does_not_answer_fails():
    assert failures(run_checks(Machine(), lambda frame: False)) == ["description"]
