"""Loads a backup in one transaction, so that a failure at any point leaves the database as it was."""

import sqlite3
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from alembic import command
from sqlalchemy import Connection, Table, exc, func, literal, select
from sqlalchemy.schema import AddConstraint, DropConstraint

from app.errors import Conflict, VastusError
from app.storage.backup.archive import Manifest, Progress, from_newer_release, read_table
from app.storage.backup.formats import VERSION_TABLE, tables_of
from app.storage.database import APPLICATION_NAME, Database, plain_errors
from app.storage.migrate import alembic_config, formats, known_format, lock_for_migration

BATCH_BYTES = 2**20


def restore(
    database: Database,
    archive: zipfile.ZipFile,
    manifest: Manifest,
    progress: Progress,
    *,
    replace: bool = False,
) -> None:
    """Builds the backup's own format, fills it, and then migrates it to this release's."""
    if manifest.format not in formats():
        raise from_newer_release(manifest)
    with plain_errors(), _sole_use(database) as connection:
        if present := known_format(connection, database.place):
            _clear(connection, tables_of(connection, present), database.place, replace)
        command.upgrade(alembic_config(connection), manifest.format)
        tables = tables_of(connection, manifest.format)
        expected = {table.name: set(table.columns.keys()) for table in tables}
        if expected != {name: set(member.columns) for name, member in manifest.tables.items()}:
            raise VastusError(
                f"The backup's tables are not those of format {manifest.format}. Nothing was changed. "
                f"Restore it with Vastus {manifest.release}, which wrote it."
            )
        try:
            with _references_checked_last(connection, tables):
                _load(connection, tables, archive, manifest, progress)
        except (exc.IntegrityError, exc.DataError) as error:
            reason = str(error.orig).splitlines()[0]  # the next line would quote the row
            raise _refused(reason) from None
        command.upgrade(alembic_config(connection), "head")
        connection.commit()


@contextmanager
def _sole_use(database: Database) -> Iterator[Connection]:
    """A running server remembers what it has saved, so the tables must not change under one."""
    in_use = Conflict(f"Vastus is using the database at {database.place}. Stop the server, then restore.")
    with database.engine.connect() as connection:
        connection.detach()  # it is closed afterwards, and these settings and locks go with it
        try:
            if database.is_sqlite:
                for pragma in ("foreign_keys = OFF", "busy_timeout = 1000", "locking_mode = EXCLUSIVE"):
                    connection.exec_driver_sql(f"PRAGMA {pragma}")
            lock_for_migration(connection)
        except exc.OperationalError as error:
            if getattr(error.orig, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise in_use from None
            raise
        others = (
            "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() "
            f"AND application_name = '{APPLICATION_NAME}' AND pid <> pg_backend_pid()"
        )
        if not database.is_sqlite and connection.exec_driver_sql(others).scalar():
            raise in_use
        yield connection


def _clear(connection: Connection, tables: Sequence[Table], place: str, replace: bool) -> None:
    if not replace and any(
        connection.scalar(select(literal(1)).select_from(each).limit(1)) for each in tables
    ):
        raise Conflict(
            f"The database at {place} already holds data, and was left as it is. "
            "Restore into an empty one, or add --force to replace all that it holds."
        )
    for table in reversed(tables):
        table.drop(connection)
    connection.exec_driver_sql(f"DROP TABLE {VERSION_TABLE}")


@contextmanager
def _references_checked_last(connection: Connection, tables: Sequence[Table]) -> Iterator[None]:
    """It is faster than row by row, and lets a row refer to a later one."""
    if connection.dialect.name == "sqlite":
        yield
        if broken := connection.exec_driver_sql("PRAGMA foreign_key_check").first():
            raise _refused(f"a row of {broken[0]} refers to a missing row of {broken[2]}")
        return
    references = [key for table in tables for key in table.foreign_key_constraints]
    for reference in references:
        connection.execute(DropConstraint(reference))
    yield
    for reference in references:
        connection.execute(AddConstraint(reference))


def _load(
    connection: Connection,
    tables: Sequence[Table],
    archive: zipfile.ZipFile,
    manifest: Manifest,
    progress: Progress,
) -> None:
    done, total = 0, sum(member.rows for member in manifest.tables.values())
    for table in tables:
        for batch in _batches(read_table(archive, table, manifest.tables[table.name].columns)):
            connection.execute(table.insert(), batch)
            done += len(batch)
            progress("Restoring", done, total)
        if connection.dialect.name == "postgresql" and (serial := table.autoincrement_column) is not None:
            sequence = func.pg_get_serial_sequence(table.name, serial.name)
            connection.execute(select(func.setval(sequence, func.max(serial))))


def _batches(rows: Iterator[tuple[dict[str, Any], int]]) -> Iterator[list[dict[str, Any]]]:
    batch, batch_bytes = [], 0
    for row, row_bytes in rows:
        batch.append(row)
        batch_bytes += row_bytes
        if batch_bytes >= BATCH_BYTES:
            yield batch
            batch, batch_bytes = [], 0
    if batch:
        yield batch


def _refused(reason: str) -> VastusError:
    return VastusError(
        f"The database cannot take a row of the backup: {reason}. Nothing was changed. "
        "Mend that row where the backup came from, and back up again."
    )
