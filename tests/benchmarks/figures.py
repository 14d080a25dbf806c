"""What a benchmark reports. Each `bench_*.py` module here has `measure()`, which yields figures."""

import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Figure:
    work: str
    ours: str
    peer: str
    target: str
    met: bool


def best_seconds(*contestants, repeats=7):
    """The best time of each function. They take turns, so that a busy moment falls on all alike."""
    best = [float("inf")] * len(contestants)
    for _ in range(repeats):
        for index, contestant in enumerate(contestants):
            start = time.perf_counter()
            contestant()
            best[index] = min(best[index], time.perf_counter() - start)
    return best
