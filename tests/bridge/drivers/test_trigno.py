import numpy as np
import pytest

from app.bridge.addresses import DeviceProblem
from app.bridge.checkup import Checkup
from app.bridge.drivers.driver import Rows
from tests.bridge.emulators import Emulator, Trigno
from tests.support.processes import free_port
from tests.support.waiting import wait_for

VOLTS = np.random.default_rng(4).normal(0, 1e-4, (270, 16)).astype("<f4")


@pytest.fixture
def read_sensors(read):
    def start(utility, **options):
        return read(utility, driver="trigno", trigno={"data_port": utility.data_port}, **options)

    return start


@pytest.mark.parametrize("start_reply", ["OK", None])
def test_each_sensor_is_read_from_the_column_that_the_utility_names(read_sensors, start_reply):
    utility = Trigno(VOLTS, start_reply=start_reply)
    reading = read_sensors(utility, columns="VL,skip,VM")
    assert reading.samples(270).tolist() == VOLTS[:, [15, 13]].tolist()
    assert reading.counters == list(range(270))
    assert {(channel.unit, channel.rails) for channel in reading.layout.channels} == {("V", (-0.011, 0.011))}
    reading.driver.close()
    wait_for(lambda: utility.commands[-2:] == ["START", "STOP"])


@pytest.mark.parametrize(("samples_per_frame", "rate_hz"), [(27, 2000), (26, 1925.926), (15, 1111.111)])
def test_the_rate_is_asked_for(read_sensors, samples_per_frame, rate_hz):
    reading = read_sensors(Trigno(VOLTS, samples_per_frame, answers={"FRAME INTERVAL?": "0,0135"}))
    reading.samples(1)
    assert round(reading.layout.sample_rate_hz, 3) == rate_hz


def test_a_profile_can_overrule_the_start_index(read_sensors):
    channels = [{"name": "VL", "input": 1, "stream_column": 3}]
    reading = read_sensors(Trigno(VOLTS, answers={"SENSOR 1 STARTINDEX?": "0"}), channels=channels)
    assert reading.samples(270).tolist() == VOLTS[:, [2]].tolist()


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ({"SENSOR 2 PAIRED?": "NO"}, r"sensor 2 \(VM\) is not paired"),
        ({"SENSOR 1 STARTINDEX?": "0"}, "Set its stream_column"),
        ({"MAX SAMPLES EMG?": "INVALID COMMAND"}, "INVALID COMMAND"),
        ({"FRAME INTERVAL?": "0"}, "a rate of 0 Hz"),
    ],
)
def test_an_answer_that_cannot_be_used_is_named(read_sensors, answers, words):
    with pytest.raises(DeviceProblem, match=words):
        read_sensors(Trigno(VOLTS, answers=answers))


def test_a_silent_sensors_exact_zeros_are_flat_and_not_rest(read_sensors):
    reading = read_sensors(Trigno(VOLTS * (np.arange(16) != 14)))
    values = np.tile(reading.samples(270), (15, 1))
    checkup = Checkup(reading.layout)
    checkup.take(Rows(0, values.astype("<f4").tobytes()), 0)
    assert [warning[:18] for warning in checkup.warnings()] == ["VM shows no signal"]


def test_a_utility_that_is_closed_is_noticed(read_sensors):
    utility = Trigno(VOLTS)
    reading = read_sensors(utility)
    reading.samples(270)
    utility.__exit__()
    with pytest.raises(DeviceProblem, match="closed the connection"):
        reading.samples(271)


def test_no_utility_or_another_program_is_named(read):
    with pytest.raises(DeviceProblem, match="No Trigno Control Utility answers"):
        read(f"127.0.0.1:{free_port()}", driver="trigno")
    other = Emulator(most_bytes=1000)
    other.send(b"1,2\n" * 2000)
    with pytest.raises(DeviceProblem, match="did not send its greeting"):
        read(other, driver="trigno")
