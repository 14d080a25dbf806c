"""Real `vastus` processes, ended by their id when the test is over."""

import os
import re
import signal
import socket
import subprocess
import sys
from pathlib import Path

from tests.support.waiting import wait_for

VASTUS = (sys.executable, "-m", "app")


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def environment(extra=None):
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("VASTUS_")}
    return (
        inherited
        | {"PYTHONUNBUFFERED": "1", "COLUMNS": "200"}
        | {k: str(v) for k, v in (extra or {}).items()}
    )


def vastus(*arguments, env=None, input=None, timeout_s=120):
    """Runs a command to its end."""
    return subprocess.run(
        [*VASTUS, *map(str, arguments)],
        env=environment(env),
        input=input or "",
        capture_output=True,
        text=True,
        timeout=timeout_s,
    )


class Process:
    """A long-running command whose output goes to a file."""

    def __init__(self, log: Path, *arguments, env=None, program=VASTUS, cwd=None):
        self.log = log
        with log.open("wb") as output:
            self.popen = subprocess.Popen(
                [*map(str, program), *map(str, arguments)],
                env=environment(env),
                cwd=cwd,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
            )

    @property
    def output(self):
        return self.log.read_text(errors="replace")

    def wait_for_output(self, pattern, timeout_s=90):
        def found():
            ended = self.popen.poll() is not None
            match = re.search(pattern, self.output)
            assert match or not ended, f"it ended without printing {pattern!r}:\n{self.output}"
            return match

        return wait_for(found, timeout_s, f"{pattern!r} in {self.log}")

    def kill(self):
        self.popen.kill()
        self.popen.wait()

    def stop(self, timeout_s=20):
        """Ends it with SIGTERM, and returns its exit code."""
        if self.popen.poll() is None:
            self.popen.terminate()
            self.popen.send_signal(signal.SIGCONT)
        try:
            return self.popen.wait(timeout_s)
        except subprocess.TimeoutExpired:
            self.kill()
            raise
