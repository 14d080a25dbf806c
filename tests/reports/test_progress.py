import numpy as np
import pytest

from app.emg.inputs import Processing
from app.reports.progress.overview import progress_of
from app.therapy.program import ProgramTarget
from tests.reports.history import PROGRAM, add_patient, add_run, add_session, sines


def test_a_point_has_the_mean_and_the_spread_of_the_round_maxima(db, patient):
    add_session(db, patient, 12, sines([0.1, 0.2, 0.6], 0.15), load_kg=2, pain_before=3, pain_after=4)
    (item,) = progress_of(db, patient).items
    assert (item.point.vl.min, item.point.vl.mean, item.point.vl.max) == pytest.approx((100, 300, 600))
    assert item.point.vm_vl_ratio == pytest.approx(0.5)
    assert (item.unit, item.vl_rms_max, item.vm_rms_max) == ("mV", pytest.approx(0.6), pytest.approx(0.15))
    assert (item.days_since_surgery, item.load_kg, item.pain_before, item.pain_after) == (12, 2, 3, 4)
    assert (item.range_of_motion.min_deg, item.range_of_motion.max_deg) == (10, 80)


def test_one_signal_in_volts_millivolts_and_microvolts_is_one_line(db, patient):
    for day, (unit, factor) in enumerate({"V": 1e-3, "mV": 1, "uV": 1e3, "µV": 1e3}.items()):
        add_session(db, patient, day, sines(0.2 * factor, 0.1 * factor), unit=unit)
    progress = progress_of(db, patient)
    (series,) = progress.series
    assert (series.unit, series.sessions, series.reason, series.caution) == ("uV", 4, None, None)
    assert [item.point.vl.mean for item in progress.items] == pytest.approx([200] * 4)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"device": "Amplifier B"}, "Amplifier B instead of Amplifier A"),
        ({"processing": Processing("bandpass")}, "band-pass filter instead of no band-pass filter"),
        ({"processing": Processing(notch_hz=50)}, "50 Hz notch"),
        ({"processing": Processing(window_samples=250)}, "0.25 s window instead of 1 s window"),
        ({"rate_hz": 2000}, "2000 Hz instead of 1000 Hz"),
        ({"unit": None}, "an unknown unit instead of volts"),
        ({"unit": "counts"}, "counts instead of volts"),
    ],
)
def test_a_session_that_was_measured_differently_gets_its_own_line_and_a_reason(db, patient, change, reason):
    add_session(db, patient, 1)
    add_session(db, patient, 2, **change)
    add_session(db, patient, 3)
    progress = progress_of(db, patient)
    usual, other = progress.series
    assert [item.point.series for item in progress.items] == [usual.key, other.key, usual.key]
    assert reason in other.reason


def test_a_rate_that_differs_only_by_rounding_does_not_break_the_line(db, patient):
    add_session(db, patient, 1)
    add_session(db, patient, 2, rate_hz=1000.0001)
    assert len(progress_of(db, patient).series) == 1


def test_unknown_units_are_joined_only_within_one_station_and_with_a_caution(db, patient):
    for day, station in enumerate(["One", "One", "Two", None, None]):
        add_session(db, patient, day, unit=None, station=station)
    series = progress_of(db, patient).series
    assert [each.sessions for each in series] == [2, 1, 1, 1]
    assert "not in volts" in series[0].caution
    assert all("gain may differ" in each.reason for each in series[1:])


def test_each_side_has_its_own_line(db, patient):
    add_session(db, patient, 1, side="left")
    add_session(db, patient, 2, side="right")
    assert [(each.side, each.reason) for each in progress_of(db, patient).series] == [
        ("left", None),
        ("right", None),
    ]


def test_exclusions_references_and_untrusted_rounds_are_listed_but_set_no_best(db, patient):
    ordinary = add_session(db, patient, 1, sines(0.3, 0.1))
    add_session(db, patient, 2, sines(0.9, 0.9), excluded_reason="Wrong leg")
    add_session(db, patient, 3, sines(0.8, 0.7), program=PROGRAM.model_copy(update={"purpose": "reference"}))
    railed = sines(0.2, 0.05)
    railed[5000:7000, 1] = 5
    add_session(db, patient, 4, railed)
    add_session(db, patient, 5, np.zeros((12_000, 3)))
    add_session(db, patient, 6, np.zeros((0, 3)), status="stopped")

    progress = progress_of(db, patient)
    assert [item.left_out for item in progress.items] == [
        None,
        "Excluded: Wrong leg",
        "A reference contraction is not an exercise.",
        None,
        "No round can be trusted.",
        "It has no result.",
    ]
    assert [item.point is None for item in progress.items] == [bool(item.left_out) for item in progress.items]
    assert (progress.items[3].trusted_rounds, progress.items[3].point.vm.max) == (2, pytest.approx(50))
    (series,) = progress.series
    assert (series.vm_best.value, series.vm_best.session_id) == (pytest.approx(100), ordinary.id)


def test_hold_times_name_the_level_that_they_were_measured_against(db, patient):
    add_session(db, patient, 1)
    target = ProgramTarget(kind="microvolts", value=80)
    add_session(db, patient, 2, program=PROGRAM.model_copy(update={"target": target}))
    assert [item.point.hold_level for item in progress_of(db, patient).items] == ["half of the peak", "80 µV"]


def test_only_this_patients_finished_sessions_and_runs_show(db, patient):
    stopped = add_session(db, patient, 2, status="stopped")
    add_session(db, patient, 3, status="running")
    faulted = add_run(db, patient, 1, 70, "fault")
    for status in ("running", "refused"):
        add_run(db, patient, 2, 70, status)
    other = add_patient(db, mrn="T-2")
    add_session(db, other, 1)
    add_run(db, other, 1, 90)

    progress = progress_of(db, patient)
    assert [item.session_id for item in progress.items] == [stopped.id]
    assert [(run.run_id, run.days_since_surgery, run.reached_max_deg) for run in progress.cpm_runs] == [
        (faulted.id, 1, 70)
    ]
