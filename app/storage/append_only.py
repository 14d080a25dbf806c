"""Triggers by which the database itself refuses to change or remove an entry of the audit trail.

They are put in place after every migration, since SQLite loses a table's triggers whenever it is rebuilt.
"""

from sqlalchemy import Connection, inspect

_REFUSAL = "'the audit trail is append-only'"

_ON_SQLITE = {
    "audit_no_update": "BEFORE UPDATE ON audit",
    "audit_no_delete": "BEFORE DELETE ON audit",
    # INSERT OR REPLACE removes the old row without firing a delete trigger.
    "audit_no_replace": "BEFORE INSERT ON audit WHEN EXISTS (SELECT 1 FROM audit WHERE id = NEW.id)",
}
_ON_POSTGRESQL = (
    "CREATE OR REPLACE FUNCTION refuse_audit_change() RETURNS trigger LANGUAGE plpgsql "
    f"AS $$ BEGIN RAISE EXCEPTION {_REFUSAL}; END $$",
    "CREATE TRIGGER audit_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON audit "
    "FOR EACH STATEMENT EXECUTE FUNCTION refuse_audit_change()",
)
_PRESENT = "SELECT 1 FROM pg_trigger WHERE tgrelid = 'audit'::regclass AND tgname = 'audit_no_change'"


def protect_audit_trail(connection: Connection) -> None:
    """Where they are in place it changes nothing, and so needs neither a lock nor the table's ownership."""
    if not inspect(connection).has_table("audit"):
        return
    if connection.dialect.name == "sqlite":
        for name, event in _ON_SQLITE.items():
            connection.exec_driver_sql(
                f"CREATE TRIGGER IF NOT EXISTS {name} {event} BEGIN SELECT RAISE(ABORT, {_REFUSAL}); END"
            )
    elif not connection.exec_driver_sql(_PRESENT).first():
        for statement in _ON_POSTGRESQL:
            connection.exec_driver_sql(statement)
