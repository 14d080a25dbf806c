"""A session as one table, with a row for each sample."""

from typing import BinaryIO

from app.recordings.writers.session import SessionExport
from app.recordings.writers.tables import write_csv


def write(session: SessionExport, file: BinaryIO) -> None:
    table = session.signal_table()
    write_csv(table, file, for_excel=not "".join(table.headings).isascii())
