"""When a loop is worth compiling, and running one on all cores."""

from __future__ import annotations

import os
import struct
import sys
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from importlib.util import find_spec
from itertools import pairwise
from threading import Thread
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

import numpy as np

from stlgo.helpers.locks import in_a_forked_child, lock_that_forks_free
from stlgo.logic import EvaluationError

from ..tracing import Expr, Program
from ..tracing.expressions import BY_NUMPY
from . import DoubtError

if TYPE_CHECKING:
    from .on_numba import Code, Index, Kernel

Engine: TypeAlias = Literal["auto", "plain", "numpy", "compiled"]
ENGINES: tuple[Engine, ...] = ("auto", "plain", "numpy", "compiled")
Argument: TypeAlias = np.ndarray | float
"""An array is passed by its address, so the loop must know how it is laid out."""

_SMALL_JOB = 100_000  # values; under "auto" it never waits, however often it comes
_MOST_STEPS = 1500
_VALUES_A_THREAD, _MOST_THREADS = 400_000, 8
# Rough costs in seconds. They decide only when to compile, never what comes out.
_TO_START_NUMBA, _TO_COMPILE, _TO_COMPILE_A_STEP, _NUMPY_FOR_A_STEP = 0.6, 0.1, 0.002, 0.7e-9

_kernels: dict[object, Kernel | None] = {}
_would_have_saved = Counter[object]()
_compiling = lock_that_forks_free()
"""It guards `_kernels` and `_would_have_saved`, which is in microseconds."""


class _Numba:
    """A child that is forked during a compilation finds Numba's locks held for good."""

    is_compiling = False
    is_stuck = False

    @classmethod
    def after_a_fork(cls) -> None:
        cls.is_stuck = cls.is_compiling


in_a_forked_child(_Numba.after_a_fork)


def check_engine(engine: Engine) -> None:
    if engine not in ENGINES:
        raise EvaluationError(f"there is no engine {engine!r}: choose one of {', '.join(ENGINES)}")
    if engine == "compiled" and not has_numba():
        raise EvaluationError(
            'the compiled engine needs Numba, from the extra "fast": pip install numba. '
            'Or use engine="auto" (--engine auto), which does without it'
        )


def may_compile(engine: Engine, values: int) -> bool:
    """Whether a job on so many values is worth tracing for the compiler."""
    return values > 0 and (engine == "compiled" or (engine == "auto" and values >= _SMALL_JOB))


def has_numba() -> bool:
    return find_spec("numba") is not None


