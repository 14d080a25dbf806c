import json

import pytest

from app.simulator.machine import DEFAULT_LIMITS
from app.therapy.cpm.modes import Passive
from app.wire import cpm_serial
from app.wire.cpm_link import Home, Release, Reset, Stop
from app.wire.serial_frames import Frame, encode_frame
from tests.support.cpm_rig import Rig, limits
from tests.support.waiting import wait_for


def in_motion(**options):
    rig = Rig(**options)
    rig.start()
    rig.until(lambda: rig.machine.angle_deg > 5)
    return rig


def assert_latched(rig, fault):
    """It stays stopped, refuses every move, and works again after a reset and a new start."""
    rig.until(lambda: rig.status.fault and rig.status.stop_confirmed, 2)
    assert (rig.status.state, rig.status.fault) == ("fault", fault)
    assert "has a fault" in rig.ask(rig.starting()).reason
    assert "has a fault" in rig.do(Home, empty=True).reason
    assert "has a fault" in rig.do(Release, prescription=limits(0, 90)).reason
    assert rig.stands_still(1)
    assert fault in [event.fault for event in rig.logged("fault")]
    assert rig.do(Reset).result == "done"
    assert rig.stands_still(1)
    rig.start()
    assert not rig.stands_still(1)


def restart_bridge(rig):
    wait_for(lambda: rig.supervisor._journal.is_written)
    rig.frozen = False
    rig.up.waiting.clear()
    rig.start_bridge()
    rig.wait(0.2)


@pytest.mark.parametrize(
    ("run", "prescription", "reason"),
    [
        ((0, 91, 150), limits(0, 90), "flexion of 91° is above the prescription's limit of 90°"),
        ((-1, 60, 150), limits(0, 90), "extension of -1° is below the prescription's"),
        ((0, 60, 151), limits(0, 90), "speed of 151°/min is above the prescription's"),
        ((60, 0, 150), limits(0, 90), "must be at least 1° more"),
        ((0, 121, 150), limits(0, 130), "above the machine's limit of 120°"),
    ],
)
def test_a_start_outside_the_limits_is_refused_with_the_reason(run, prescription, reason):
    rig = Rig(angle_deg=30)
    assert reason in rig.ask(rig.starting(*run, prescription=prescription)).reason
    assert rig.stands_still(1)


@pytest.mark.parametrize("damage", [{"prescription": None}, {"expires_at_s": float("nan")}, {"plan": {}}])
def test_a_malformed_start_is_refused(damage):
    rig = Rig(angle_deg=30)
    rig.to_bridge.put(json.dumps(rig.starting().model_dump() | damage), rig.now_s)
    assert rig.stands_still(1)
    assert "malformed" in rig.outcomes[1].reason


def test_limits_that_are_not_read_back_prevent_the_start():
    rig = Rig(angle_deg=30)
    rig.machine.body.defects.add("read_back")
    assert "did not read back" in rig.ask(rig.starting()).reason
    assert rig.least_deg == rig.most_deg == 30
    rig.machine.body.defects.clear()
    assert_latched(rig, "read_back")


def test_a_late_start_moves_nothing():
    rig = Rig()
    rig.to_bridge.delay_s = 2.1
    assert "too long" in rig.ask(rig.starting()).reason
    assert rig.stands_still()


def test_a_start_that_comes_twice_moves_nothing():
    rig = Rig()
    start = rig.starting(duration_s=0.6)
    assert rig.ask(start).result == "done"
    rig.until(lambda: rig.status.state == "idle")
    assert "twice" in rig.ask(start).reason
    assert rig.stands_still()


def test_a_start_that_a_stop_overtook_moves_nothing():
    rig = Rig()
    start = rig.starting()
    rig.stop()
    assert rig.ask(start).result == "refused"
    assert rig.stands_still()


def test_a_start_for_an_earlier_connection_moves_nothing():
    rig = Rig()
    start = rig.starting()
    rig.connect_server()
    assert "earlier connection" in rig.ask(start).reason
    assert rig.stands_still()


