"""Brings a database to this release's format: once, whole or not at all, however many servers start."""

import sqlite3
import time
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, exc

from app.errors import Unavailable, VastusError
from app.storage.database import Database, plain_errors

_PACKAGE = Path(__file__).resolve().parents[1]
# Inside the package in a wheel, and beside it in a checkout.
MIGRATIONS = _PACKAGE / "migrations" if (_PACKAGE / "migrations").is_dir() else _PACKAGE.parent / "migrations"
LOCK_KEY = int.from_bytes(b"vastus")


def alembic_config(connection: Connection | None = None) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def open_database(url: str) -> Database:
    """A database that is ready for use."""
    database = Database(url)
    try:
        migrate(database)
    except Unavailable as error:
        database.close()
        raise Unavailable(f"{error} Vastus looked for it at {database.place}.") from None
    except BaseException:
        database.close()
        raise
    return database


def migrate(database: Database, revision: str = "head") -> None:
    with plain_errors(), database.engine.connect() as connection:
        lock_for_migration(connection)
        known_format(connection, database.place)
        command.upgrade(alembic_config(connection), revision)
        connection.commit()
        if database.is_sqlite:
            _use_write_ahead_log(connection)


def lock_for_migration(connection: Connection) -> None:
    """Begins a transaction that any other migration waits for."""
    on_sqlite = connection.dialect.name == "sqlite"
    connection.exec_driver_sql(
        "BEGIN IMMEDIATE" if on_sqlite else f"SELECT pg_advisory_xact_lock({LOCK_KEY})"
    )


def formats() -> list[str]:
    """The revisions that this release knows, oldest first."""
    return [script.revision for script in ScriptDirectory.from_config(alembic_config()).walk_revisions()][
        ::-1
    ]


def known_format(connection: Connection, place: str) -> str | None:
    """The database's revision, or None if it is empty. One from a newer release is refused."""
    found = MigrationContext.configure(connection).get_current_revision()
    if found is not None and found not in formats():
        raise VastusError(
            f"The database at {place} has format {found}, from a newer release of Vastus. "
            "It was left untouched. Upgrade Vastus to open it."
        )
    return found


def _use_write_ahead_log(connection: Connection) -> None:
    """SQLite does not wait for the lock that this needs, so we do. The mode stays with the file."""
    for attempts_left in reversed(range(200)):
        try:
            connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            return
        except exc.OperationalError as error:
            if not attempts_left or getattr(error.orig, "sqlite_errorcode", None) != sqlite3.SQLITE_BUSY:
                raise
            time.sleep(0.05)
