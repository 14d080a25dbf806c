"""A real recording through every real process: simulator, pyserial, bridge, server."""

import re

import numpy as np
import pytest

from tests.support.direct_sums import assert_equals_direct_sums, stored_signal
from tests.support.processes import vastus
from tests.support.server import Site, ok
from tests.support.shared import shared
from tests.support.waiting import wait_for


@pytest.mark.parametrize(
    ("cable", "database_url"),
    [("--pty", "sqlite"), ("--listen=127.0.0.1:0", "postgresql")],
    indirect=["database_url"],
)
def test_a_replayed_recording_is_stored_and_measured_exactly(spawn, tmp_path, cable, database_url):
    recording, env = shared("recordings/knee/walk_vl_vm.csv"), {"VASTUS_DATABASE_URL": database_url}
    simulator, server = spawn("simulate", cable, "--replay", recording), spawn("serve", "--port", 0, env=env)
    url = server.wait_for_output(r"serving at (\S+)")[1]
    token = vastus("token", "create", "--role", "station", "--name", "Bench", env=env).stdout
    assert re.fullmatch(r"\S+\n", token)
    device = simulator.wait_for_output(r"(socket://|/dev/)\S+")[0]
    spawn("bridge", "--server", url, "--token", token.strip(), "--device", device)
    with Site(url, database_url, tmp_path) as site:
        program = site.program(rounds=3, round_seconds=2)
        station = wait_for(
            lambda: next((each for each in ok(site.api.get("/stations"))["items"] if each["online"]), None),
            60,
        )
        session = site.ended(site.start_session(station["id"], program_id=program["id"])["id"])
        signal = stored_signal(site, session["id"])
        assert (station["name"], session["status"], session["result"]["missing_samples"]) == (
            "Bench",
            "completed",
            0,
        )
        assert session["result"]["unit"] is None  # as in the file
        assert_equals_direct_sums(session["result"], signal)

        original = np.loadtxt(recording, delimiter=",", skiprows=1, usecols=(6, 5))
        stored, looped = np.column_stack((signal["VL"], signal["VM"])), np.concatenate((original, original))
        start = min(range(len(original)), key=lambda at: np.abs(looped[at : at + 50] - stored[:50]).max())
        assert np.abs(looped[start : start + 6000] - stored).max() <= np.abs(original).max() / 2**15

        assert server.stop() == 0
        spawn("serve", "--port", url.rpartition(":")[2], env=env).wait_for_output("serving at")
        assert ok(site.api.get(f"/sessions/{session['id']}")) == session