def test_a_start_while_the_machine_is_away_is_not_kept():
    rig = Rig()
    rig.pull_cable()
    assert "not connected" in rig.ask(rig.starting()).reason
    assert (rig.status.state, rig.status.angle_deg) == ("offline", None)
    rig.plug_cable()
    assert rig.stands_still()
    assert rig.status.state == "idle"


def test_a_second_start_leaves_the_run_alone():
    rig = in_motion()
    assert "in use" in rig.ask(rig.starting(0, 90)).reason
    assert rig.status.limits == limits(0, 60)


@pytest.mark.parametrize("steps", range(1, 16))
def test_a_stop_holds_at_every_moment_of_a_start(steps):
    rig = Rig(angle_deg=0.2)
    rig.send(rig.starting())
    rig.wait(steps * 0.02)
    assert rig.stop().result == "done"
    assert rig.stands_still(1)
    assert (rig.status.state, [event.end for event in rig.logged("run_ended")]) == ("idle", ["stopped"])
    assert 1 in rig.outcomes


def test_a_malformed_stop_still_stops():
    rig = in_motion()
    rig.to_bridge.put('{"type": "cpm_stop", "number": "soon"}', rig.now_s)
    assert rig.until(lambda: not rig.machine.moving) < 0.12


def test_a_stop_is_unconfirmed_until_the_machine_says_so_and_is_repeated():
    rig = in_motion()
    rig.down.cut = True
    rig.send(Stop(number=9))
    rig.wait(0.06)
    assert (rig.status.state, rig.status.stop_confirmed, rig.machine.moving) == ("stopping", False, True)
    rig.down.cut = False
    rig.until(lambda: 9 in rig.outcomes, 0.3)
    assert (rig.status.state, rig.status.stop_confirmed, rig.machine.moving) == ("idle", True, False)


def test_a_stop_that_never_arrives_is_reported_and_the_watchdog_acts():
    rig = in_motion()
    rig.down.cut = True
    assert rig.stop().result == "unconfirmed"
    assert (rig.status.stop_confirmed, rig.machine.moving) == (False, False)
    rig.down.cut = False
    assert_latched(rig, "watchdog")


@pytest.mark.parametrize(
    ("defect", "within_s"),
    [
        ("stop_switch", 0.1),
        ("overload", 0.1),
        ("stale_angle", 0.2),
        ("impossible_angle", 0.2),
        ("wrong_direction", 1.8),
        ("overspeed", 1.8),
        ("stall", 2.4),
    ],
)
def test_a_defect_stops_the_machine_and_latches(defect, within_s):
    rig = in_motion()
    rig.machine.body.defects.add(defect)
    assert rig.until(lambda: not rig.machine.started) <= within_s
    rig.wait(0.2)
    rig.machine.body.defects.clear()
    assert_latched(rig, defect)
    assert (rig.logged("run_ended")[0].end, rig.logged("run_ended")[0].fault) == ("fault", defect)


@pytest.mark.parametrize("stuck_deg", [5.5, 6.5, 7.2, 7.9])
def test_a_sensor_that_sticks_near_the_end_of_a_move_does_not_let_the_motor_run_on(stuck_deg):
    rig = Rig()
    rig.start(0, 8, 160)
    rig.until(lambda: rig.machine.angle_deg > stuck_deg)
    rig.machine.body.defects.add("stuck_angle")
    rig.until(lambda: rig.status.stop_confirmed, 5)
    assert 8 < rig.most_deg < 13
    rig.machine.body.defects.clear()
    assert_latched(rig, "stall")


def test_an_overshoot_is_stopped_within_the_tolerance():
    rig = Rig()
    rig.machine.homed = True
    rig.start(0, 8, 160)
    rig.machine.body.defects.add("overshoot")
    rig.until(lambda: rig.status.stop_confirmed)
    assert 10 < rig.most_deg < 10.5
    rig.machine.body.defects.clear()
    assert_latched(rig, "overshoot")


@pytest.mark.parametrize("defect", ["stop_switch", "overload", "stale_angle", "impossible_angle"])
def test_a_reset_is_refused_while_the_cause_remains(defect):
    rig = in_motion()
    rig.machine.body.defects.add(defect)
    rig.until(lambda: rig.status.stop_confirmed)
    assert rig.do(Reset).result == "refused"
    assert (rig.status.state, rig.status.fault) == ("fault", defect)


