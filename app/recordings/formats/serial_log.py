"""What a serial monitor saves: lines with the time of arrival in front, with a label on each value, or both.

    09:00:01.250 -> 512,498
    VL:512,VM:498

They are rewritten as a plain table.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

from app.recordings.formats import table
from app.recordings.options import ReadOptions
from app.recordings.recording import Note, Recording
from app.recordings.text.cursor import Cursor, cursor_over
from app.recordings.text.separators import SPACES, separator_of

ARRIVAL = re.compile(
    r"\s*(?:(?=\[)|(?=[\d:.]+ ?-?>))\[?((?:\d{4}-\d\d-\d\d[ T])?\d\d?:\d\d:\d\d(?:[.,:]\d+)?)(?:\]| ?-?>)\s*"
)
LABELLED = re.compile(
    r"(?<![\w.])([^\W\d][\w.]{0,40}(?: [\w.]{1,20})?(?: ?[(\[]\w{1,8}[)\]])?) ?[:=]\s*"
    r"([-+]?\d+(?:\.\d+|,\d+(?=[\s;]|$))?(?:[eE][-+]?\d+)?|nan)(?: ?([mµμu]?V|deg|ms)\b(?! ?[:=]))?(?![\d:])"
)


def recognises(lines: list[str]) -> bool:
    sample = [line for line in lines if line.strip()][-40:]
    logged = sum(bool(ARRIVAL.match(line) or LABELLED.search(line[:200])) for line in sample)
    return logged > 0.7 * len(sample) and (bool(labels_in(lines)) or any(map(ARRIVAL.match, sample)))


def read(cursor: Cursor, options: ReadOptions) -> Recording:
    head = cursor.peek(table.HEAD_LINES)
    is_stamped = sum(bool(ARRIVAL.match(line)) for line in head) > len(head) / 4
    lines = (arrival_and_rest(line) for _, block in cursor.blocks() for line in block.splitlines())
    rows: Iterator[str]
    if labels := labels_in(head):
        headings = [f"{label} ({unit})" if unit else label for label, unit in labels.items()]
        rows = chain(["\t".join(["arrival"] * is_stamped + headings)], by_label(lines, labels, is_stamped))
    else:
        separator = separator_of([arrival_and_rest(line)[1] for line in head])
        between = "\t" if separator == SPACES else separator
        rows = (
            between.join([stamp or "arrival", *(rest.split() if separator == SPACES else [rest])])
            for stamp, rest in (
                (stamp.replace(",", ".") if re.match(r"[-+.\d]", rest) else "", rest) for stamp, rest in lines
            )
            if rest
        )
    with cursor_over(rows) as rewritten:
        recording = table.read(rewritten, options)
    return replace(recording, format="serial-log", notes=recording.notes + arrival_note(is_stamped, options))


def arrival_and_rest(line: str) -> tuple[str, str]:
    found = ARRIVAL.match(line)
    return (found[1], line[found.end() :].strip()) if found else ("", line.strip())


def labels_in(lines: list[str]) -> dict[str, str]:
    """The labels that keep coming back, each with its unit, in the order of a whole line."""
    found = sorted(
        (LABELLED.findall(arrival_and_rest(line[:2000])[1]) for line in lines), key=len, reverse=True
    )
    uses = Counter(label for pairs in found for label, _, _ in pairs)
    fewest = max(3, max(uses.values(), default=0) / 4)
    return {label: unit for pairs in found for label, _, unit in pairs if uses[label] >= fewest}


def by_label(lines: Iterator[tuple[str, str]], labels: dict[str, str], is_stamped: bool) -> Iterator[str]:
    """A row ends when one of its labels comes again, so its values may each have a line of their own."""
    row: dict[str, str] = {}
    row_stamp = ""

    def written() -> str:
        return "\t".join([row_stamp] * is_stamped + [row.get(label, "nan") for label in labels])

    for stamp, rest in lines:
        values = {label: value for label, value, _ in LABELLED.findall(rest) if label in labels}
        if row.keys() & values.keys():
            yield written()
            row = {}
        row_stamp = row_stamp if row else stamp
        row |= values
    if row:
        yield written()


def arrival_note(is_stamped: bool, options: ReadOptions) -> tuple[Note, ...]:
    message = "The clock times are those of arrival at the computer. If you know the true rate, give --rate."
    return (Note("assumed_rate", message),) if is_stamped and not options.rate_hz else ()
