"""Gets the most out of the computer's processor, which only a program that owns its process may do."""

import atexit
import gc
import os
import re
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from contextvars import copy_context
from pathlib import Path
from typing import Any

MOST_PROCESSES = 4
YOUNG_OBJECTS = 5_000  # between collections; at Python's 700 they take a tenth of the time to start
YOUNG_COLLECTIONS = 100  # between searches of older objects, which at the start are all loaded code
REUSED_BYTES = 8 * 2**20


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
    gc.set_threshold(YOUNG_OBJECTS, YOUNG_COLLECTIONS)
    atexit.register(gc.freeze)  # or the interpreter's last act is to search all that was loaded for garbage
    # Once glibc has freed a block of this size it reuses smaller ones, and not fresh pages for each.
    bytes(REUSED_BYTES)


def in_threads(jobs: Sequence[Callable[[], Any]]) -> list[Any]:
    """Their results. It pays for a few jobs that spend their time in long numpy calls."""
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(MOST_PROCESSES) as threads:
        running = [threads.submit(copy_context().run, job) for job in jobs]  # numpy's error state is in it
        return [each.result() for each in running]


def side_by_side(jobs: Sequence[Callable[[], Any]]) -> list[Any]:
    """Their results, from this process and forked ones that share its arrays. Only Linux forks safely."""
    done: dict[int, Any] = {}
    if sys.platform == "linux" and (cores := len(os.sched_getaffinity(0))) > 1:
        from app.cli.forks import shared_out

        done = shared_out(jobs, min(cores, MOST_PROCESSES) - 1)
    return [done[index] if index in done else job() for index, job in enumerate(jobs)]
