"""Ratios of time and of memory."""

import time
import tracemalloc
from collections.abc import Callable

import numpy as np

Work = Callable[[], object]
Row = tuple[str, float, float | None]
"""What was measured, the figure, and the most that it should be."""


def seconds(work: Work) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def ratio(ours: Work, theirs: Work, rounds: int = 7) -> float:
    """The median over alternating runs, after one run of each to warm up."""
    ours(), theirs()
    return float(np.median([seconds(ours) / seconds(theirs) for _ in range(rounds)]))


def peak_bytes(work: Work) -> int:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
