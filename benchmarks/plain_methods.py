"""Semantics as users write them: plain Python, with nothing declared."""

import subprocess
import sys
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import stlgo
from stlgo.instances import minmax, satisfied

from .jobs import THREE, gather, job, random_swarm
from .timing import Row, ratio, seconds


class Support(NamedTuple):
    voices: int
    loudest: float


class Supported:
    """The best margin among the satisfied neighbours, if there are enough of them."""

    empty = Support(0, 0.0)

    def __init__(self, count: stlgo.Count) -> None:
        self.needed = count.lo

    def lift(self, margin: float) -> Support:
        return Support(1, margin) if satisfied(margin) else self.empty

    def combine(self, a: Support, b: Support) -> Support:
        return Support(a.voices + b.voices, max(a.loudest, b.loudest))

    def read(self, support: Support) -> float:
        if support.voices < self.needed:
            return float(support.voices - self.needed)
        return support.loudest


def supported_by_hand(trace: stlgo.Trace) -> np.ndarray:
    """`THREE` under `Supported`, in NumPy written for that alone. The edges are sorted by tail."""
    x, graph = trace.signals["x"], trace.graphs["g"]
    margins, tails = x.ravel()[graph.heads], graph.tails
    starts = np.flatnonzero(np.r_[True, tails[1:] != tails[:-1]])
    voices = np.add.reduceat(margins >= 0, starts, dtype=np.int32)
    values = np.full(x.size, -3.0)
    values[tails[starts]] = np.where(voices < 3, voices - 3.0, np.maximum.reduceat(margins, starts))
    return values.reshape(x.shape)


class Grades(stlgo.DeMorganAlgebra[int]):
    zero, one = -3, 3

    def add(self, a: int, b: int, /) -> int:
        return max(a, b)

    def mul(self, a: int, b: int, /) -> int:
        return min(a, b)

    def neg(self, a: int, /) -> int:
        return -a


class Graded(stlgo.Semantics[int]):
    algebra = Grades()

    def label(self, margin: float, /) -> int:
        grade = 1 + (abs(margin) > 0.5) + (abs(margin) > 1)
        return grade if satisfied(margin) else -grade

    def verdict(self, value: int, /) -> bool:
        return value > 0


OWN = {"accumulator": stlgo.layered(minmax(), neighbours=Supported), "algebra": Graded()}


def users() -> Iterator[Row]:
    trace = random_swarm(200, 10_000, 8)
    for name, semantics in OWN.items():
        for engine in "compiled", "numpy":
            work = job(THREE, trace, semantics, engine)
            yield f"a user's {name}, `{engine}` / one gather", ratio(work, gather(trace), 3)
    assert np.array_equal(job(THREE, trace, OWN["accumulator"])(), supported_by_hand(trace))
    by_hand = ratio(lambda: supported_by_hand(trace), gather(trace), 3)
    yield "that accumulator in hand-written NumPy / one gather", by_hand
    small = random_swarm(10, 1000, 8)
    plain, traced = (job(THREE, small, OWN["accumulator"], each) for each in ("plain", "numpy"))
    yield "that accumulator on 80,000 edges: `plain` / `numpy`", ratio(plain, traced, 3)


def compiling() -> Iterator[Row]:
    """In a new process, as this one may have compiled them already."""
    waits = subprocess.check_output([sys.executable, "-m", __name__]).split()
    first, second, again = map(float, waits)
    yield "seconds to start Numba and compile a user's accumulator", first
    yield "seconds to compile a user's algebra after that", second
    yield "seconds to trace that algebra again, and find its machine code", again


if __name__ == "__main__":
    tiny = random_swarm(2, 10, 4)
    for each in "accumulator", "algebra", "algebra":
        print(seconds(job(THREE, tiny, OWN[each], "compiled")))
