import numpy as np

from app.emg.inputs import Reference, Target
from tests.emg.signals import analysed, holds, lifts, muscles, seconds


def test_a_session_is_told_in_plain_words():
    vl = holds([0.5, 0.48, 0.45, 0.42, 0.395], hertz=[120, 116, 112, 108, 104])
    angle_deg = np.tile(90 - 83 * lifts(seconds(8), [(1, 6)]), 5)
    result = analysed(vl, 0.68 * vl, angle_deg, target=Target(0.2, 0.14), reference=Reference(0.898, 1.0))
    assert result.summary == [
        "VM reached 68% of VL.",
        "Round 5 was 21% lower than round 1.",
        "The round maxima varied by 10% for VL and 10% for VM.",
        "VL reached 50% of its reference contraction, and VM 31%.",
        "Both muscles stayed at or above the target for 5.1 s a round.",
        "5 repetitions were counted from the knee angle.",
        "The knee moved between 7° and 90° of flexion, and stopped 7° short of straight.",
        "The median frequency of VL fell by 4.0 Hz a round.",
        "The median frequency of VM fell by 4.0 Hz a round.",
    ]


def test_muscles_that_change_differently_are_told_apart():
    summary = analysed(holds([0.3, 0.39]), holds([0.2, 0.204])).summary
    assert "Round 2 was 30% higher than round 1 for VL, and within 5% for VM." in summary
    assert "2 repetitions were counted from the EMG." in summary


def test_rounds_that_are_left_out_are_named_first():
    vl, vm = holds([0.4] * 4)[:28_000], holds([0.2] * 4)[:28_000]
    vm[2000:4000] = 5
    assert analysed(vl, vm).summary[:4] == [
        "Round 1 is left out because the signal cannot be trusted.",
        "Round 4 was not finished and is left out.",
        "VM reached 50% of VL.",
        "Round 3 was within 5% of round 2.",
    ]


def test_a_recording_shorter_than_one_round_still_gives_its_ratio():
    summary = analysed(holds([0.4])[:7000], holds([0.3])[:7000]).summary
    assert summary[0] == "Round 1 was not finished. In its part, VM reached 75% of VL."


def test_an_untrusted_signal_gives_no_figure():
    summary = analysed(holds([0.4, 0.4]), np.zeros(16_000)).summary
    assert summary[0] == "Rounds 1 and 2 are left out because the signal cannot be trusted."
    assert not any("%" in line for line in summary)


def test_rest_is_told_as_rest():
    summary = analysed(*muscles(np.zeros(8000)), np.full(8000, 88.0)).summary
    assert summary[-2:] == ["No separate repetition was found.", "The knee stayed at 88° of flexion."]


def test_less_than_a_window_is_too_little():
    assert analysed(*muscles(np.zeros(500))).summary == ["There is too little signal to measure."]
