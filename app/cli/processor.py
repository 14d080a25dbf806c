"""Gets the most out of the computer's processor, which only a program that owns its process may do."""

import atexit
import gc
import os
import re
import signal
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

MOST_PROCESSES = 4
YOUNG_OBJECTS = 5_000  # between collections; at Python's 700 they take a tenth of the time to start
REUSED_BYTES = 8 * 2**20

_inherited_jobs: list[Callable[[], Any]] = []


def tune_numpy() -> None:
    """It must be called before numpy is imported."""
    # Our products are small, so a pool of threads for them only costs time to start and takes others' cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # On AMD's Zen 4, numpy sorts five times slower with AVX-512 than without.
    if _is_zen_4() and "NPY_ENABLE_CPU_FEATURES" not in os.environ:
        os.environ.setdefault("NPY_DISABLE_CPU_FEATURES", "X86_V4 AVX512_ICL AVX512_SPR")


def _is_zen_4() -> bool:
    with suppress(OSError), Path("/proc/cpuinfo").open("rb") as file:
        return bool(re.search(rb"(?s)AuthenticAMD\ncpu family\s*: 25\n.* avx512f ", file.read(4096)))
    return False


def tune_memory() -> None:
    gc.set_threshold(YOUNG_OBJECTS)
    atexit.register(gc.freeze)  # or the interpreter's last act is to search all that was loaded for garbage
    # Once glibc has freed a block of this size it reuses smaller ones, and not fresh pages for each.
    bytes(REUSED_BYTES)


def side_by_side(jobs: Sequence[Callable[[], Any]]) -> list[Any]:
    """Their results, from forked processes that share this one's arrays. Only Linux forks safely."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else 1
    if cores > 1:
        with suppress(OSError, NotImplementedError, BrokenExecutor):  # no processes are to be had
            return _forked(jobs, min(cores, MOST_PROCESSES))
    return [job() for job in jobs]


def _forked(jobs: Sequence[Callable[[], Any]], processes: int) -> list[Any]:
    from concurrent.futures import ProcessPoolExecutor
    from multiprocessing import active_children, get_context

    with ProcessPoolExecutor(processes, get_context("fork"), _inherit, (jobs,)) as pool:
        try:
            return list(pool.map(_run, range(len(jobs))))
        except BaseException:
            for process in active_children():
                process.kill()
            raise


def _inherit(jobs: Sequence[Callable[[], Any]]) -> None:
    from app.children import end_with_parent

    _inherited_jobs.extend(jobs)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent hears Ctrl-C too, and ends this process
    end_with_parent()


def _run(index: int) -> Any:
    return _inherited_jobs[index]()
