"""`vastus restore`: a backup into the configured database."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

command = typer.Typer(add_completion=False)


@command.command()
def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A file that `vastus backup` wrote.")],
    force: Annotated[bool, typer.Option("--force", help="Replace all that the database holds.")] = False,
    check: Annotated[bool, typer.Option("--check", help="Only verify the file.")] = False,
) -> None:
    """Verify a backup and load it, into SQLite or PostgreSQL. Stop the server first."""
    from app.cli.backup_view import contents, progress_shown
    from app.settings import read_settings
    from app.storage import audit
    from app.storage.backup import restoring
    from app.storage.backup.archive import verified
    from app.storage.database import Database

    outcome = "is whole"
    with progress_shown() as progress, verified(file, progress) as (archive, manifest):
        if not check:
            with closing(Database(read_settings().database)) as database:
                restoring.restore(database, archive, manifest, progress, replace=force)
                with database.transaction() as db:
                    audit.record(db, audit.COMMAND_LINE, "execute", "restore")
            outcome = f"is restored into {database.place}"
    print(f"{file} {outcome} ({contents(manifest)}).")
