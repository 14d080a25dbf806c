import re
from pathlib import Path

from app.settings import Settings

PAGE = Path(__file__).parents[2] / "docs" / "operations.md"


def test_the_operations_page_has_a_row_for_each_setting_and_for_no_other():
    rows = re.findall(r"^\| `VASTUS_(\w+)` \|", PAGE.read_text("utf-8"), re.MULTILINE)
    assert sorted(rows) == sorted(name.upper() for name in Settings.model_fields)
