"""The text export of Biometrics DataLog and DataLink: a line about each channel, then the columns."""

import re

from app.errors import VastusError
from app.recordings.options import ReadOptions
from app.recordings.recording import Channel, Note, Recording, without_padding
from app.recordings.text.body import Body
from app.recordings.text.cursor import Cursor
from app.recordings.text.headings import unit_of
from app.recordings.text.layout import first_row_of, kinds_of
from app.recordings.text.separators import cells_of, separator_of

CHANNEL = re.compile(
    r"\W*(?:Channel \w+: '(?P<name>.*)'|(?P<digital>Digital[^(:]*).*:)\W+\d+ values(?P<rest>.*)"
)
EMG_PRESET_HZ = 1000.0


def recognises(lines: list[str]) -> bool:
    return any(CHANNEL.match(line) for line in lines[:10])


def read(cursor: Cursor, options: ReadOptions) -> Recording:
    lines = cursor.peek(300)
    described = {index: found for index, line in enumerate(lines) if (found := CHANNEL.match(line))}
    cursor.take(max(described) + 1)
    lines = lines[max(described) + 1 :]
    separator = separator_of(lines)
    rows = [cells_of(line, separator) for line in lines]
    kinds = kinds_of(rows)
    if kinds.count("number") > len(described) or len(kinds) < len(described):
        raise VastusError(
            f"Its header describes {len(described)} channels, but its rows have {kinds.count('number')} "
            "numbers. Export it again from the Biometrics software."
        )
    cursor.take(first_row_of(rows, kinds))
    body = Body(separator, ["number"] * len(described), options.decimal).read(cursor)

    # Slower channels are written out at the rate of the fastest, and only they name it.
    about = " ".join(found["rest"] for found in described.values())
    rate_hz = max(map(float, re.findall(r"(\d+(?:\.\d+)?) samples per second", about)), default=None)
    notes = body.notes()
    if not rate_hz and not options.rate_hz and re.search(r"engineering units: mV", about):
        rate_hz = EMG_PRESET_HZ
        message = (
            f"The file states no rate, so the {rate_hz:g} Hz at which Biometrics systems usually record EMG "
            "was taken. If yours was set otherwise, give --rate."
        )
        notes += (Note("assumed_rate", message),)

    channels = []
    for position, (found, values) in enumerate(zip(described.values(), body.columns(), strict=True), 1):
        stated = re.search(r"engineering units: ([^,;\t\"]*)", found["rest"])
        unit = unit_of(stated[1].rstrip(".")) if stated else "counts" if "raw ADC" in found["rest"] else None
        name = (found["name"] or found["digital"] or "").strip() or f"Channel {position}"
        channels.append(Channel(name, without_padding(values), unit, rate_hz))
    return Recording("biometrics", tuple(channels), notes)
