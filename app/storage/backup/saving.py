"""Writes a backup from one snapshot, which holds up no writer."""

import zipfile
from collections.abc import Iterator, Sequence
from importlib.metadata import version
from typing import Any, BinaryIO

from sqlalchemy import JSON, Connection, LargeBinary, Table, func, select

from app.errors import VastusError
from app.storage.backup.archive import MANIFEST, Manifest, Progress, write_table
from app.storage.backup.formats import tables_of
from app.storage.database import Database, plain_errors
from app.storage.migrate import known_format
from app.storage.tables.base import now


def back_up(database: Database, file: BinaryIO, progress: Progress) -> Manifest:
    """The database keeps its format, so a new release can make the backup that precedes its own upgrade."""
    with plain_errors(), database.engine.connect() as connection:
        connection.exec_driver_sql(
            "BEGIN" if database.is_sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"
        )
        if (revision := known_format(connection, database.place)) is None:
            raise nothing_to_back_up(database.place)
        manifest = Manifest(
            product="vastus",
            archive=1,
            format=revision,
            release=version("vastus"),
            created_at=now(),
            tables={},
        )
        tables = tables_of(connection, revision)
        done, total = (
            0,
            sum(connection.scalar(select(func.count()).select_from(each)) or 0 for each in tables),
        )

        def counted_rows(table: Table) -> Iterator[Sequence[Any]]:
            nonlocal done
            for batch in _batches(connection, table):
                yield from batch
                done += len(batch)
                progress("Saving", done, total)

        with zipfile.ZipFile(file, "w") as archive:
            for table in tables:
                manifest.tables[table.name] = write_table(archive, table, counted_rows(table))
            archive.writestr(MANIFEST, manifest.model_dump_json(indent=1))
    return manifest


def nothing_to_back_up(place: str) -> VastusError:
    return VastusError(
        f"There is no Vastus database at {place}. "
        "Set VASTUS_DATABASE_URL or VASTUS_DATA_DIR as the server has it."
    )


def _batches(connection: Connection, table: Table) -> Iterator[Sequence[Sequence[Any]]]:
    # A row of samples or of results can be megabytes long.
    large = any(isinstance(column.type, LargeBinary | JSON) for column in table.columns)
    with connection.execute(select(table).execution_options(yield_per=16 if large else 2000)) as result:
        yield from result.partitions()
