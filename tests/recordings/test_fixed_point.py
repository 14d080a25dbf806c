"""The parser of fixed decimals gives what `float` gives, to the bit, or leaves the block to another."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from app.recordings.text import body, cursor, fixed_point
from app.recordings.text.fixed_point import parsed
from tests.recordings.samples import read, saved

ROWS = "0.000,-1.25,7\n" * 100  # more than the parser samples before it begins


def assert_as_float(columns, block, separator=",", mark="."):
    rows = [line.replace(mark, ".").split(separator) for line in block.split("\n")[:-1]]
    expected = np.array([[float(cell) for cell in row] for row in rows]).T
    assert np.array(columns).tobytes() == expected.tobytes()


def cells(places):
    whole = st.text("0123456789", min_size=1, max_size=15 - places if places else 16)
    decimals = st.text("0123456789", min_size=places, max_size=places)
    return st.builds(("{}{}.{}" if places else "{}{}{}").format, st.sampled_from(["", "-"]), whole, decimals)


@given(
    st.lists(st.integers(0, 14), min_size=1, max_size=4).flatmap(
        lambda decimals: st.lists(st.tuples(*map(cells, decimals)), min_size=1, max_size=12)
    ),
    st.sampled_from([(",", "."), ("\t", "."), ("\t", ","), (";", ","), ("|", ".")]),
)
def test_it_gives_the_bits_of_float(rows, marks):
    separator, mark = marks
    block = "".join(separator.join(cell.replace(".", mark) for cell in row) + "\n" for row in rows)
    width = len(rows[0])
    assert_as_float(parsed(block, separator, mark, width, range(width)), block, separator, mark)


def test_no_slip_of_one_character_is_misread():
    end, taken = "12.345,-0.50,-10\n-6.789,10.01,3\n", 0
    for at in range(len(end)):
        for typed in ("", *'5-+.,\n e/:"\u2212'):
            for changed in (end[:at] + typed + end[at:], end[:at] + typed + end[at + 1 :]):
                if columns := parsed(ROWS + changed, ",", ".", 3, range(3)):
                    assert changed.endswith("\n")
                    assert_as_float(columns, ROWS + changed)
                    taken += 1
    assert taken > len(end)


@pytest.mark.parametrize(
    "rows",
    [
        "1.000,2.00\n3,4.000,5.00,6\n",
        "1.000,,3\n",
        "1.000,NaN,3\n",
        "1.0000,2.0,3\n",
        "1.000,2.00,12345678901234567\n",
        "1234567890123.456,2.00,3\n",
        "1.000,2.00,3\n4",
    ],
)
def test_other_rows_are_left_to_another_parser(rows):
    assert parsed(ROWS + rows, ",", ".", 3, range(3)) is None


def test_empty_columns_around_the_numbers_are_passed_over():
    rows = "\t1.50\t-2.25\t\n" * 100
    assert np.array(parsed(rows, "\t", ".", 4, [1, 2])).T.tolist() == [[1.5, -2.25]] * 100
    assert parsed(rows + "\t1.50\t-2.25\trest\n", "\t", ".", 4, [1, 2]) is None


def test_a_long_table_goes_through_it_and_keeps_its_gap(tmp_path, monkeypatch):
    monkeypatch.setattr(body, "LONG_TABLE_VALUES", 0)
    monkeypatch.setattr(cursor, "BLOCK_CHARACTERS", 1 << 16)
    outcomes = []
    monkeypatch.setattr(fixed_point, "parsed", lambda *given: outcomes.append(got := parsed(*given)) or got)
    texts = [[f"{value:.6f}" for value in row] for row in np.random.default_rng(0).normal(0, 60, (30_000, 2))]
    texts[20_000][0] = "NaN"
    lines = [f"{row / 1000:.6f}\t{vl}\t{vm}".replace(".", ",") for row, (vl, vm) in enumerate(texts)]
    channels = read(saved(tmp_path, ["t\tVL\tVM", *lines])).channels
    expected = [[float(text) for text in column] for column in zip(*texts, strict=True)]
    np.testing.assert_array_equal([channel.values for channel in channels], expected)
    assert len(outcomes) > 5
    assert sum(outcome is None for outcome in outcomes) == 1
