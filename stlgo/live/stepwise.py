"""Signals of one step. A window is a queue, which takes a step and gives an earlier one."""

import math
from collections.abc import Sequence
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from ..algebra import Aggregator
from ..engine.forms import ArraySemantics
from ..engine.signals import Arrays, SignalArray
from ..engine.time.spans import Span
from ..engine.time.until import Stretch, one_step
from ..engine.values.monoids import ArrayMonoid
from ..engine.values.storage import Storage
from ..logic import EvaluationError, Local, Trace
from ..logic import formulas as f
from ..logic.formulas.nodes import brief
from ..semantics.operations import Family
from .ledgers import A, Roster, Slice
from .queues import Queue, SoFar, Unfolded, queue

K = TypeVar("K")
Queues = Sequence[Queue[Any]]
"""Any: some hold values, and some pairs of them."""

NOBODY = Trace(times=[0])


def queues_for(forms: ArraySemantics[K], node: f.Temporal, span: Span) -> Queues:
    """The queues that a temporal operator needs. One that would keep the whole past is refused."""
    if isinstance(node, f.StepCount) and span.hi < math.inf:
        return [Unfolded(*span.offsets)]
    if isinstance(node, f.StepCount) and node.count.is_relative:
        raise EvaluationError(
            f"`{brief(node)}` would need the whole past, as its count changes with every step. "
            "Give the window an upper bound, or count in numbers"
        )
    if isinstance(node, f.Windowed):
        return [queue(span)]
    if forms.stretches_compose:
        if not span.lo:
            return [queue(span)]
        return [queue(span), queue(span._replace(lo=0, hi=span.lo - 1))]  # and p up to the window
    if span.hi == math.inf:
        raise EvaluationError(
            f"`{brief(node)}` would need the whole past, as it is not made of the ⊕ and ⊗ "
            "of a commutative semiring. Give it an upper bound"
        )
    return [Unfolded(*span._replace(lo=0).offsets)]


def queues_so_far(forms: ArraySemantics[K], node: f.Temporal, span: Span) -> Queues:
    """The queues for step 0 of a window that has no end."""
    is_share = isinstance(node, f.StepCount) and node.count.is_relative
    if is_share or (isinstance(node, f.Spanning) and not forms.stretches_compose):
        why = "its count changes with every step" if is_share else "it is not made of ⊕ and ⊗"
        raise EvaluationError(
            f"`{brief(node)}` would need the whole stream, as {why}. Give it an upper bound"
        )
    lead_in = [SoFar[Any](0, span.lo - 1)] if isinstance(node, f.Spanning) and span.lo else []
    return [SoFar[Any](span.lo, math.inf), *lead_in]


def storage_in_queues(forms: ArraySemantics[K], node: f.AnyFormula) -> Storage[Any]:
    """How an operator's queues store what they hold. Any: an aggregator's states, or values."""
    if isinstance(node, f.StepCount) and node.window.hi == math.inf:
        return forms.sliding(forms.operations.so_many(node.count, 0)).storage
    if isinstance(node, (f.Always, f.Historically)):
        return forms.sliding(forms.operations.always).storage
    if isinstance(node, (f.Eventually, f.Once)):
        return forms.sliding(forms.operations.eventually).storage
    return forms.storage


class Turn(NamedTuple):
    """One move of a window: it takes the values of one roster, and gives a step's for another.

    `taken` is None if it takes nothing, and `given` if it gives nothing.
    """

    taken: Roster | None
    step: int
    given: Roster | None


class Stepwise(Arrays[K], Generic[K]):
    """The signals that the interpreter calls for one turn of one temporal operator."""

    def __init__(self, forms: ArraySemantics[K], span: Span, queues: Queues, turn: Turn) -> None:
        super().__init__(forms, NOBODY)
        self.span, self.queues, self.turn = span, queues, turn

    def over_window(self, fold: Aggregator[K], p: SignalArray, when: f.Temporal, /) -> SignalArray:
        lift, monoid, read, _ = self.forms.sliding(fold)
        states = self._moved(self.queues[0], monoid, lift(p.values[0]))
        return p if self.turn.given is None else SignalArray(read(states)[None], p.sort)

    def count_steps(
        self, fold_of_so_many: Family[K], p: SignalArray, when: f.StepCount[Local], /
    ) -> SignalArray:
        (taken, step, given), window, zero = self.turn, self.queues[0], self.algebra.zero
        if not isinstance(window, Unfolded):
            return self.over_window(fold_of_so_many(0), p, when)
        if taken is not None:
            window.put(Slice(taken, p.values[0]))
        rows = [] if given is None else window.steps(step, given, zero)
        if not given:
            return SignalArray(zero[None, :0], p.sort)
        values = np.stack(rows, 1) if rows else np.tile(zero, (len(given), 0))
        return SignalArray(
            self.over_rows(fold_of_so_many, values, window.absences(given).T)[None], p.sort
        )

    def until(self, p: SignalArray, q: SignalArray, when: f.Temporal, /) -> SignalArray:
        """`p until q` at the step that is given: p up to the window, ⊗ the stretch across it."""
        algebra, span, (window, *lead_in) = self.algebra, self.span, self.queues
        if isinstance(window, Unfolded):
            return SignalArray(self._by_definition(window, p.values[0], q.values[0]), p.sort)
        stretches = self.forms.stretches.opposite() if span.past else self.forms.stretches
        step = one_step(algebra, p.values[0], q.values[0], span.open)
        _, reached = self._moved(window, stretches, step)
        for before in lead_in:
            reached = algebra.mul(self._moved(before, algebra.product, p.values[0]), reached)
        return SignalArray(reached[None], p.sort)

    def _moved(self, window: Queue[A], monoid: ArrayMonoid[A], values: A) -> A:
        """Put these values in a queue, and give its fold. If no step is due, the result is not
        used."""
        taken, step, given = self.turn
        if taken is not None:
            window.put(Slice(taken, values))
        return values if given is None else window.fold(monoid, step, given)

    def _by_definition(self, window: Unfolded[Stretch], p: np.ndarray, q: np.ndarray) -> np.ndarray:
        """`p until q` from all the steps of its window, where stretches do not compose."""
        (taken, step, given), algebra = self.turn, self.algebra
        if taken is not None:
            window.put(Slice(taken, (p, q)))
        if given is None:
            return p[None]
        pairs = window.steps(step, given, (algebra.one, algebra.zero))
        order = slice(None, None, -1 if self.span.past else 1)
        p, q = (np.stack(each) for each in zip(*pairs[order], strict=True))
        return self.forms.until(p, q, window.absences(given)[order], self.span, starts=1)
