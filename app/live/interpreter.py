"""Keeps the interpreter's own pauses short, in a process that is the server's alone."""

import gc
import sys
import time

from app.live.clinic import Clinic

LONGEST_THREAD_TURN_S = 0.001  # for which a database thread keeps the interpreter from the event loop
YOUNG_OBJECTS, YOUNG_COLLECTIONS, NEVER = 700, 10, 2**30
COLLECT_EVERY_S, COLLECT_AT_LEAST_EVERY_S = 60, 30 * 60


def keep_pauses_short(clinic: Clinic) -> None:
    """A full garbage collection takes 100 ms with 200 stations, so it waits for a time when nobody is treated."""
    sys.setswitchinterval(LONGEST_THREAD_TURN_S)
    gc.collect()
    gc.freeze()  # or each would also walk all the loaded code
    gc.set_threshold(YOUNG_OBJECTS, YOUNG_COLLECTIONS, NEVER)
    collected_s = time.monotonic()

    async def collect() -> None:
        nonlocal collected_s
        is_overdue = time.monotonic() - collected_s > COLLECT_AT_LEAST_EVERY_S
        if is_overdue or not any(station.active for station in clinic.stations.values()):
            gc.collect()
            collected_s = time.monotonic()

    clinic.tasks.repeat(collect, COLLECT_EVERY_S)
