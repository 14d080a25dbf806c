"""Text lines to numbers, and a counter column to sample positions. No I/O."""

import re

MAX_LINE_BYTES = 8192
DELIMITERS = (b"\t", b";", None, b",")  # None is any run of spaces. With the first three, a comma is decimal
LABEL = re.compile(rb"[A-Za-z_][\w.]*\s*[:=]\s*")  # as the Arduino Serial Plotter takes them: "VL:512"
FAILURES_TO_FORGET = 20
LONGEST_TRUSTED_STEP = 8
FEW_LINES = 16


class LineReader:
    """Bytes in, split anywhere; a list of numbers, or None, out for each line that is not blank."""

    def __init__(self, columns: int) -> None:
        self.last_refused = b""
        self._columns = columns
        self._pending = b""
        self._mid_line = True  # a port may open in the middle of a number, and its tail reads as another
        self._delimiters: tuple[bytes | None, ...] = DELIMITERS
        self._failures = 0

    def feed(self, data: bytes) -> list[list[float] | None]:
        *lines, rest = (self._pending + data).replace(b"\r", b"\n").split(b"\n")
        self._pending = rest[: MAX_LINE_BYTES + 1]
        if lines and self._mid_line:
            self._mid_line, lines = False, lines[1:]
        return [self._read(line) for line in lines if line.strip()]

    def _read(self, line: bytes) -> list[float] | None:
        # A delimiter that has worked is the only one, or the stub "0,5" of a longer line would be two values.
        for delimiter in self._delimiters:
            if (numbers := split_numbers(line, delimiter)) and len(numbers) == self._columns:
                self._delimiters, self._failures = (delimiter,), 0
                return numbers
        self.last_refused = line[:MAX_LINE_BYTES]
        self._failures += 1
        if self._failures >= FAILURES_TO_FORGET:
            self._delimiters = DELIMITERS
        return None


def split_numbers(line: bytes, delimiter: bytes | None) -> list[float] | None:
    if len(line) > MAX_LINE_BYTES:
        return None
    if b":" in line or b"=" in line:
        line = LABEL.sub(b"", line)
    line = line.strip()
    if b"_" in line or (delimiter is None and b", " in line):  # Python alone reads 1_0 as 10, and "1." as 1
        return None
    if delimiter != b",":
        line = line.replace(b",", b".")
    try:
        return list(map(float, line.removesuffix(delimiter or b"").split(delimiter)))
    except ValueError:
        return None


class Restarted(Exception):
    """The counter went back, and no wrap explains it."""


class CounterColumn:
    """Unwraps a counter that goes up by one for each line. A jump counts once the next line bears it out."""

    def __init__(self, modulus: int | None) -> None:
        self.modulus = modulus
        self._is_given = modulus is not None
        self._last: int | None = None
        self._position = 0
        self._doubted: tuple[int, bytes] | None = None

    def place(self, counter: int, row: bytes) -> list[tuple[int, bytes]]:
        """The rows whose position is now known. After `Restarted`, start a new column."""
        doubted, self._doubted = self._doubted, None
        if self._last is not None and counter == self._last + 1:
            return [self._step(counter, row)]
        if doubted and 0 < counter - doubted[0] <= LONGEST_TRUSTED_STEP:
            return [self._step(*doubted), self._step(counter, row)]
        self._doubted = (counter, row)
        return []

    def _step(self, counter: int, row: bytes) -> tuple[int, bytes]:
        step = 0 if self._last is None else counter - self._last
        if self._last is not None and step <= 0:
            step += self._wrap(self._last, counter)
        self._last = counter
        self._position += step
        return self._position, row

    def _wrap(self, last: int, counter: int) -> int:
        # A counter wraps at a power of two, signed or not, or at a power of ten.
        span = last - min(counter, 0)
        guesses = () if self._is_given else (2 ** max(span.bit_length(), 4), 10 ** len(str(span)))
        for modulus in (self.modulus, *guesses):
            if modulus and 0 < counter - last + modulus <= FEW_LINES:
                self.modulus = modulus
                return modulus
        # A long loss seldom ends just after the wrap, and a reboot always does.
        if self.modulus and counter - last + self.modulus > 0 and not 0 <= counter < FEW_LINES:
            return self.modulus
        raise Restarted
