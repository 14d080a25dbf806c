"""`vastus analyze`, `inspect` and `compare`, run in this process but for the tests of errors."""

import json
import shlex
import subprocess
import sys
from dataclasses import asdict

import numpy as np
import pytest
from scipy.signal import resample_poly
from typer.testing import CliRunner

from app.cli.analyze import LONG_SAMPLES
from app.cli.root import root
from app.emg.inputs import Processing, even_rounds
from app.errors import VastusError
from app.recordings.measuring import measure
from tests.emg.signals import session
from tests.recordings.samples import selected
from tests.support.processes import vastus
from tests.support.shared import shared

WALK = "recordings/knee/walk_vl_vm.csv"


def output(*arguments):
    result = CliRunner().invoke(root, list(map(str, arguments)), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def answer(*arguments):
    return json.loads(output(*arguments, "--json"))


def test_analyze_gives_the_results_of_the_direct_sums():
    cases = json.loads(shared("recordings/expected.json").read_text())
    assert len(cases) == 9
    for case in cases:
        result = answer("analyze", shared(f"recordings/{case['file']}"), *shlex.split(case["options"]))
        assert result["delta_rms_sum"] == pytest.approx(case["delta_rms_sum"], rel=1e-9), case["file"]
        for ours, expected in zip(result["rounds"], case["rounds"], strict=True):
            assert {key: ours[key] for key in expected} == pytest.approx(expected, rel=1e-9), case["file"]
        if "repetitions" in case:
            assert len(result["repetitions"]) == case["repetitions"], case["file"]


def test_a_long_recording_gives_the_same_on_several_cores_as_on_one(tmp_path):
    seconds = LONG_SAMPLES // 1000 + 40
    vl, vm, _ = (np.tile(each, seconds // 40) for each in session())
    vl[500_000:500_300] = np.nan
    table = np.column_stack((np.arange(len(vl)) / 1000, vl, vm))
    path = tmp_path / "long.csv"
    path.write_text("time,VL,VM\n" + "%.3f,%.6f,%.6f\n" * len(table) % tuple(table.ravel()))
    # A process of its own, since one with the tests' threads must not fork.
    printed = json.loads(vastus("analyze", path, "--json", "--rounds", seconds // 8).stdout)
    spans = even_rounds(1000, seconds // 8, 8)
    in_turn = asdict(measure(selected(path), spans, Processing()))
    assert len(printed["rounds"]) == len(printed["repetitions"]) == len(spans)
    assert printed | {"channels": None} == nearly(in_turn) | {"channels": None}


def nearly(value):
    """The command may use other instructions of the processor than this process does."""
    if isinstance(value, dict):
        return {key: nearly(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(nearly, value))
    return pytest.approx(value, rel=1e-9) if isinstance(value, float) else value


def test_analyze_prints_the_measures_the_repetitions_and_what_it_assumed(tmp_path):
    path = shared("recordings/knee/3Asen.txt")
    text = output("analyze", path, "--vl", "Recto Femoral", "--plot", tmp_path / "views.png")
    for part in (
        "VM is 'Vasto Medial'",
        "0.01206",
        "61.7473",
        "found from the angle",
        "give --rate",
        "VM reached",
    ):
        assert part in " ".join(text.split())
    assert (tmp_path / "views.png").read_bytes().startswith(b"\x89PNG")


def test_analyze_never_writes_over_the_recording(tmp_path):
    (path := tmp_path / "walk.csv").write_bytes(content := shared(WALK).read_bytes())
    with pytest.raises(VastusError, match="recording itself"):
        output("analyze", path, "--export", path)
    assert path.read_bytes() == content


def test_analyze_of_a_table_loads_no_heavy_library():
    script = "import sys\nfrom app.cli.root import root\nroot(sys.argv[1:], standalone_mode=False)\nprint(*sys.modules)"
    run = [sys.executable, "-c", script, "analyze", shared(WALK), "--json"]
    loaded = subprocess.run(run, capture_output=True, text=True, check=True).stdout.splitlines()[-1].split()
    assert "numpy" in loaded
    assert not {"scipy", "matplotlib", "pyarrow", "sqlalchemy"} & set(loaded)


def test_an_error_is_one_message_with_no_traceback():
    run = vastus("analyze", shared("recordings/exports/gbk_header.asc"))
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (1, "", 1)
    assert "1 '右股直肌'" in run.stderr
    assert "--vl" in run.stderr


def test_inspect_lists_each_channel_with_its_rms():
    vl = np.loadtxt(shared(WALK), delimiter=",", skiprows=1, usecols=6)
    found = answer("inspect", shared(WALK), "--unit", "uV")
    expected = {
        "name": "VL",
        "unit": "uV",
        "sample_rate_hz": 1000,
        "samples": 7618,
        "rms": np.sqrt(np.mean(vl**2)),
    }
    assert {key: found["channels"][5][key] for key in expected} == pytest.approx(expected)
    assert "7618" in output("inspect", shared(WALK))


@pytest.fixture
def other_system(tmp_path):
    """The walk at 2 kHz in mV, 5% weaker, and started 0.4 s later."""
    vm, vl = resample_poly(np.loadtxt(shared(WALK), delimiter=",", skiprows=1, usecols=(5, 6)), 2, 1)[800:].T
    table = np.column_stack((np.arange(vl.size) / 2000, vl * 0.95e-3, vm * 0.95e-3))
    np.savetxt(path := tmp_path / "other.csv", table, delimiter=",", header="t,VL (mV),VM (mV)", comments="")
    return path


def test_compare_across_rates_delays_and_units(other_system, tmp_path):
    found = answer(
        "compare", shared(WALK), other_system, "--unit", "uV", "--plot", tmp_path / "agreement.svg"
    )
    assert (found["unit"], found["sample_rate_hz"], found["warnings"]) == ("uV", 1000, [])
    assert found["delay_s"] == pytest.approx(-0.4, abs=1e-5)
    for channel in found["channels"]:
        assert channel["samples"]["pearson_r"] > 0.999
        assert channel["samples"]["icc"] == pytest.approx(2 * 0.95 / (1 + 0.95**2), abs=5e-4)
        assert channel["envelope"]["mean_difference"] < 0
        assert channel["rounds"][0]["b_rms_max"] / channel["rounds"][0]["a_rms_max"] == pytest.approx(
            0.95, abs=5e-3
        )
    assert "Bland-Altman" in (tmp_path / "agreement.svg").read_text()
    assert "0.4000 s earlier" in output("compare", shared(WALK), other_system, "--unit", "uV")


def test_compare_asks_for_a_missing_unit_and_doubts_a_wrong_one(other_system):
    with pytest.raises(VastusError, match="--unit"):
        output("compare", shared(WALK), other_system)
    assert "Check the units" in answer("compare", shared(WALK), other_system, "--unit", "mV")["warnings"][0]


def test_compare_says_when_the_muscles_are_not_alike():
    found = answer(
        "compare", shared(WALK), shared(WALK), "--channel", "VL", "--b-channel", "SO", "--delay", 0
    )
    assert "not alike" in found["warnings"][0]


def test_an_rms_curve_from_elsewhere_is_checked_against_ours(tmp_path):
    vl = np.loadtxt(shared(WALK), delimiter=",", skiprows=1, usecols=6)
    theirs = np.sqrt(np.convolve(vl**2, np.ones(1000) / 1000)[: vl.size])
    np.savetxt(tmp_path / "theirs.txt", theirs, header="VL RMS", comments="")
    output("analyze", shared(WALK), "--export", tmp_path / "ours.csv")
    arguments = ("--channel", "VL RMS", "--rate", 1000, "--delay", 0)
    found = answer("compare", tmp_path / "theirs.txt", tmp_path / "ours.csv", *arguments)["channels"][0][
        "samples"
    ]
    assert (found["pairs"], found["icc"]) == (vl.size - 999, pytest.approx(1))
    assert found["rms_difference"] < 1e-9
