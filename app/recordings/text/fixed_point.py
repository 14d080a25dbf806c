"""Parses rows in which each column has a fixed number of decimals, as LabVIEW and most devices write them.

It takes half the time of Arrow's parser, and gives the same bits as `float`: a cell's digits make an
integer that a double holds exactly, and one division by a power of ten rounds it correctly.
"""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from app.recordings.recording import Samples

Words = NDArray[np.uint64]
Places = NDArray[np.intp]

WORD = 8  # bytes
LONGEST_CELL = 2 * WORD  # characters, without the sign
SAMPLED_CHARACTERS = 1024
LAST_BYTES = np.array([256**WORD - 256 ** (WORD - count) for count in range(WORD + 1)], np.uint64)


def parsed(
    block: str, separator: str, decimal_mark: str, width: int, read: Sequence[int]
) -> list[Samples] | None:
    """The columns in `read`. None unless each row has `width` cells, all like those of the first row."""
    decimals = _decimals(block, separator, decimal_mark, width, read)
    if decimals is None or not (block.isascii() and block.endswith("\n")):
        return None
    # The margins let a word be taken around any cell, and put a line feed before the first row too.
    text = np.frombuffer(b"".join((b"0" * LONGEST_CELL, b"\n", block.encode(), b"0" * 2 * WORD)), np.uint8)
    if (bounds := _cell_bounds(text, separator, width)) is None:
        return None
    digits = text - ord("0")
    is_digit = digits < 10
    digits *= is_digit.view(np.uint8)
    words = digits[: len(digits) // WORD * WORD].view("<u8")
    unexplained = len(text) - np.count_nonzero(is_digit) - bounds[1:].size - 1

    columns = []
    for index, places in zip(read, decimals, strict=True):
        before, ends = bounds[index], bounds[index + 1]
        is_negative = text[1:].take(before) == ord("-")
        lengths = ends - before
        lengths -= 1 + is_negative.view(np.uint8)
        if lengths.min() < (places + 2 if places else 1) or lengths.max() > LONGEST_CELL:
            return None
        if places and (text.take(ends - (places + 1)) != ord(decimal_mark)).any():
            return None
        unexplained -= np.count_nonzero(is_negative) + (len(ends) if places else 0)
        values = _integers(words, ends, lengths, places) / float(10**places)
        values *= 1 - 2 * is_negative.view(np.int8)
        columns.append(values)
    # What is no digit must be one of the separators, signs and marks that were found in their places.
    return None if unexplained else columns


def _decimals(block: str, separator: str, mark: str, width: int, read: Sequence[int]) -> list[int] | None:
    """Of each column in `read`, if the first rows agree. That spares other tables a wasted attempt."""
    sample = block[: block.rfind("\n", 0, SAMPLED_CHARACTERS) + 1]
    cells = sample.partition("\n")[0].split(separator)
    if not sample or len(cells) != width or separator == mark:
        return None
    decimals = [len(cells[index].partition(mark)[2]) for index in read]
    patterns = [r"\d*"] * width
    for index, places in zip(read, decimals, strict=True):
        patterns[index] = rf"-?\d+{re.escape(mark)}\d{{{places}}}" if places else r"-?\d+"
    return decimals if re.fullmatch(f"(?:{re.escape(separator).join(patterns)}\n)+", sample) else None


def _cell_bounds(text: NDArray[np.uint8], separator: str, width: int) -> Places | None:
    """Shaped (width + 1, rows): the line feed before each row, then what ends each of its cells."""
    is_bound = text == ord("\n")
    rows = np.count_nonzero(is_bound) - 1
    is_bound |= text == ord(separator)
    (places,) = is_bound.nonzero()
    if len(places) != rows * width + 1 or (text.take(places[::width]) != ord("\n")).any():
        return None
    return np.array([places[first::width][:rows] for first in range(width + 1)])


def _integers(words: Words, ends: Places, lengths: Places, places: int) -> NDArray[np.int64]:
    """Each cell's digits as one number."""
    numbers = _last_digits(words, ends, lengths)
    if lengths.max() > WORD:
        numbers += 10**WORD * _last_digits(words, ends - WORD, lengths - WORD)
    if places:  # the mark was read as a 0, which made the digits before it ten times too large
        numbers -= numbers // 10 ** (places + 1) * (9 * 10**places)
    return numbers.view(np.int64)


def _last_digits(words: Words, ends: Places, lengths: Places) -> Words:
    """The number in the last eight bytes of each cell, or in fewer if the cell is shorter."""
    # Those bytes lie across two words. numpy gives 0 for a shift by 64 bits or more.
    later, bits = ends >> 3, ((ends & 7) << 3).view(np.uint64)
    numbers = words.take(later - 1)
    numbers >>= bits
    numbers |= words.take(later) << (64 - bits)
    numbers &= LAST_BYTES.take(lengths, mode="clip")
    # Neighbours join into numbers of 2 digits, then 4, then 8. The first of each two is in the lower half.
    for half in (1, 2, 4):
        pairs = numbers.view(f"<u{2 * half}")
        pairs *= (10**half << 8 * half) + 1
        pairs >>= 8 * half
    return numbers
