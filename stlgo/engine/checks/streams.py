"""A window of a user's semantics, held to the textbook as the stream goes by.

A queue regroups, so the operands' own values are kept beside it. Now and then the textbook folds
them too. On a difference, or an exception, it takes over for good.
"""

import math
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from datetime import timedelta
from typing import Generic, TypeAlias, TypeVar

import numpy as np

from stlgo.logic import EvaluationError, StlgoWarning, Trace
from stlgo.logic import formulas as f
from stlgo.logic.formulas.nodes import brief
from stlgo.semantics.interpreter import meaning
from stlgo.semantics.pointwise import SignalDict
from stlgo.semantics.subformulas import Subformula

from ..forms import ArraySemantics
from ..signals import SignalArray
from ..textbook import Textbook
from ..time.spans import Span
from ..values.records import objects
from .allowances import Allowance
from .operators import DifferenceError, compare, warn_of
from .probes import broken_in_time

K = TypeVar("K")
Roster: TypeAlias = tuple[Hashable, ...]
"""The names of those whom a step's values are for."""
_CHECKED = 4000  # calls of plain methods, to begin with
_WORK_OF_A_PUSH = 20_000  # as so many values on arrays
_KEPT_OF_AN_ENDLESS_PAST, _BETWEEN_PROBES = 32, 256


