"""Reads text of any length from the top down, holding one block of it at a time."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from tempfile import SpooledTemporaryFile
from typing import IO

import numpy as np

from app.errors import TooLarge
from app.recordings.limits import MAX_LINE_CHARACTERS

BLOCK_CHARACTERS = 1 << 19
LONG_TEXT = 10_000_000  # characters


class Cursor:
    """The stream must give every line ending as a line feed."""

    def __init__(self, stream: IO[str], size: int = 0) -> None:
        self.size = size
        """About how many characters the stream holds, or 0 if that is not known."""
        self.line = 1
        """The number of the next line, for messages."""
        self._stream = stream
        self._buffer = ""
        self._at = 0

    def peek(self, count: int) -> list[str]:
        """The next lines, without moving on. Fewer at the end of the text."""
        lines: list[str] = []
        ahead = 0
        while len(lines) < count:
            start = self._at + ahead
            if start >= len(self._buffer):
                if ahead > 8 * BLOCK_CHARACTERS or not self._read_more():
                    break
                continue
            end = self._buffer.find("\n", start)
            end = len(self._buffer) if end < 0 else end
            lines.append(self._buffer[start:end])
            ahead = end + 1 - self._at
        return lines

    def take(self, count: int) -> list[str]:
        lines = self.peek(count)
        self._at = min(self._at + sum(len(line) + 1 for line in lines), len(self._buffer))
        self.line += len(lines)
        return lines

    def blocks(self, until: re.Pattern[str] | None = None) -> Iterator[tuple[int, str]]:
        """Runs of whole lines with the number of their first, up to the line in which `until` is found."""
        while self._at < len(self._buffer) or self._read_more():
            found = until.search(self._buffer, self._at) if until else None
            end = len(self._buffer)
            if found:
                end = max(self._buffer.rfind("\n", self._at, found.end() - 1) + 1, self._at)
            block, first_line = self._buffer[self._at : end], self.line
            self._at = end
            self.line += _line_count(block)
            if block:
                yield first_line, block
            if found:
                return

    def _next_block(self) -> int:
        """In a long text the first block goes through a slower parser, and each later call should count."""
        if self.size <= LONG_TEXT:
            return BLOCK_CHARACTERS
        return 4 * BLOCK_CHARACTERS if self._buffer else BLOCK_CHARACTERS // 8

    def _read_more(self) -> bool:
        text = self._stream.read(self._next_block())
        rest = self._stream.readline(MAX_LINE_CHARACTERS)
        if len(rest) == MAX_LINE_CHARACTERS:
            raise TooLarge(
                f"It has a line of over {MAX_LINE_CHARACTERS:,} characters. "
                "Save it with a row for each sample."
            )
        more = text + rest
        for stray in "\0\x1a\ufeff":
            if stray in more:  # far quicker than a `replace` that finds nothing
                more = more.replace(stray, "")
        if "\x1b" in more:  # a serial terminal's colours
            more = re.sub(r"\x1b\[[\d;]*m", "", more)
        self._buffer, self._at = self._buffer[self._at :] + more, 0
        return bool(text)


def _line_count(block: str) -> int:
    """Five times as fast as `str.count`."""
    return int(np.count_nonzero(np.frombuffer(block.encode(errors="replace"), np.uint8) == ord("\n")))


@contextmanager
def cursor_over(lines: Iterable[str]) -> Iterator[Cursor]:
    """A cursor over lines that are made on the way. They wait in a file if they are many."""
    with SpooledTemporaryFile(16 * BLOCK_CHARACTERS, "w+", encoding="utf-8", errors="replace") as stream:
        rest = iter(lines)
        while batch := list(islice(rest, 10_000)):
            stream.write("\n".join(batch) + "\n")
        stream.seek(0)
        yield Cursor(stream)
