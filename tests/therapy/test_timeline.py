import pytest
from pydantic import ValidationError

from app.emg.inputs import Reference
from app.errors import Conflict
from app.therapy.presets import PRESETS
from app.therapy.program import Program
from app.therapy.timeline import Timeline

PUBLISHED = Timeline.of(PRESETS["published"], 1000)


def limits(timeline):
    return [(span.start, span.stop) for span in timeline.spans]


def test_the_published_program_is_five_rounds_of_8000_samples():
    assert limits(PUBLISHED) == [(start, start + 8000) for start in range(0, 40_000, 8000)]


def test_a_fractional_rate_does_not_drift():
    timeline = Timeline.of(Program(name="Long", rounds=400, round_seconds=8), 1925.926)
    assert {stop - start for start, stop in limits(timeline)} == {15407, 15408}
    assert timeline.end == 1_925_926 * 3200 // 1000


def test_the_rest_between_sets_belongs_to_no_round():
    timeline = Timeline.of(Program(name="Sets", sets=2, rounds=2, round_seconds=4, set_rest_s=10), 100)
    assert limits(timeline) == [(0, 400), (400, 800), (1800, 2200), (2200, 2600)]
    assert [timeline.phase(at).cue for at in (800, 1499, 1500, 1799, 1800)] == [
        "rest",
        "rest",
        "ready",
        "ready",
        "lift",
    ]
    assert timeline.phase(1800).set == 2


@pytest.mark.parametrize(
    ("at", "cue", "number"),
    [
        (-3000, "ready", 1),
        (0, "lift", 1),
        (1499, "lift", 1),
        (1500, "hold", 1),
        (4500, "lower", 1),
        (7999, "rest", 1),
        (8000, "lift", 2),
    ],
)
def test_cues_follow_the_sample_number(at, cue, number):
    assert (PUBLISHED.phase(at).cue, PUBLISHED.phase(at).round) == (cue, number)


def test_a_paused_round_starts_afresh_after_a_count_in():
    paused = PUBLISHED.paused(at=11_000)
    assert paused.phase(11_000).cue == "idle"
    assert limits(paused.resumed(at=20_000))[:3] == [(0, 8000), (23_000, 31_000), (31_000, 39_000)]


def test_only_this_round_or_the_last_can_be_redone():
    assert limits(PUBLISHED.redone(2, at=17_000))[:2] == [(0, 8000), (20_000, 28_000)]
    with pytest.raises(Conflict, match="Only round 2 or 3"):
        PUBLISHED.redone(1, at=17_000)


def test_redoing_cannot_make_a_session_endless():
    with pytest.raises(Conflict, match="limit of 3 hours"):
        PUBLISHED.paused(0).resumed(at=3 * 3_600_000)


@pytest.mark.parametrize(
    ("fields", "complaint"),
    [
        ({"hold_s": 9}, "more than the round"),
        ({"sets": 50, "rounds": 11, "round_seconds": 1, "set_rest_s": 0}, "limit of 500"),
        ({"round_seconds": 3600}, "limit of 7200 s"),
        ({"round_seconds": float("nan")}, "finite"),
    ],
)
def test_a_program_that_cannot_be_run_is_refused(fields, complaint):
    with pytest.raises(ValidationError, match=complaint):
        Program(**{"name": "Wrong", "rounds": 5, "round_seconds": 8} | fields)


def test_a_target_is_put_in_the_signals_unit():
    def levels(kind, value, unit, reference=None):
        target = Program(
            name="T", rounds=1, round_seconds=8, target={"kind": kind, "value": value}
        ).target_levels(unit, reference)
        return target.vl, target.vm

    assert levels("microvolts", 150, "mV") == pytest.approx((0.15, 0.15))
    assert levels("percent_of_reference", 50, None, Reference(0.4, 0.2)) == pytest.approx((0.2, 0.1))
    with pytest.raises(Conflict, match="does not give its EMG in volts"):
        levels("microvolts", 150, None)
    with pytest.raises(Conflict, match="Run the reference contraction first"):
        levels("percent_of_reference", 50, "mV")