class Loop:
    """Programs in a loop. Loops that differ only in their constants share their machine code."""

    def __init__(
        self,
        name: object,
        programs: Sequence[Program],
        write: Callable[[Code, Index, Index], None],
    ) -> None:
        self._write = write
        steps = list(dict.fromkeys(x for program in programs for x in program.steps))
        self._size, self._cost = len(steps), sum(bool(x.args) for x in programs[-1].steps) + 4
        # Machine code cannot round as NumPy's own functions do. A root has only one right answer.
        self._needs_numpy = any(x.datum == BY_NUMPY and x.op != "sqrt" for x in steps)
        self._parameters: dict[Expr, int] = {}
        self._constants: list[int] = []
        for x in filter(_is_parameter, steps):
            self._parameters[x] = len(self._constants)
            self._constants += map(_bits, x.datum if isinstance(x.datum, tuple) else [x.value])
        self._key = name, *self._outline(programs, steps), len(self._constants)

    def _outline(self, programs: Sequence[Program], steps: Sequence[Expr]) -> tuple[object, object]:
        """The programs' operations and their results, with no parameter's value among them."""
        at = {x: position for position, x in enumerate(steps)}
        graph = []
        for x in steps:
            datum = self._parameters.get(x, x.datum)
            graph.append((x.op, x.kind, datum, x in self._parameters, *map(at.get, x.args)))
        results = (tuple(map(at.get, (*each.outputs, each.doubt))) for each in programs)
        return tuple(graph), tuple(results)

    def ready(self, engine: Engine, values: int) -> Launcher:
        """The compiled loop for a job on so many values. If there is none, it raises `DoubtError`.

        Under "auto" it is compiled only once this job and those before it would have repaid that.
        """
        with _compiling:
            if self._key not in _kernels and self._is_repaid(engine, values):
                _kernels[self._key] = self._compiled()
            kernel = _kernels.get(self._key)
        if kernel is None:
            raise DoubtError
        return Launcher(kernel, self._constants, threads_for(values))

    def _is_repaid(self, engine: Engine, values: int) -> bool:
        """Count this job's saving, and say whether all savings so far cover a compilation."""
        _would_have_saved[self._key] += int(1e6 * values * self._cost * _NUMPY_FOR_A_STEP)
        price = _TO_COMPILE + self._size * _TO_COMPILE_A_STEP
        price += 0 if _kernels and "numba" in sys.modules else _TO_START_NUMBA
        return engine == "compiled" or _would_have_saved[self._key] >= 1e6 * price

    def _compiled(self) -> Kernel | None:
        """The loop as machine code; or None if it is too long, needs NumPy, or Numba
        cannot be had."""
        if self._size > _MOST_STEPS or self._needs_numpy or _Numba.is_stuck:
            return None
        _Numba.is_compiling = True
        try:
            from .on_numba import compiled  # Numba is loaded on first use

            return compiled(self._write, self._parameters, len(self._constants))
        except (ImportError, RuntimeError):  # it cannot be loaded once Python has begun to exit
            return None
        finally:
            _Numba.is_compiling = False


class Launcher(NamedTuple):
    kernel: Kernel
    constants: list[int]
    threads: int

    def shares(self, total: int) -> list[tuple[int, int]]:
        """A range of the work for each thread: 10 on two threads gives (0, 5) and (5, 10)."""
        return list(pairwise(total * k // self.threads for k in range(self.threads + 1)))

    def __call__(self, tasks: Iterable[tuple[Sequence[Argument], int, int]]) -> None:
        """Each task is the arguments, and the range of the work that it does."""
        tasks = list(tasks)  # they keep the arrays alive
        packed = [
            (np.array([*self.constants, *map(_bits, arguments)], np.int64), start, stop)
            for arguments, start, stop in tasks
        ]
        doubts = [True] * len(packed)

        def run(share: int) -> None:
            doubts[share] = self.kernel(*packed[share])

        threads = []
        try:
            # They are new each time, as kept threads would not survive a fork.
            for share in range(1, len(packed)):
                thread = Thread(target=run, args=[share])
                try:
                    thread.start()
                    threads.append(thread)
                except RuntimeError:  # none starts once Python has begun to exit
                    run(share)
            run(0)
        finally:
            for thread in threads:
                thread.join()
        if any(doubts):
            raise DoubtError


def threads_for(values: int) -> int:
    """How many threads a job on so many values is worth. `NUMBA_NUM_THREADS` caps them."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    asked = os.environ.get("NUMBA_NUM_THREADS", "").strip()
    most = int(asked) if asked.isdecimal() else _MOST_THREADS
    return max(1, min(cores or 1, most, values // _VALUES_A_THREAD))


def _is_parameter(x: Expr) -> bool:
    """Whether a constant is passed to the kernel, and not written into its code.

    A float always is: knowing an exponent, LLVM would round a power in its own way.
    """
    return x.op == "lookup" or (x.op == "const" and (x.kind is float or abs(x.value) > 1))


def _bits(argument: object) -> int:
    """An argument as one 64-bit word: an array's address, a float's bits, or the integer."""
    if isinstance(argument, np.ndarray):
        return int(argument.__array_interface__["data"][0])
    if isinstance(argument, float):
        return int(struct.unpack("q", struct.pack("d", argument))[0])
    assert isinstance(argument, int)
    return int(argument)
