"""`vastus backup`: the whole database in one file."""

import os
import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from app.errors import Unavailable, VastusError

command = typer.Typer(add_completion=False)


@command.command()
def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The file to write.")],
    force: Annotated[bool, typer.Option("--force", help="Replace an earlier backup of this name.")] = False,
) -> None:
    """Save the whole database to a checksummed file. The server may keep running."""
    from rich.filesize import decimal

    from app.cli.backup_view import contents, progress_shown
    from app.recordings.saving import replacing
    from app.settings import read_settings
    from app.storage import audit
    from app.storage.backup.archive import verified
    from app.storage.backup.saving import back_up, nothing_to_back_up
    from app.storage.database import Database
    from app.storage.migrate import formats

    url = read_settings().database
    if (sqlite_file := url.removeprefix("sqlite:///")) != url and not Path(sqlite_file).is_file():
        raise nothing_to_back_up(sqlite_file)
    check_replaceable(file, force)
    with closing(Database(url)) as database:
        with progress_shown() as progress, replacing(file) as draft:
            Path(draft.name).chmod(0o600)
            back_up(database, draft, progress)
            draft.flush()
            os.fsync(draft.fileno())
            with verified(Path(draft.name), progress) as (_, manifest):
                pass
        print(f"Saved and verified {file} ({decimal(file.stat().st_size)}; {contents(manifest)}).")
        if manifest.format == formats()[-1]:
            try:
                with database.transaction() as db:
                    audit.record(db, audit.COMMAND_LINE, "read", "backup")
            except Unavailable as error:
                print(f"The backup is sound, but the audit trail could not note it. {error}", file=sys.stderr)


def check_replaceable(file: Path, force: bool) -> None:
    import zipfile

    if not os.path.isfile(file) or not file.stat().st_size:  # noqa: PTH113 (Path.is_file raises on a bad name)
        return
    if not zipfile.is_zipfile(file):
        raise VastusError(f"{file} exists and is not a backup. Choose another name.")
    if not force:
        raise VastusError(f"{file} exists. Choose another name, or add --force to replace it.")
