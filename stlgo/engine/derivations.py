"""Fast forms that are derived from plain methods. On any doubt, the method itself runs."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from math import prod
from typing import Any, Generic, TypeVar

import numpy as np

from ..compiler.backends import DoubtError, on_numpy
from ..compiler.backends.compiling import Engine, may_compile
from ..compiler.backends.loops import Mapped
from ..compiler.tracing import Layout, Program, Tracer, UntraceableError
from . import reporting
from .checks.trust import Trust
from .reporting import Form, brief

T = TypeVar("T")
MISMATCH = Form("plain", "a faster form differed from it in a spot check")


class Deriver:
    """What all the derived forms of one semantics share: a tracer, and the record of trust.

    If `traces` is false, nothing is traced or compiled, and methods run as plain Python.
    """

    def __init__(self, engine: Engine, traces: bool = True, trust: Trust | None = None) -> None:
        self.engine, self.traces = engine, traces and engine != "plain"
        self.tracer, self.trust = Tracer(), trust or Trust()
        self.examples: Callable[[], Sequence[Any]] = list  # Any: the semantics' values
        """It gives a few of the semantics' values, of each verdict, for trying methods on."""

    def refresh(self) -> None:
        """Have everything traced again, if something that a method reads has changed."""
        if not self.trust.is_built_in and self.tracer.sightings.have_changed():
            self.tracer = Tracer()

    def may_compile(self, values: int) -> bool:
        """Whether a job on so many values is to run as machine code."""
        return self.traces and may_compile(self.engine, values)


class Derivation(Generic[T]):
    """Something traced on first use, and kept for as long as its tracer is."""

    def __init__(self, deriver: Deriver, derive: Callable[[Tracer], T]) -> None:
        self._deriver, self._derive = deriver, derive
        self._tracer: Tracer | None = None
        self._found: T | None = None
        self.fallback = reporting.DOUBTED if deriver.traces else reporting.UNASKED
        """The form to report if the plain methods run."""

    def get(self) -> T:
        """What was derived. It raises `DoubtError` if the methods cannot be traced."""
        deriver = self._deriver
        if deriver.traces and self._tracer is not deriver.tracer:
            self._found, self.fallback = None, reporting.DOUBTED
            try:
                self._found = self._derive(deriver.tracer)
            except UntraceableError as error:
                self.fallback = reporting.stopped(error)
            self._tracer = deriver.tracer
        if self._found is None:
            raise DoubtError
        return self._found


def differs(method: str, form: Form, found: object, plain: object) -> str:
    """The warning for when a fast form has given another value than the method itself."""
    return (
        f"{method}: its {form.how} form gives {brief(found)} where it gives {brief(plain)} "
        "itself, so that form is not used. The values are right. Does it depend on anything "
        "but its arguments, such as the time or a random number?"
    )


def named_leaves(name: str, leaves: Sequence[np.ndarray]) -> dict[Hashable, np.ndarray]:
    """A program's inputs for one argument: its leaves, under the keys (name, 0), (name, 1), …."""
    return {(name, at): leaf for at, leaf in enumerate(leaves)}


class Runner:
    """A program on whole arrays: compiled where that is wanted, and else on NumPy."""

    def __init__(self, program: Program, takes: Mapping[str, Layout]) -> None:
        self.program, self.takes = program, takes
        self._inputs: list[Hashable] = [
            (name, at) for name, layout in takes.items() for at in range(len(layout.kinds))
        ]
        self._loop: Mapped | None = None

    def __call__(
        self, deriver: Deriver, leaves: Sequence[Sequence[np.ndarray]], shape: tuple[int, ...]
    ) -> tuple[list[np.ndarray], Form]:
        """The leaves of the result, from those of each argument; and the form that ran."""
        if deriver.may_compile(prod(shape)):
            with suppress(DoubtError):
                return self.compiled(deriver.engine, leaves, shape), reporting.COMPILED
        return self.on_numpy(leaves, shape), reporting.TRACED

    def compiled(
        self, engine: Engine, leaves: Sequence[Sequence[np.ndarray]], shape: tuple[int, ...]
    ) -> list[np.ndarray]:
        kinds = {name: layout.kinds for name, layout in self.takes.items()}
        self._loop = self._loop or Mapped(self.program, kinds)
        return self._loop(engine, list(chain.from_iterable(leaves)), shape)

    def on_numpy(
        self, leaves: Sequence[Sequence[np.ndarray]], shape: tuple[int, ...]
    ) -> list[np.ndarray]:
        inputs = dict(zip(self._inputs, chain.from_iterable(leaves), strict=True))
        return on_numpy.run_all(self.program, inputs, shape)
