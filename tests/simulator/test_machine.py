import pytest

from app.errors import VastusError
from app.simulator.machine_body import MOTOR_LAG_S, Body, angle_of_count, count_of_angle
from app.simulator.machine_requests import FaultRequest, parse_faults
from app.wire.cpm_link import Reset
from tests.support.cpm_rig import Rig


@pytest.mark.parametrize(("volts", "angle_deg"), [(0.64, 0), (1.9, 60), (2.53, 90), (3.16, 120)])
def test_the_sensor_follows_the_published_angle_table(volts, angle_deg):
    count = round(volts / 3.32 * 4096)
    assert count_of_angle(angle_deg) == count
    assert angle_of_count(count) == pytest.approx(angle_deg, abs=0.02)  # half a count


def test_the_motor_lags_its_command_and_then_arrives():
    body = Body(0)
    for _ in range(100):
        body.drive(3, 120, 0.01)
    assert body.commanded_deg == pytest.approx(2)
    assert body.commanded_deg - body.angle_deg == pytest.approx(2 * MOTOR_LAG_S)
    for _ in range(100):
        body.drive(3, 120, 0.01)
    assert (body.angle_deg, body.moving) == (pytest.approx(3), False)


def test_a_requested_fault_counts_from_the_first_start_and_passes():
    rig = Rig(faults=parse_faults(["stop-switch@2+1"]))
    rig.wait(5)
    rig.start()
    assert rig.until(lambda: rig.status.fault) == pytest.approx(2, abs=0.1)
    rig.wait(0.5)
    assert "not been released" in rig.do(Reset).reason
    rig.wait(1)
    assert rig.do(Reset).result == "done"


def test_fault_requests_have_defaults():
    assert parse_faults(["stall", "overload@1.5"]) == [
        FaultRequest("overload", 1.5, 10),
        FaultRequest("stall", 5, 10),
    ]


@pytest.mark.parametrize("text", ["", "fire", "stall@", "stall@-1", "stall@nan", "stall+3"])
def test_a_wrong_fault_request_lists_the_right_ones(text):
    with pytest.raises(VastusError, match="stop_switch, stall"):
        parse_faults([text])
