"""What goes wrong at a station, from the device's bytes to the stored session."""

import numpy as np
import pytest

from app.bridge.bridge import Bridge
from app.bridge.options import profile_from_options
from app.bridge.server_address import server_address
from app.simulator.device import SimulatedDevice
from app.simulator.replay import Numbered
from tests.bridge.emulators import Emulator
from tests.support.server import RunningSite, ok
from tests.support.waiting import wait_for


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with RunningSite(f"sqlite:///{folder / 'vastus.db'}", folder) as running:
        yield running


def lossy_lines(count):
    """80 Hz sines of 0.2 V and 0.1 V on 2.5 V, with decimal commas. Of every hundred lines, ten are lost."""
    waves = np.sin(2 * np.pi * 80 * np.arange(25) / 1000)
    period = [f"{2.5 + 0.2 * wave:.6f}\t{2.5 + 0.1 * wave:.6f}".replace(".", ",") for wave in waves]
    return "".join(f"{n}\t{period[n % 25]}\r\n" for n in range(count) if n % 100 >= 10).encode()


def test_a_lossy_labview_rig_keeps_its_time_its_level_and_its_profile(site):
    station_id, token = site.new_station()
    profile = profile_from_options("myrio", "counter,VL,VM")
    with (
        Emulator(most_bytes=200) as rig,
        Bridge(server_address(site.url, token), rig.address, site.folder, profile),
    ):
        rig.send(lossy_lines(500_000))
        site.wait_online(station_id)
        session = site.ended(site.start_session(station_id, program_id=site.program()["id"])["id"])
    result = session["result"]
    assert [(one["start_s"], one["end_s"]) for one in result["rounds"]] == [(0, 2), (2, 4)]
    assert (result["samples"], result["missing_samples"], result["filter"]) == (4000, 400, "bandpass")
    assert result["rounds"][1]["vl_rms_max"] == pytest.approx(0.2 / np.sqrt(2), rel=0.05)
    assert session["layout"]["profile"]["description"].startswith("NI myRIO")


def test_a_cable_pulled_in_a_session_leaves_empty_cells_for_exactly_its_time(site):
    station = site.simulated_station(SimulatedDevice(Numbered(), None))
    simulation, program = station.simulation, site.program(rounds=1, round_seconds=300)
    session_id = site.start_session(station.id, program_id=program["id"])["id"]

    def stored_numbers():
        lines = site.api.get(f"/sessions/{session_id}/signal.csv").text.splitlines()[1:]
        return np.array([float(line.rpartition(",")[2] or "nan") for line in lines])

    wait_for(lambda: len(stored_numbers()))
    simulation.unplug()
    site.wait_online(station.id, False)
    pulled_at = simulation.device.samples_taken
    wait_for(lambda: simulation.device.samples_taken > pulled_at + 300)
    simulation.plug()
    wait_for(lambda: stored_numbers()[-1] > pulled_at)
    ok(site.api.post(f"/sessions/{session_id}/stop"))
    result, numbers = site.ended(session_id)["result"], stored_numbers()
    present = np.flatnonzero(~np.isnan(numbers))
    assert np.array_equal(numbers[present] - numbers[0], present)
    assert result["missing_samples"] == len(numbers) - len(present) >= 300
