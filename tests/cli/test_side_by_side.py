"""Jobs shared with forked helpers. Each case is a process of its own, since one with threads must not fork."""

import os
import signal
import subprocess
import sys

import numpy as np
import psutil
import pytest

from app.cli.processor import in_threads
from tests.support.processes import Process
from tests.support.waiting import wait_for

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or len(os.sched_getaffinity(0)) < 2, reason="only Linux forks, with several cores"
)

PRELUDE = """
import os, time
from functools import partial
from app.cli.processor import side_by_side
PARENT = os.getpid()
"""


def run(script):
    command = [sys.executable, "-c", PRELUDE + script]
    return subprocess.run(command, capture_output=True, text=True, timeout=60)


def test_the_work_is_shared_and_its_results_keep_their_order():
    done = run("""
pids, squares = zip(*side_by_side([lambda n=n: (os.getpid(), n * n) for n in range(3000)]))
print(PARENT in pids, len(set(pids)) > 1, squares == tuple(n * n for n in range(3000)))
""")
    assert (done.stdout, done.stderr) == ("True True True\n", "")


@pytest.mark.parametrize(
    "trouble",
    [
        "def in_helper(): os.kill(os.getpid(), 9)",
        "def in_helper(): raise MemoryError",
        "def refuse(): raise BlockingIOError\nos.fork = refuse",
    ],
    ids=["is killed", "fails", "cannot start"],
)
def test_no_result_is_lost_with_a_helper_that(trouble):
    done = run(f"""{trouble}
print(side_by_side([lambda n=n: n if os.getpid() == PARENT else in_helper() for n in range(6)]))
""")
    assert (done.stdout, done.stderr) == ("[0, 1, 2, 3, 4, 5]\n", "")


def test_the_error_of_a_job_is_raised_once_whoever_ran_it():
    done = run("side_by_side([partial(int, 'first'), int, int, int])")
    assert done.returncode == 1
    assert done.stderr.count("ValueError: invalid literal") == 1


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_no_helper_outlives_the_command(tmp_path, ending):
    script = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
side_by_side([lambda: print("busy", os.getpid() == PARENT) or time.sleep(100)] * 8)
"""
    command = Process(tmp_path / "log", "-c", PRELUDE + script, program=[sys.executable])
    try:
        command.wait_for_output("True")
        helpers = psutil.Process(command.popen.pid).children()
        assert helpers
        command.popen.send_signal(ending)
        command.popen.wait(30)
        wait_for(lambda: all(map(has_ended, helpers)))
    finally:
        command.kill()


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_a_job_in_a_thread_has_its_caller_s_numpy_error_state():
    with np.errstate(over="ignore"):
        assert in_threads([lambda: np.geterr()["over"], int]) == ["ignore", 0]