def test_a_silent_server_stops_the_machine_after_a_second():
    rig = in_motion()
    rig.server_beats = False
    rig.to_bridge.put('{"type": "cpm_heartbeat"}', rig.now_s)
    rig.after_step = lambda: rig.to_bridge.put('{"type": "stored"}', rig.now_s)
    assert 1 <= rig.until(lambda: not rig.machine.started) <= 1.06
    rig.server_beats = True
    assert_latched(rig, "lost_server")


def test_what_happens_while_the_server_is_away_reaches_its_log_once():
    rig = in_motion()
    rig.disconnect_server()
    assert rig.until(lambda: not rig.machine.moving) < 0.12
    rig.wait(5)
    assert not rig.events
    rig.connect_server()
    assert_latched(rig, "lost_server")
    assert [event.kind for event in rig.events.values()] == ["fault", "run_ended"]
    rig.stop()
    rig.wait(0.1)
    rig.events.clear()
    rig.connect_server()
    rig.wait(0.1)
    assert not rig.events


def test_an_idle_machine_needs_no_reset_after_restarts(tmp_path):
    rig = in_motion(journal_file=tmp_path / "cpm.json")
    rig.stop()
    rig.disconnect_server()
    rig.wait(3)
    restart_bridge(rig)
    assert rig.status.state == "idle"
    rig.start()


def test_a_frozen_bridge_is_stopped_by_the_watchdog():
    rig = in_motion()
    rig.frozen = True
    assert rig.until(lambda: not rig.machine.started) <= 0.32
    rig.wait(2)
    rig.frozen = False
    assert_latched(rig, "watchdog")


def test_frames_that_waited_in_the_line_do_not_feed_the_watchdog():
    rig = in_motion()
    rig.up.delay_s = rig.down.delay_s = 0.2
    rig.wait(0.5)
    assert rig.machine.started
    rig.down.delay_s = 0.4  # no gap is longer than the watchdog, but each heartbeat is now too old
    assert rig.until(lambda: rig.machine.fault == "watchdog") < 0.6


def test_a_port_that_vanishes_and_returns_resumes_data_but_not_motion():
    rig = in_motion()
    rig.pull_cable()
    rig.wait(2)
    assert (rig.status.fault, rig.status.connected, rig.status.stop_confirmed) == (
        "lost_device",
        False,
        False,
    )
    assert rig.do(Reset).result == "refused"
    rig.plug_cable()
    assert_latched(rig, "lost_device")


def test_reports_that_only_repeat_themselves_are_stale():
    rig = in_motion()
    last = rig.up.history[-1]
    rig.up.cut = True
    rig.after_step = lambda: rig.up.waiting.append((0, last))
    assert rig.until(lambda: rig.status.fault) < 0.6
    assert rig.status.fault == "stale_angle"


def test_a_rebooted_board_does_not_move_before_a_new_handshake_and_read_back():
    rig = in_motion()
    earlier = list(rig.down.history)
    rig.machine.reboot(rig.now_s)
    rig.up.put(b"\xf3\x00\x80junk Board v1.2 ready\r\n", rig.now_s)
    rig.down.cut = True
    rig.wait(2)
    rig.down.cut = False
    for data in earlier:
        rig.down.put(data, rig.now_s)
    assert rig.stands_still(1)
    assert rig.machine.limits is None
    assert_latched(rig, "device_reboot")


def test_a_killed_bridge_finds_the_fault_in_the_machine():
    rig = in_motion()
    rig.frozen = True
    rig.wait(1)
    restart_bridge(rig)
    assert_latched(rig, "watchdog")


def test_a_bridge_that_returns_before_the_watchdog_stops_the_machine():
    rig = in_motion()
    restart_bridge(rig)
    assert_latched(rig, "bridge_restart")


def test_the_journal_reports_a_run_that_both_the_bridge_and_the_machine_forgot(tmp_path):
    rig = in_motion(journal_file=tmp_path / "cpm.json")
    rig.machine.reboot(rig.now_s)
    restart_bridge(rig)
    assert_latched(rig, "bridge_restart")
    assert [event.run.run_id for event in rig.logged("run_ended")] == ["run-1"]


