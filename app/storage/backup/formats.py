"""The tables of any released format, read from the database, since the models know only the newest."""

from alembic import command
from sqlalchemy import (
    JSON,
    Connection,
    Date,
    DateTime,
    LargeBinary,
    MetaData,
    Table,
    create_engine,
    event,
    inspect,
)
from sqlalchemy.engine.interfaces import ReflectedColumn

from app.storage.migrate import alembic_config
from app.storage.tables.base import UtcTime

VERSION_TABLE = "alembic_version"


def tables_of(connection: Connection, revision: str) -> list[Table]:
    """Those that this format has, parents first. Other programs' tables in the same database are left out."""
    metadata = MetaData()
    event.listen(metadata, "column_reflect", _with_portable_type)
    metadata.reflect(connection, only=sorted(_names(revision) & set(inspect(connection).get_table_names())))
    return metadata.sorted_tables


def _names(revision: str) -> set[str]:
    scratch = create_engine("sqlite://")
    try:
        with scratch.connect() as connection:
            command.upgrade(alembic_config(connection), revision)
            return set(inspect(connection).get_table_names()) - {VERSION_TABLE}
    finally:
        scratch.dispose()


def _with_portable_type(_inspector: object, _table: Table, column: ReflectedColumn) -> None:
    for kind, portable in (
        (DateTime, UtcTime()),
        (Date, Date()),
        (JSON, JSON(none_as_null=True)),
        (LargeBinary, LargeBinary()),
    ):
        if isinstance(column["type"], kind):
            column["type"] = portable
