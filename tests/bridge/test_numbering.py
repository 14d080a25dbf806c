import pytest

from app.bridge.numbering import Numbering


def after_ten_samples(boot_id=1, counter=500):
    numbering = Numbering(1000)
    numbering.start(boot_id)
    assert numbering.place(counter, 10, now_s=100) == 0
    return numbering


def test_the_counter_and_not_the_arrival_time_places_samples():
    numbering = after_ten_samples()
    assert numbering.place(510, 10, now_s=160) == 10
    assert numbering.place(520 + 2560, 10, now_s=160) == 20 + 2560


def test_a_gap_across_the_wrap_keeps_its_length():
    assert after_ten_samples(counter=2**32 - 15).place(5, 10, now_s=100) == 20


@pytest.mark.parametrize("now_s", [5, 103, 1e9])
def test_after_a_replug_the_counter_gives_the_gap_whatever_the_clock_says(now_s):
    numbering = after_ten_samples()
    numbering.start(1)
    assert numbering.place(3510, 10, now_s) == 3010


@pytest.mark.parametrize(("before", "after"), [(1, 2), (None, None)], ids=["reboot", "no boot id"])
def test_where_the_counter_began_anew_the_clock_gives_the_gap(before, after):
    numbering = after_ten_samples(before)
    numbering.start(after)
    assert numbering.place(0, 10, now_s=102.01) == 2010


def test_a_break_shows_even_if_the_clock_was_set_back():
    numbering = after_ten_samples()
    numbering.start(2)
    assert numbering.place(0, 10, now_s=50) == 11


def test_an_estimate_never_reuses_numbers_that_the_server_has():
    numbering = after_ten_samples()
    numbering.start(2)
    assert numbering.place(0, 10, now_s=100.1, used_until=900) == 900


def test_a_counter_that_leaps_days_ahead_is_not_believed():
    assert after_ten_samples().place(10**9, 10, now_s=100.05) == 50