@pytest.mark.parametrize("keeper", ["machine", "journal"])
def test_a_latched_fault_survives_a_restart_of_the_bridge(keeper, tmp_path):
    rig = in_motion(journal_file=tmp_path / "cpm.json" if keeper == "journal" else None)
    rig.disconnect_server()
    rig.wait(1)
    if keeper == "journal":
        rig.machine.reboot(rig.now_s)
    restart_bridge(rig)
    assert_latched(rig, "lost_server")


def test_an_unreadable_journal_is_not_all_clear(tmp_path):
    (tmp_path / "cpm.json").write_text('{"fault": "sta')
    assert_latched(Rig(journal_file=tmp_path / "cpm.json"), "bridge_restart")


def test_a_disk_that_cannot_be_written_does_not_hinder_a_stop(tmp_path, caplog):
    (tmp_path / "file").touch()
    rig = in_motion(journal_file=tmp_path / "file" / "cpm.json")
    assert rig.stop().result == "done"
    wait_for(lambda: "Cannot write" in caplog.text)


def test_an_error_in_the_bridge_stops_the_machine(monkeypatch, caplog):
    rig = in_motion()
    with monkeypatch.context() as patch:
        patch.setattr(Passive, "steer", lambda *_: 1 / 0)
        assert rig.until(lambda: not rig.machine.started) < 0.06
    assert "ZeroDivisionError" in caplog.text
    assert_latched(rig, "device_error")


def test_shutting_the_bridge_down_stops_the_machine():
    rig = in_motion()
    rig.supervisor.shut_down(rig.now_s)
    assert not rig.supervisor.at_rest
    assert rig.until(lambda: rig.supervisor.at_rest) < 0.16
    assert (rig.machine.moving, rig.machine.fault) == (False, "bridge_restart")


def test_a_machine_that_starts_by_itself_is_stopped():
    rig = Rig()
    rig.machine.drive, rig.machine.started = cpm_serial.Drive(50, 150), True
    rig.machine._heartbeat_s = float("inf")
    assert rig.until(lambda: not rig.machine.started) < 0.1
    assert_latched(rig, "device_error")


def test_a_machine_with_a_slow_watchdog_is_not_used():
    rig = Rig()
    description = cpm_serial.Description(DEFAULT_LIMITS, 2000, "Slow")
    rig.up.put(encode_frame(cpm_serial.encode(description)), rig.now_s)
    rig.wait(0.2)
    assert "2000 ms" in rig.ask(rig.starting()).reason
    assert rig.do(Reset).result == "refused"


def test_a_run_goes_on_while_the_machines_clock_and_the_command_numbers_wrap():
    rig = Rig()
    rig.machine.reboot(rig.now_s + 3 - 2**32 / 1000)
    rig.machine._number = 2**32 - 7
    restart_bridge(rig)
    rig.start(0, 3, 150, cycles=3, flexion_pause_s=0, extension_pause_s=0)
    rig.until(lambda: rig.status.stop_confirmed)
    assert [event.end for event in rig.events.values()] == ["completed"]
    assert rig.machine._number < 10


def test_a_noisy_line_does_not_disturb_a_run():
    rig = Rig()
    sent = iter(range(10**6))
    for line in (rig.up, rig.down):
        line.put = lambda data, now_s, put=line.put: put(data if next(sent) % 5 else data[3:], now_s)
    rig.up.put(encode_frame(Frame(cpm_serial.Kind.REPORT, b"short")), rig.now_s)
    rig.start(0, 3, 150, cycles=3, flexion_pause_s=0, extension_pause_s=0)
    rig.until(lambda: rig.status.stop_confirmed)
    assert [event.end for event in rig.events.values()] == ["completed"]


def test_an_idle_station_says_little_and_a_moving_one_a_few_times_a_second():
    rig = Rig()
    rig.server_beats, rig.status_count = False, 0
    rig.wait(61)
    assert rig.status_count == 2
    rig.server_beats = True
    rig.start()
    rig.wait(1)
    rig.status_count = 0
    rig.wait(10)
    assert 40 <= rig.status_count <= 51
