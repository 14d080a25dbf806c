import subprocess
import sys
from contextlib import ExitStack, closing

import pytest
from alembic import command
from sqlalchemy import inspect

from app.errors import VastusError
from app.storage.migrate import alembic_config, formats, known_format, open_database
from tests.operations.rows import contents, fill

# Each has loaded everything before it is let go, so that they reach the database together.
RACER = """
import sys
from app.storage.migrate import formats, open_database
formats()
print("set", flush=True)
open_database(input()).close()
"""


def state(database):
    with database.engine.connect() as connection:
        return inspect(connection).get_table_names(), contents(database)


def test_the_migrations_build_just_the_tables_that_the_code_declares(database):
    with database.engine.connect() as connection:
        command.check(alembic_config(connection))


def test_servers_that_start_together_all_come_up_on_one_migrated_database(database_url):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    with ExitStack() as running:
        racers = [
            running.enter_context(subprocess.Popen([sys.executable, "-c", RACER], **pipes)) for _ in range(3)
        ]
        assert [racer.stdout.readline() for racer in racers] == ["set\n"] * 3
        for racer in racers:
            print(database_url, file=racer.stdin, flush=True)
        assert [(racer.stdout.read(), racer.wait()) for racer in racers] == [("", 0)] * 3
    with closing(open_database(database_url)) as database, database.engine.connect() as connection:
        assert known_format(connection, database.place) == formats()[-1]


def test_a_database_from_a_newer_release_is_refused_untouched(
    database, database_url, become_next_release, monkeypatch
):
    fill(database)
    become_next_release()
    open_database(database_url).close()
    monkeypatch.undo()
    before = state(database)

    with pytest.raises(VastusError, match=r"format 9999, from a newer release.*Upgrade Vastus"):
        open_database(database_url)
    assert state(database) == before


def test_a_migration_that_fails_halfway_changes_nothing(database, database_url, become_next_release):
    fill(database)
    before = state(database)
    become_next_release(ending="op.execute(\"UPDATE patients SET notes = 'spoiled'\"); 1 / 0")

    with pytest.raises(ZeroDivisionError):
        open_database(database_url)
    assert state(database) == before