class Audit(Generic[K]):
    """The audit of one window in a monitor. It takes each step that the window's queue takes."""

    def __init__(
        self,
        forms: ArraySemantics[K],
        subformula: Subformula,
        node: f.Temporal,
        span: Span,
        step_length: timedelta | None,
    ) -> None:
        self.forms, self.subformula, self.span = forms, subformula, span
        self.kept: dict[int, tuple[Roster, list[np.ndarray]]] = {}
        """By step: who was there, and each operand's values for them."""
        self.since: float = 0
        """The first step that was kept. A monitor may be resumed from a state that had none."""
        self.by_definition = False
        """Whether the textbook has taken over from the queue."""
        self._node, self._tracer = node, forms.deriver.tracer
        self._step_length, self._allowance = step_length, Allowance(_CHECKED)

    def take(self, step: int, roster: Roster, operands: Sequence[SignalArray]) -> None:
        """Keep the operands' values at this step, for the textbook to fold later."""
        if self._tracer is not self.forms.deriver.tracer and not self.by_definition:
            self.since = step  # a method has changed, and the queue holds what it gave before
        self._tracer = self.forms.deriver.tracer
        self.kept[step] = roster, [p.values[0] for p in operands]
        if self.span.hi == math.inf and step >= _KEPT_OF_AN_ENDLESS_PAST:
            self.kept.pop(step - _KEPT_OF_AN_ENDLESS_PAST, None)
            self.since = math.inf

    def give(
        self, step: int, roster: Roster, by_the_queue: Callable[[], SignalArray]
    ) -> SignalArray:
        """The window's values at this step: the queue's, for as long as they can be trusted."""
        first = int(max(0, step - self.span.hi if self.span.past else step))
        self.kept.pop(first - 1, None)
        has_the_window, is_bounded = first >= self.since, self.span.hi < math.inf
        self.by_definition |= not self.forms.trust.may_regroup and has_the_window and is_bounded
        if self.by_definition:
            return self._by_the_book(step, roster, first)
        try:
            found = by_the_queue()
            if roster and (has_the_window or not is_bounded):
                self._probe(step)
            if roster and has_the_window:
                self._check(found, roster, step, first)
            return found
        except (MemoryError, StlgoWarning):
            raise
        except Exception as error:  # a user's method may raise anything
            if isinstance(error, DifferenceError) and not is_bounded:
                raise EvaluationError(
                    f"`{brief(self.subformula.formula)}` would need the whole past, so give it an "
                    f"upper bound. {error}"
                ) from None
            if not (has_the_window and is_bounded):
                raise
            fault = (error.fault or error) if isinstance(error, EvaluationError) else error
            self.by_definition = True
        plain = self._by_the_book(step, roster, first)
        warn_of(fault, self.forms, 0)
        return plain

    def _probe(self, step: int) -> None:
        """Try the window's laws on the values kept: at steps 0, 1, 2, 4, …, and then now and again.

        An endless past cannot be computed again once a law has failed, so there the labels of
        ordinary margins are tried too.
        """
        if step % _BETWEEN_PROBES and step.bit_count() > 1:
            return
        kept = zip(*(operands for _, operands in self.kept.values()), strict=True)
        values = [np.concatenate(arrays) for arrays in kept]
        if self.span.hi == math.inf and not step:
            with suppress(Exception):  # `label` need not take these
                values.append(self.forms.labelling.label(np.linspace(-3, 3, 24)))
        if law := broken_in_time(self.forms, self._node, values):
            raise DifferenceError(law)

    def _check(self, found: SignalArray, roster: Roster, step: int, first: int) -> None:
        """Compare a few agents' values with the textbook's, if the allowance pays for it."""
        rows = len(self.kept)
        cost = rows * rows if isinstance(self._node, f.Spanning) else 4 * rows
        if first == 1:  # the first step has left the window, and only now does the queue regroup
            self._allowance = Allowance(max(_CHECKED, min(4 * cost, 100 * _CHECKED)))
        if not self._allowance.earn(_WORK_OF_A_PUSH) or self._allowance.calls < cost:
            return
        spots = self._allowance.spend(len(roster), lambda _: cost, [step % len(roster)])
        operands = self._operands(tuple(roster[at] for at in spots), first)
        inputs = [value for p in operands for value in p.values()]
        ours, node = self.forms.storage.unpack(found.values[0, spots]), self._node
        fold = None
        if isinstance(node, f.StepCount):
            fold = self.forms.operations.so_many(node.count, rows)
        for value, plain in zip(ours, self._values(operands, len(spots), step, first), strict=True):
            compare(self.forms, fold, value, plain, inputs)

    def _by_the_book(self, step: int, names: Roster, first: int) -> SignalArray:
        values: list[K] = []
        if names:
            values = self._values(self._operands(names, first), len(names), step, first)
        return SignalArray(self.forms.storage.pack(objects(values))[None], self.subformula.sort)

    def _operands(self, names: Roster, first: int) -> list[SignalDict[K]]:
        """The kept values of these agents, as the textbook's signals, whose step 0 is `first`."""
        operands: list[SignalDict[K]] = [{} for _ in self.subformula.operands]
        for step, (roster, arrays) in self.kept.items():
            column = {name: at for at, name in enumerate(roster)}
            here = [i for i, name in enumerate(names) if name in column]
            for p, array in zip(operands, arrays, strict=True):
                values = self.forms.storage.unpack(array[[column[names[i]] for i in here]])
                p.update(((step - first, i), x) for i, x in zip(here, values, strict=True))
        return operands

    def _values(
        self, operands: Sequence[SignalDict[K]], agents: int, step: int, first: int
    ) -> list[K]:
        """The textbook's value of the window at this step, for each agent of the operands."""
        trace = Trace(times=range(max(self.kept) + 1 - first), step_length=self._step_length)
        points = [(step - first, i) for i in range(agents)]
        return list(
            meaning(self.subformula, operands, Textbook(self.forms, trace, only=points)).values()
        )


def audit_for(
    forms: ArraySemantics[K], subformula: Subformula, span: Span, step_length: timedelta | None
) -> Audit[K] | None:
    """The audit of a monitor's window; or None if it regroups nothing, or its laws are sure."""
    node = f.cases(subformula.formula)
    assert isinstance(node, (f.Windowed, f.Spanning))
    is_in_order = span.hi == math.inf and isinstance(node, f.Windowed)
    is_lawful = forms.is_a_chain and forms.operations.is_algebraic(node)
    if forms.trust.is_built_in or is_in_order or is_lawful:
        return None
    return Audit(forms, subformula, node, span, step_length)
