"""`vastus user`: the staff's accounts."""

import sys
from contextlib import closing
from typing import Annotated, Literal

import typer

from app.errors import NotFound, VastusError

command = typer.Typer(add_completion=False, no_args_is_help=True, help="Create users and reset passwords.")

Name = Annotated[str, typer.Argument(metavar="NAME", help="What the user signs in with.")]


@command.command()
def create(name: Name, role: Annotated[Literal["admin", "therapist"], typer.Option()]) -> None:
    """Create a user. It asks for the password, or reads it from standard input."""
    from app.settings import read_settings
    from app.storage import audit, users
    from app.storage.migrate import open_database

    with closing(open_database(read_settings().database)) as database:
        password = _ask_password()
        with database.transaction() as db:
            user = users.create(db, name, role, password)
            audit.record(db, audit.COMMAND_LINE, "create", "user", subject_id=user.id)
    print(f"Created the {role} {user.name}.")


@command.command()
def password(name: Name) -> None:
    """Set a user's password and sign them out everywhere: the way back in for an admin who has lost theirs."""
    from app.settings import read_settings
    from app.storage import audit, credentials, users
    from app.storage.migrate import open_database
    from app.storage.tables.accounts import CredentialRow

    with closing(open_database(read_settings().database)) as database:
        password_hash = users.hash_password(_ask_password())
        with database.transaction() as db:
            if not (user := users.named(db, name)):
                raise NotFound(f"There is no user called {name}. Make one with `vastus user create`.")
            user.password_hash = password_hash
            credentials.revoke(db, CredentialRow.user_id == user.id)
            audit.record(db, audit.COMMAND_LINE, "update", "password", subject_id=user.id)
    print(f"Set the password of {user.name}.")


def _ask_password() -> str:
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True, err=True))
    if line := sys.stdin.readline():
        return line.rstrip("\r\n")
    raise VastusError(
        "No password was given. Run this in a terminal, or send the password on standard input."
    )
