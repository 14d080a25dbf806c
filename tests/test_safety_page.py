import re
from pathlib import Path

from tests.bridge.test_cpm_properties import DEFECT_TOLERANCE_DEG, SOUND_TOLERANCE_DEG

TESTS = Path(__file__).parent
PAGE = (TESTS.parent / "docs/safety.md").read_text(encoding="utf-8")


def test_every_hazard_names_tests_that_exist():
    sources = "".join(file.read_text(encoding="utf-8") for file in TESTS.rglob("test_*.py"))
    existing = set(re.findall(r"^(?:async )?def (test_\w+)", sources, re.MULTILINE))
    hazards = PAGE.partition("## Hazards")[2]
    rows = [row for row in hazards.splitlines() if row.startswith("| ") and not row.startswith("| Hazard")]
    named = [set(re.findall(r"`(test_\w+)`", row)) for row in rows]
    assert named
    assert all(named)
    assert set.union(*named) - existing == set()


def test_the_stated_tolerances_are_the_tested_ones():
    stated = re.findall(r"\| ([\d.]+)° \|$", PAGE, re.MULTILINE)
    assert list(map(float, stated)) == [SOUND_TOLERANCE_DEG, DEFECT_TOLERANCE_DEG]
