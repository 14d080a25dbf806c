from datetime import timedelta

import pytest

from app.reports.progress.adherence import MOST_WEEKS, adherence
from app.reports.progress.goals import Goals
from app.reports.progress.overview import progress_of
from tests.reports.history import SURGERY, add_run, add_session, sines


def on(day):
    return SURGERY + timedelta(days=day)


def towards(db, patient, measure, value):
    patient.goals = {"targets": [{"measure": measure, "side": "left", "value": value}]}
    return progress_of(db, patient).goals[0]


def test_a_goal_shows_the_share_of_the_way_from_the_first_value(db, patient):
    for day, level in enumerate([0.1, 0.35, 0.25]):
        add_session(db, patient, day, sines(0.5, level))
    add_session(db, patient, 4, sines(0.5, 0.9), side="right")
    goal = towards(db, patient, "vm_peak_uv", 300)
    assert (goal.first, goal.latest, goal.best, goal.percent) == pytest.approx((100, 250, 350, 75))
    assert (goal.met, goal.first_met_on) == (False, on(1))


@pytest.mark.parametrize(
    ("pains", "met", "percent"),
    [
        ([8, 5], False, 50),
        ([8, 2], True, 100),
        ([8, 9], False, 0),
        ([1, 4], False, 0),
        ([8, 0, None], True, 100),
    ],
)
def test_a_goal_for_pain_is_reached_from_above(db, patient, pains, met, percent):
    for day, pain in enumerate(pains):
        add_session(db, patient, day, pain_after=pain)
    add_session(db, patient, 9, pain_after=10, excluded_reason="Another patient's")
    goal = towards(db, patient, "pain", 2)
    assert (goal.met, goal.percent) == (met, percent)


def test_an_amplitude_goal_starts_afresh_on_another_device_and_needs_volts(db, patient):
    add_session(db, patient, 1, sines(0.9, 0.1))
    add_session(db, patient, 2, sines(0.2, 0.1), device="Amplifier B")
    goal = towards(db, patient, "vl_peak_uv", 300)
    assert (goal.first, goal.best, goal.first_met_on) == (pytest.approx(200), pytest.approx(200), None)

    add_session(db, patient, 3, sines(900, 450), unit="counts")
    assert towards(db, patient, "vl_peak_uv", 300).latest is None
    assert towards(db, patient, "vm_percent_of_vl", 80).latest == pytest.approx(50)


def test_the_machine_counts_towards_flexion_but_not_against_extension_lag(db, patient):
    add_run(db, patient, 1, 95)
    add_session(db, patient, 1)
    assert towards(db, patient, "flexion_deg", 90).latest == 95
    assert towards(db, patient, "extension_lag_deg", 5).best == 10


def test_a_day_counts_once_however_much_was_done_on_it(db, patient):
    add_session(db, patient, 0)
    add_session(db, patient, 0, side="right")
    add_run(db, patient, 0, 60)
    add_run(db, patient, 2, 60)
    add_session(db, patient, 3, excluded_reason="A trial")
    assert [week.days for week in progress_of(db, patient).adherence.weeks] == [2]


def test_extra_days_do_not_make_up_for_a_missed_week_and_the_running_week_is_not_judged():
    kept = adherence([on(day) for day in (0, 1, 2, 3, 4, 15, 21)], Goals(days_per_week=2), on(27))
    assert [(week.days, week.finished) for week in kept.weeks] == [
        (5, True),
        (0, True),
        (1, True),
        (1, False),
    ]
    assert kept.percent == 50


def test_adherence_counts_only_within_the_plan():
    plan = Goals(days_per_week=1, plan_from=on(7), plan_until=on(20))
    kept = adherence([on(day) for day in (0, 8, 30)], plan, on(400))
    assert [(week.starts_on, week.days) for week in kept.weeks] == [(on(7), 1), (on(14), 0)]
    assert kept.percent == 50


def test_there_is_no_percentage_without_a_plan_or_before_its_first_week_is_over():
    assert adherence([on(0)], Goals(), on(400)).model_dump(exclude={"weeks"}) == {
        "days_per_week": None,
        "percent": None,
    }
    assert adherence([on(0)], Goals(days_per_week=3), on(6)).percent is None
    assert adherence([], Goals(days_per_week=3), on(6)).weeks == []
    assert adherence([], Goals(days_per_week=3, plan_from=on(30)), on(6)).weeks == []


def test_a_file_dated_a_century_ago_does_not_bring_thousands_of_weeks():
    assert len(adherence([on(-40_000), on(0)], Goals(), on(1)).weeks) == MOST_WEEKS
