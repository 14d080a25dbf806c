"""A real PostgreSQL of the tests' own."""

import os
import secrets
import shutil
import subprocess
import tempfile
from itertools import count
from pathlib import Path

import psycopg

from tests.support.processes import free_port
from tests.support.programs import program_path


class Postgres:
    """On a loopback port, with a password. As root it runs as `nobody`, since PostgreSQL refuses root."""

    def __init__(self, durable=False):
        self.port, self._password, self._names = free_port(), secrets.token_hex(12), count(1)
        self._folder = Path(tempfile.mkdtemp(prefix="vastus-postgres-"))
        self._user = "nobody" if os.geteuid() == 0 else None
        self._settings = (
            f"-p {self.port} -h 127.0.0.1 -k '' -c fsync={'on' if durable else 'off'} -c max_connections=200"
        )
        self._programs = program_path("pg_ctl").parent
        (self._folder / "password").write_text(self._password)
        if self._user:
            shutil.chown(self._folder, self._user)
        self._run(
            "initdb",
            "-U",
            "vastus",
            "-A",
            "scram-sha-256",
            "--pwfile",
            "password",
            "-E",
            "UTF8",
            "--no-locale",
            "-N",
        )
        self.start()

    def start(self):
        self._run("pg_ctl", "start", "-w", "-l", "log", "-o", self._settings)

    def stop(self, mode="fast"):
        """`immediate` is a crash."""
        self._run("pg_ctl", "stop", "-w", "-m", mode)

    def url(self, name="postgres"):
        return f"postgresql://vastus:{self._password}@127.0.0.1:{self.port}/{name}"

    def new_database(self, template="template1"):
        """The URL of an empty database, or of a copy of the one with that name."""
        name = f"test_{next(self._names)}"
        self.execute(f"CREATE DATABASE {name} TEMPLATE {template}")
        return self.url(name)

    def execute(self, statement):
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(statement)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if (self._folder / "data" / "postmaster.pid").exists():
            self.stop("immediate")
        shutil.rmtree(self._folder)

    def _run(self, program, *arguments):
        command = [self._programs / program, "-D", "data", *arguments]
        done = subprocess.run(
            command, cwd=self._folder, user=self._user, capture_output=True, text=True, env={"LC_ALL": "C"}
        )
        assert done.returncode == 0, f"{program} failed:\n{done.stdout}{done.stderr}"
