import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.bridge.drivers.line_text import MAX_LINE_BYTES, CounterColumn, LineReader, Restarted


def positions(counters, modulus=None):
    column = CounterColumn(modulus)
    return [position for counter in counters for position, _ in column.place(counter, b"")]


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "line",
    [
        *("0.5\t-2", "0.5,-2", "0.5, -2", "0.5;-2", "  0.5   -2 ", "0.5,-2,", "5.0E-1\t-2.0E+0\t"),
        *("0,5\t-2,0", "0,5;-2", "0,5 -2", "VL:0.5,VM:-2", "VL=0,5 VM=-2"),
    ],
)
def test_every_usual_way_of_printing_two_numbers_is_read(line, ending):
    assert LineReader(2).feed(f"{ending}{line}{ending}".encode()) == [[0.5, -2]]


def test_a_decimal_comma_in_a_single_column_is_a_half():
    assert LineReader(1).feed(b"\n0,5\n") == [[0.5]]


def test_the_stub_of_a_line_with_decimal_commas_is_not_two_values():
    assert LineReader(2).feed(b"\n0,5\t0,25\n0,5\n") == [[0.5, 0.25], None]


def test_labviews_nan_is_one_missing_value():
    ((missing, present),) = LineReader(2).feed(b"\nNaN\t1\n")
    assert math.isnan(missing)
    assert present == 1


@given(
    st.binary(max_size=300) | st.text("0123456789.,;\t \n-eE:", max_size=300).map(str.encode),
    st.integers(1, 40),
)
def test_arbitrary_bytes_give_whole_rows_or_none_however_they_are_split(data, size):
    reader = LineReader(2)
    rows = [row for at in range(0, len(data), size) for row in reader.feed(data[at : at + size])]
    assert repr(rows) == repr(LineReader(2).feed(data))
    assert all(row is None or len(row) == 2 for row in rows)


def test_a_line_without_end_is_not_kept():
    reader = LineReader(1)
    reader.feed(b"\n")
    for _ in range(100):
        assert reader.feed(b"1" * 10_000) == []
    assert len(reader._pending) <= MAX_LINE_BYTES + 1
    assert reader.feed(b"\n2\n") == [None, [2]]


@pytest.mark.parametrize(("last", "first"), [(255, 0), (65535, 0), (32767, -32768), (999, 0), (2**32 - 1, 0)])
def test_a_counter_may_wrap_at_a_power_of_two_or_ten(last, first):
    assert positions([last - 1, last, first, first + 1]) == [0, 1, 2, 3]


def test_a_garbled_counter_costs_one_sample_and_invents_no_gap():
    assert positions([100, 101, 9102, 103, 104, 5, 106, 107]) == [0, 1, 3, 4, 6, 7]


def test_a_stated_modulus_carries_a_long_gap_over_the_wrap():
    assert positions([65000, 65001, 500, 501], 65536) == [0, 1, 1036, 1037]
    with pytest.raises(Restarted):
        positions([65000, 65001, 500, 501])


def test_a_reboot_is_not_taken_for_a_minute_of_lost_lines():
    with pytest.raises(Restarted):
        positions([1000, 1001, 0, 1], 65536)
