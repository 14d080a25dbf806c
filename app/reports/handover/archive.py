"""A ZIP that is written from one snapshot of the database, which holds up no writer."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import BinaryIO, cast
from zipfile import ZIP_DEFLATED, ZipFile

from app.recordings.writers.tables import Table, write_csv
from app.storage.database import Database, Db


class Archive(ZipFile):
    def member(self, name: str) -> BinaryIO:
        """To be written bit by bit, to any size."""
        return cast(BinaryIO, self.open(name, "w", force_zip64=True))

    def add(self, name: str, content: bytes) -> None:
        with self.member(name) as member:
            member.write(content)

    def add_table(self, table: Table) -> None:
        with self.member(f"{table.name}.csv") as member:
            write_csv(table, member)


@contextmanager
def writing(database_url: str, file: Path) -> Iterator[tuple[Db, Archive]]:
    with (
        closing(Database(database_url)) as database,
        database.transaction() as db,
        Archive(file, "w", ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        db.connection().exec_driver_sql(
            "BEGIN" if database.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"
        )
        yield db, archive
