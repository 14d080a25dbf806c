"""Backup and restore without the command line."""

from contextlib import closing

from app.storage.backup import restoring
from app.storage.backup.archive import verified
from app.storage.backup.saving import back_up
from app.storage.database import Database


def quietly(*_):
    pass


def save(database, file, progress=quietly):
    with file.open("wb") as opened:
        back_up(database, opened, progress)
    return file


def restore(url, file, progress=quietly, **options):
    with verified(file, quietly) as (archive, manifest), closing(Database(url)) as database:
        restoring.restore(database, archive, manifest, progress, **options)
