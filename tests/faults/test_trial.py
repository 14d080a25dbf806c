import pytest

from tests.faults.trial import run_trial


@pytest.mark.timeout(600)
def test_every_sample_is_stored_once_or_is_a_gap_under_each_kind_of_fault(tmp_path):
    tally = run_trial(tmp_path, faults=8, seed=1, round_seconds=2)
    assert len(tally.faults) == 8
    assert tally.stored["steady"] == tally.sessions["steady"] * 10_000 > 0
    assert tally.unsent["rough"] > 0
