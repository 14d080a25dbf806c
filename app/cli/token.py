"""`vastus token`: tokens for programs and stations."""

from contextlib import closing
from typing import Annotated, Literal

import typer

command = typer.Typer(add_completion=False, no_args_is_help=True)


@command.callback()
def token() -> None:
    """Make tokens for programs and stations. Settings in the dashboard lists and revokes them."""


@command.command()
def create(
    role: Annotated[Literal["admin", "therapist", "integration", "station"], typer.Option()],
    name: Annotated[
        str, typer.Option(help="What it is for. A station's token creates the station of this name.")
    ],
) -> None:
    """Print a new token. It is not stored, so it cannot be shown again."""
    from app.settings import read_settings
    from app.storage import audit, credentials
    from app.storage.migrate import open_database

    with closing(open_database(read_settings().database)) as database, database.transaction() as db:
        row, secret = credentials.issue_token(db, role, name)
        audit.record(db, audit.COMMAND_LINE, "create", "token", subject_id=row.id)
    print(secret)
