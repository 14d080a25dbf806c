import json
import stat
import tracemalloc
import zipfile
from contextlib import closing

import pytest
from sqlalchemy import func, inspect, select, text, update

from app.errors import Conflict, VastusError
from app.storage import audit
from app.storage.database import Database
from app.storage.migrate import open_database
from app.storage.tables.audit import AuditRow
from app.storage.tables.base import Table
from app.storage.tables.patients import PatientRow
from app.storage.tables.recordings import ChunkRow, RecordingRow
from tests.operations.backups import restore, save
from tests.operations.rows import ROWS, contents, fill
from tests.support.processes import vastus
from tests.support.server import ok

on_sqlite = pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)


def contents_at(url):
    with closing(Database(url)) as database:
        return contents(database)


@pytest.fixture
def backup(database, tmp_path):
    fill(database)
    return save(database, tmp_path / "clinic.backup")


def test_every_value_of_every_table_comes_back_on_either_database(database, backup, target_url):
    restore(target_url, backup)

    with closing(open_database(target_url)) as target:
        assert contents(target) == contents(database)
        assert {len(rows) for rows in contents(target).values()} == {ROWS}
        with target.transaction() as db:
            newest = db.scalar(select(func.max(AuditRow.id)))
            audit.record(db, audit.COMMAND_LINE, "read", "a new entry")
            assert db.scalar(select(AuditRow.id).where(AuditRow.what == "a new entry")) == newest + 1
            for table in Table.metadata.sorted_tables:
                keys = inspect(db.connection()).get_foreign_keys(table.name)
                found = {key["name"]: key["options"].get("ondelete") for key in keys}
                assert found == {key.name: key.ondelete for key in table.foreign_key_constraints}


def test_a_backup_shows_one_moment_while_writing_goes_on(database, tmp_path):
    fill(database)
    before = contents(database)

    def write_meanwhile(_step, done, _total):
        with database.transaction() as db:
            db.execute(update(PatientRow).values(notes="changed"))
            db.add(RecordingRow(id=f"late {done}", layout={}))
            db.flush()
            db.add(ChunkRow(recording_id=f"late {done}", first_sample=0, samples=1, data=b"x"))

    restore(url := f"sqlite:///{tmp_path}/target.db", save(database, tmp_path / "backup", write_meanwhile))
    assert contents_at(url) == before != contents(database)


def test_memory_does_not_grow_with_the_database(database, tmp_path):
    with database.transaction() as db:
        db.add(RecordingRow(id="long", layout={}))
        db.flush()
        db.add_all(
            ChunkRow(recording_id="long", first_sample=n, samples=1, data=bytes(100_000)) for n in range(400)
        )
    tracemalloc.start()
    try:
        restore(f"sqlite:///{tmp_path}/target.db", backup := save(database, tmp_path / "backup"))
        _, peak_bytes = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak_bytes < backup.stat().st_size / 3


def test_data_is_replaced_only_when_asked_and_never_under_a_server(database, database_url, backup):
    saved = contents(database)
    with database.transaction() as db:
        db.execute(update(PatientRow).values(notes="newer"))
        db.execute(text("CREATE TABLE of_another_program AS SELECT 7 AS number"))
    newer = contents(database)

    with pytest.raises(Conflict, match="Stop the server"):
        restore(database_url, backup, replace=True)
    database.engine.dispose()
    with pytest.raises(Conflict, match=r"already holds data.*--force"):
        restore(database_url, backup)
    with pytest.raises(KeyboardInterrupt):
        restore(database_url, backup, interrupt_halfway, replace=True)
    assert contents_at(database_url) == newer

    restore(database_url, backup, replace=True)
    assert contents(database) == saved
    with database.transaction() as db:
        assert db.scalar(text("SELECT number FROM of_another_program")) == 7


def interrupt_halfway(_step, done, total):
    if done > total / 2:
        raise KeyboardInterrupt


