"""Runs on the connection that Vastus hands over, or from the `alembic` command on the configured database."""

from alembic import context
from sqlalchemy import Connection

from app.settings import read_settings
from app.storage.append_only import protect_audit_trail
from app.storage.database import Database
from app.storage.tables.base import Table, UtcTime


def render_item(kind: str, item: object, _: object) -> str | bool:
    """A migration must not import the application's types, which may change after it is released."""
    return "sa.DateTime(timezone=True)" if kind == "type" and isinstance(item, UtcTime) else False


def run(connection: Connection) -> None:
    context.configure(
        connection, target_metadata=Table.metadata, render_item=render_item, transactional_ddl=True
    )
    with context.begin_transaction():
        context.run_migrations()
        protect_audit_trail(connection)


if given := context.config.attributes.get("connection"):
    run(given)
else:
    with Database(read_settings().database).engine.connect() as own:
        run(own)
