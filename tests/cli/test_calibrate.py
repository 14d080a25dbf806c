import json
import math
import statistics

import pytest
from typer.testing import CliRunner

from app.cli.calibrate import command
from app.errors import VastusError
from tests.support.shared import shared


def calibrate(*arguments):
    return CliRunner().invoke(command, list(map(str, arguments)), catch_exceptions=False).stdout


def test_the_thresholds_are_the_plain_formulas_over_the_whole_channel():
    path = shared("recordings/knee/walk_vl_vm.csv")
    header, *rows = (line.split(",") for line in path.read_text().splitlines())
    vm = [float(row[header.index("VM")]) for row in rows]
    details = [abs(a - b) / math.sqrt(2) for a, b in zip(vm[::2], vm[1::2], strict=True)]
    found = json.loads(calibrate(path, "--channel", "VM", "--json"))
    universal = statistics.median(details) / 0.6745 * math.sqrt(2 * math.log(len(vm)))
    assert found["thresholds"]["universal"] == pytest.approx(universal)
    assert found["thresholds"]["sd5"] == pytest.approx(5 * statistics.pstdev(vm))
    assert len(found["thresholds"]) == 10
    assert set(found["thresholds"]) < set(found["scores"])


def test_a_person_sees_the_scores_and_a_recommendation_for_marked_stretches():
    path = shared("recordings/knee/3Nsen.txt")
    printed = calibrate(path, "--channel", "VM", "--rest", "0.3:1.8", "--effort", "6.5:7.5")
    assert "at rest (0.3 to 1.8 s)" in printed
    assert "Recommended: sd3 hard." in printed


def test_a_short_file_with_no_rate_still_gives_thresholds_and_says_why_no_scores(tmp_path):
    (path := tmp_path / "short.csv").write_text("EMG\n1\n-1\n1\n-1\n")
    found = json.loads(calibrate(path, "--channel", "EMG", "--json"))
    assert (found["thresholds"]["sd3"], found["scores"]) == (3, None)
    assert "--rate" in found["notes"][-1]


@pytest.mark.parametrize("span", ["3", "5:2", "0:999", "nan:1", "a:b"])
def test_a_stretch_that_is_not_in_the_recording_is_refused(span):
    with pytest.raises(VastusError, match="--rest"):
        calibrate(shared("recordings/knee/3Nsen.txt"), "--channel", "VM", "--rest", span)