@on_sqlite
def test_an_older_backup_is_restored_and_then_migrated(backup, target_url, become_next_release):
    become_next_release()
    restore(target_url, backup)
    with closing(Database(target_url)) as target, target.transaction() as db:
        assert db.scalar(text("SELECT count(*) FROM added_later")) == ROWS


@on_sqlite
def test_a_newer_backup_is_refused(database, database_url, become_next_release, monkeypatch, tmp_path):
    become_next_release()
    open_database(database_url).close()
    backup = save(database, tmp_path / "backup")
    monkeypatch.undo()
    with pytest.raises(VastusError, match="newer than this one"):
        restore(f"sqlite:///{tmp_path}/target.db", backup)


@on_sqlite
def test_a_row_that_postgresql_cannot_hold_leaves_it_empty(database, postgres, tmp_path):
    fill(database)
    with database.transaction() as db:
        db.execute(update(PatientRow).values(notes="a \0 in the text"))
    with pytest.raises(VastusError, match=r"cannot take a row.*NUL.*Nothing was changed"):
        restore(url := postgres.new_database(), save(database, tmp_path / "backup"))
    with closing(Database(url)) as target:
        assert inspect(target.engine).get_table_names() == []


def rewritten(backup, name, change):
    """A copy with one member changed, and a ZIP checksum that fits the change."""
    with zipfile.ZipFile(backup) as old, zipfile.ZipFile(copy := backup.with_suffix(".changed"), "w") as new:
        for member in old.namelist():
            new.writestr(member, change(old.read(member)) if member == name else old.read(member))
    return copy.read_bytes()


@on_sqlite
def test_damage_is_found_before_a_database_is_touched(backup, tmp_path):
    whole = backup.read_bytes()
    middle = len(whole) // 2
    for damaged in (
        b"",
        b"patients,sessions\n",
        whole[:middle],
        whole[:-10],
        whole[:middle] + bytes([whole[middle] ^ 1]) + whole[middle + 1 :],
        rewritten(backup, "tables/patients", lambda rows: rows.replace(b"Brien", b"Brian")),
        rewritten(backup, "manifest.json", lambda _: json.dumps({"product": "another"})),
    ):
        backup.write_bytes(damaged)
        with pytest.raises(VastusError, match="Vastus backup"):
            restore(f"sqlite:///{tmp_path}/target.db", backup)
    assert not (tmp_path / "target.db").exists()


def test_the_commands_move_a_running_clinic_from_sqlite_to_postgresql(own_site, postgres, tmp_path):
    old, file, url = own_site(), tmp_path / "clinic.backup", postgres.new_database()
    session = old.finished_session(program_id=old.program()["id"])

    saved = vastus("backup", file, env={"VASTUS_DATABASE_URL": old.database_url})
    assert (saved.returncode, "sessions: 1," in saved.stdout, "Saving: 100%" in saved.stderr) == (
        0,
        True,
        True,
    )
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    restored = vastus("restore", file, env={"VASTUS_DATABASE_URL": url})
    assert (restored.returncode, "Restoring: 100%" in restored.stderr) == (0, True)

    with_old_token = own_site(url).client(token=old.api.headers["Authorization"].removeprefix("Bearer "))
    path = f"/sessions/{session['id']}"
    assert ok(with_old_token.get(path)) == session
    assert with_old_token.get(f"{path}/signal.csv").text == old.api.get(f"{path}/signal.csv").text


@on_sqlite
def test_the_backup_command_destroys_no_file_and_invents_no_database(
    database, database_url, backup, tmp_path
):
    before, here = backup.read_bytes(), {"VASTUS_DATABASE_URL": database_url}
    for arguments, settings, complaint in (
        ([backup], here, "add --force"),
        ([database.place, "--force"], here, "is not a backup"),
        ([backup, "--force"], {"VASTUS_DATA_DIR": tmp_path / "mistyped"}, "There is no Vastus database"),
    ):
        refused = vastus("backup", *arguments, env=settings)
        assert (refused.returncode, complaint in refused.stderr) == (1, True), refused.stderr
    assert backup.read_bytes() == before
    assert not (tmp_path / "mistyped").exists()
