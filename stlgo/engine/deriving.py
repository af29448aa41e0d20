"""Fast forms that are derived from plain members. On any doubt, the member itself runs."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from math import prod
from typing import Any, Generic, NoReturn, TypeVar

import numpy as np

from ..compiler.backends import DoubtError, on_numpy
from ..compiler.backends.compiling import Engine, may_compile
from ..compiler.backends.loops import Mapped
from ..compiler.tracing import Layout, Program, Tracer, UntraceableError
from . import reporting
from .checks.allowances import Allowance
from .reporting import Form, brief

T = TypeVar("T")
MISMATCH = Form("plain", "a faster form differed from it in a spot check")


class Deriver:
    """What the derived forms of one semantics share. Without `traces`, there are none.

    Only the law checker turns `checks` off, as it is to see a form's faults for itself.
    """

    def __init__(self, engine: Engine, traces: bool = True, checks: bool = True) -> None:
        self.engine, self.traces, self.checks = engine, traces and engine != "plain", checks
        self.tracer = Tracer()
        self.is_distrusted = False
        self.examples: Callable[[], Sequence[Any]] = list  # Any: the semantics' values
        """A few values of each verdict."""
        self.is_fixed = False
        """Whether the semantics is made of our own parts alone, which neither change nor err."""

    def refresh(self) -> None:
        """Have everything traced again, if something that a member reads has changed."""
        if not self.is_fixed and self.tracer.sightings.have_changed():
            self.tracer = Tracer()

    def distrust(self, fault: str) -> None:
        """A law is broken. From now on, the textbook runs whatever would regroup."""
        if not self.is_distrusted:
            self.is_distrusted = True
            reporting.warn(
                f"{fault}. So the definitions are followed to the letter, which gives the right "
                "values slowly. Mend it, and check the rest with stlgo.laws.check"
            )

    def may_compile(self, values: int) -> bool:
        return self.traces and may_compile(self.engine, values)


class Derivation(Generic[T]):
    """Something traced on first use, and kept for as long as its tracer is."""

    def __init__(self, deriver: Deriver, derive: Callable[[Tracer], T]) -> None:
        self._deriver, self._derive = deriver, derive
        self._tracer: Tracer | None = None
        self._found: T | None = None
        self.fallback = reporting.DOUBTED if deriver.traces else reporting.UNASKED
        """The form to report if the plain members run."""

    def get(self) -> T:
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


class Trust:
    """Which forms of one member may run. Each is spot-checked by itself, and dropped if it errs."""

    def __init__(self, deriver: Deriver, calls: int) -> None:
        self._deriver, self.dropped = deriver, set[Form]()
        self._allowances = defaultdict[Form, Allowance](lambda: Allowance(calls))

    def due(self, form: Form, values: int) -> Allowance | None:
        """After a job on so many values: what to pay for a check with, if it is time for one."""
        allowance = self._allowances[form]
        if self._deriver.is_fixed:  # our own members do not change, so their first checks will do
            return allowance if allowance.is_due and self._deriver.checks else None
        return allowance if allowance.earn(values) and self._deriver.checks else None

    def drop(self, form: Form, warning: str | None) -> NoReturn:
        self.dropped.add(form)
        if warning:
            reporting.warn(warning)
        raise DoubtError


def differs(member: str, form: Form, found: object, plain: object) -> str:
    """The warning for a form that is no faithful translation."""
    return (
        f"{member}: its {form.how} form gives {brief(found)} where it gives {brief(plain)} "
        "itself, so that form is not used. The values are right. Does it depend on anything "
        "but its arguments, such as the time or a random number?"
    )


def named_leaves(name: str, leaves: Sequence[np.ndarray]) -> dict[Hashable, np.ndarray]:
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
