"""`vastus simulate`, `vastus bridge` and `vastus devices`, as their users run them."""

import json
import signal
import sys

import numpy as np
import pytest

from app.simulator.cables import PtyCable
from app.simulator.device import SimulatedDevice
from app.simulator.machine import Machine
from app.simulator.patient import Patient
from app.simulator.simulation import Simulation
from tests.bridge.emulators import Emulator
from tests.bridge.standin_server import TOKEN, StandInServer
from tests.support.processes import free_port, vastus
from tests.support.shared import shared
from tests.support.waiting import wait_for

ADDRESS = r"(?m)^(socket://\S+|/dev/\S+)\n"
TCP = ("--listen", "127.0.0.1:0")
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it needs signals or a pseudo-terminal")


@pytest.fixture
def standin():
    with StandInServer() as server:
        yield server


def refusal(*arguments, **options):
    run = vastus(*arguments, **options)
    assert run.returncode == 1
    assert "Traceback" not in run.stderr
    return run.stderr


@pytest.mark.parametrize("cable", [TCP, pytest.param(("--pty",), marks=posix_only)], ids=["socket", "pty"])
def test_a_replay_reaches_the_server_in_its_own_unit_with_16_bits_or_better(standin, spawn, cable):
    file = shared("recordings/knee/walk_vl_vm.csv")
    device = spawn("simulate", *cable, "--replay", file, "--unit", "uV").wait_for_output(ADDRESS)[1]
    bridge = spawn("bridge", "--server", standin.url, "--device", device, env={"VASTUS_TOKEN": TOKEN})
    bridge.wait_for_output("Connected")
    standin.wait_for_samples(300)
    assert bridge.stop() == 0
    assert TOKEN not in bridge.output

    table = np.genfromtxt(file, delimiter=",", names=True)
    recorded = np.column_stack([table[channel.name] for channel in standin.layout.channels])
    numbers, values = standin.samples()
    first = np.abs(recorded - values[0]).sum(axis=1).argmin()
    error = np.abs(values - recorded[(first + numbers) % len(recorded)])
    assert (error.max(axis=0) < np.ptp(recorded, axis=0) / 2**17).all()
    assert [(c.role, c.unit) for c in standin.layout.channels[:2]] == [("vl", "uV"), ("vm", "uV")]
    assert standin.layout.sample_rate_hz == 1000


@posix_only
def test_the_simulator_traces_follows_cues_and_can_be_unplugged(standin, spawn, tmp_path):
    (tmp_path / "token").write_text(f"{TOKEN}\n")
    simulator = spawn("simulate", *TCP, "--trace", tmp_path / "trace", "--speed", 5)
    device = simulator.wait_for_output(ADDRESS)[1]
    bridge = spawn("bridge", "--server", standin.url, "--device", device, "--token-file", tmp_path / "token")
    bridge.wait_for_output("Connected")
    standin.wait_for_samples(1)
    assert standin.samples()[1][-1, 2] == pytest.approx(88, abs=1)
    standin.send(type="cue", cue="lift")
    wait_for(lambda: standin.samples()[1][-1, 2] < 10, what="a straight knee")
    simulator.popen.send_signal(signal.SIGUSR2)
    wait_for(lambda: standin.problem)
    simulator.popen.send_signal(signal.SIGUSR2)
    wait_for(standin.gaps)
    assert simulator.stop() == 0
    line = json.loads((tmp_path / "trace").read_text().splitlines()[-1])
    assert line | {"time": 0} == {"time": 0, "angle_deg": 0, "moving": False}


def test_a_typed_token_wins_over_a_file_in_the_environment(standin, tmp_path):
    (tmp_path / "token").write_text(TOKEN)
    env = {"VASTUS_TOKEN_FILE": tmp_path / "token", "VASTUS_DATA_DIR": tmp_path}
    arguments = ("--server", standin.url, "--device", "loop://", "--token", "wrong")
    assert "refused the token" in refusal("bridge", *arguments, env=env, timeout_s=60)


def test_a_bridge_without_a_token_names_the_three_ways_to_give_one(standin):
    message = refusal("bridge", "--server", standin.url, "--device", "loop://")
    assert "--token, --token-file or VASTUS_TOKEN" in message


def test_a_busy_port_is_named(standin):
    assert f"127.0.0.1:{standin.port}" in refusal("simulate", "--listen", f"127.0.0.1:{standin.port}")


def test_devices_lists_ports_and_profiles():
    run = vastus("devices")
    assert run.returncode == 0
    assert "Shipped profiles: ad7606" in run.stdout


def test_a_check_shows_levels_rate_and_loss_with_no_server_in_any_code_page():
    with Simulation() as simulation:
        options = ("--device", simulation.address, "--seconds", 0.5, "--columns", "VL,VM,เข่า")
        run = vastus("devices", "check", *options, env={"PYTHONIOENCODING": "cp1252"})
    assert run.returncode == 0, run.stderr
    name, unit, rms = run.stdout.splitlines()[2].split()[:3]
    assert (name, unit, float(rms)) == ("VL", "mV", pytest.approx(0.006, rel=0.3))
    assert "1000 Hz declared" in run.stdout
    assert "Loss: 0 of" in run.stdout


def test_a_check_says_that_nothing_is_there():
    assert "Nothing answers" in refusal("devices", "check", f"socket://127.0.0.1:{free_port()}")


@posix_only
def test_a_check_suspects_the_baud_rate_when_the_bytes_make_no_sense():
    with Emulator(PtyCable(), most_bytes=4) as board:
        board.send(b"\xe0\x80\xf8\x00" * 100_000)
        message = refusal("devices", "check", board.address, "--profile", "myrio")
    assert "set to 115200 baud" in message


@pytest.mark.parametrize("answer", ["", "y\n"])
def test_the_cpm_test_sends_nothing_until_the_machine_is_said_to_be_empty(answer):
    with Emulator() as machine:
        assert "Nothing was moved" in refusal("devices", "check", machine.address, "--cpm-test", input=answer)
    assert machine.heard == b""


def test_the_cpm_test_fails_a_machine_that_is_at_fault():
    machine = Machine()
    machine.body.defects.add("stop_switch")
    with Simulation(SimulatedDevice(Patient(), machine)) as simulation:
        run = vastus("devices", "check", simulation.address, "--cpm-test", input="empty\n")
    assert run.returncode == 1
    assert "FAIL description" in run.stdout
    assert "Do not use it with a patient" in run.stderr


def test_the_cpm_test_refuses_a_device_with_no_machine():
    with Simulation(SimulatedDevice(Patient(), None)) as simulation:
        message = refusal("devices", "check", simulation.address, "--cpm-test", input="empty\n")
    assert "announces no CPM machine" in message
