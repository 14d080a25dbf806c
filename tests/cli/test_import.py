import json
import shutil

import pytest
from typer.testing import CliRunner

from app.cli.root import root
from tests.support.shared import shared


@pytest.fixture
def run(tmp_path):
    def invoke(*arguments):
        env = {"VASTUS_DATA_DIR": str(tmp_path / "data"), "VASTUS_DATABASE_URL": ""}
        return CliRunner(env=env).invoke(root, ["import", *map(str, arguments)], catch_exceptions=False)

    (tmp_path / "patients.csv").write_text("mrn,family_name,given_name\nA-1,Test,One\n")
    assert (
        "1 new, 0 known, 0 with a problem. The new ones"
        in invoke(tmp_path / "patients.csv", "--patient-list").stdout
    )
    return invoke


@pytest.fixture
def archive(tmp_path):
    for name, source in {
        "A-1/left knee.lvm": "layouts/decimal_comma.lvm",
        "A-1/2024-04-02 right/VL.csv": "layouts/noraxon_signal_VL.csv",
        "A-1/2024-04-02 right/VM.csv": "layouts/noraxon_signal_VM.csv",
        "A-1/no date.csv": "layouts/noraxon_record.csv",
        "A-1/no side.lvm": "layouts/comma_separated.lvm",
        "A-1/notes.txt": "README.md",
        "B-2/left.lvm": "layouts/decimal_comma.lvm",
    }.items():
        (path := tmp_path / "archive" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(shared(f"recordings/{source}"), path)
    return tmp_path / "archive"


def reports(result):
    return {each["file"]: (each["outcome"], each["detail"]) for each in json.loads(result.stdout)["files"]}


def test_a_folder_gets_a_report_for_each_file_and_is_imported_once(run, archive):
    dry, first, second = (run(archive, "--json", *more) for more in (["--dry-run"], [], []))

    assert (first.exit_code, reports(dry)) == (1, reports(first))
    expected = {
        "A-1/left knee.lvm": ("imported", "A-1, left, 2024-03-05 09:00"),
        "A-1/2024-04-02 right/VL.csv": ("imported", "A-1, right, 2024-04-02"),
        "A-1/2024-04-02 right/VM.csv": ("imported", "A-1, right, 2024-04-02"),
        "A-1/no date.csv": ("failed", "--date"),
        "A-1/no side.lvm": ("failed", "--side"),
        "A-1/notes.txt": ("failed", "Cannot read notes.txt"),
        "B-2/left.lvm": ("failed", "No patient has the record number 'B-2'"),
    }
    for file, (outcome, detail) in reports(first).items():
        assert (outcome, expected[file][1] in detail) == (expected[file][0], True), detail
        assert reports(second)[file][0] == outcome.replace("imported", "duplicate")
    assert reports(first).keys() == expected.keys()


def test_options_supply_what_one_file_lacks(run, archive):
    result = run(archive / "A-1/no date.csv", "--patient", "A-1", "--date", "2024-05-06")
    assert result.exit_code == 0
    assert "A-1, right, 2024-05-06" in result.stdout
    assert "1 imported, 0 there already, 0 failed." in result.stdout
