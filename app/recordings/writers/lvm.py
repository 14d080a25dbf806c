"""A session as a LabVIEW Measurement file of one segment. Rounds and markers are in the Comment column."""

from collections import defaultdict
from datetime import datetime
from io import TextIOWrapper
from typing import BinaryIO

from app.recordings.recording import printable
from app.recordings.writers.session import SessionExport, rows_of
from app.recordings.writers.tables import as_text

NO_DATE = datetime(1904, 1, 1)  # noqa: DTZ001 (LabVIEW's epoch)


def write(session: SessionExport, file: BinaryIO) -> None:
    channels, rate_hz, count = session.channels(), session.rate_hz, len(session.signal)
    started_at = session.started_at or NO_DATE
    day, clock = f"{started_at:%Y/%m/%d}", f"{started_at:%H:%M:%S}"

    def for_each(tag: str, value: object) -> list[str]:
        return [tag, *[str(value)] * len(channels), ""]

    header = [
        ["LabVIEW Measurement", ""],
        *(["Writer_Version", "2"], ["Reader_Version", "2"], ["Separator", "Tab"], ["Decimal_Separator", "."]),
        *(["Multi_Headings", "No"], ["X_Columns", "One"], ["Time_Pref", "Relative"], ["Operator", "Vastus"]),
        *(["Date", day], ["Time", clock], ["***End_of_Header***", ""], ["", ""]),
        ["Channels", str(len(channels)), *[""] * len(channels)],
        *(for_each("Samples", count), for_each("Date", day), for_each("Time", clock)),
        ["Y_Unit_Label", *(text_cell(channel.unit or "") for channel in channels), ""],
        *(for_each("X_Dimension", "Time"), for_each("X0", "0.0"), for_each("Delta_X", f"{1 / rate_hz:.15E}")),
        for_each("***End_of_Header***", ""),
        ["X_Value", *(text_cell(channel.name) for channel in channels), "Comment"],
    ]
    comments = defaultdict(list)
    for event in session.events():
        comments[min(round(event.start_s * rate_hz), count - 1)].append(event.text)

    text = TextIOWrapper(file, "utf-8", newline="\r\n")
    text.writelines("\t".join(row) + "\n" for row in header)
    for index, row in enumerate(rows_of([channel.values for channel in channels])):
        values = "\t".join(map(repr, row)).replace("nan", "NaN")
        comment = f"\t{text_cell('; '.join(comments[index]))}" if index in comments else ""
        text.write(f"{index / rate_hz:.9f}\t{values}{comment}\n")
    text.detach()


def text_cell(text: str) -> str:
    """People open these files in spreadsheets too."""
    return as_text(printable(text).replace('"', "'"))
