from pathlib import Path

import pytest

from app.therapy.calibration.proportional import DEFAULT
from tests.therapy.calibration.method_table import measure_methods, table_rows


@pytest.fixture(scope="module")
def measured():
    return measure_methods()


def test_the_default_moves_least_at_rest_and_among_those_most_in_effort(measured):
    best = min(measured, key=lambda key: (measured[key].moving_at_rest, -measured[key].effort_speed))
    assert best == DEFAULT
    assert measured[DEFAULT].moving_at_rest == 0


def test_what_the_refusal_lets_through_barely_moves_a_leg_in_later_rests(measured):
    assert max(each.rest_speed_if_accepted for each in measured.values()) < 0.01
    assert max(each.rest_speed for each in measured.values()) > 0.9


def test_the_manual_shows_the_measured_table(measured):
    manual = (Path(__file__).parents[3] / "docs" / "cpm.md").read_text(encoding="utf-8")
    assert "\n".join(table_rows(measured)) in manual
