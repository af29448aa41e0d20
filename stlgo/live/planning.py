"""A step planned once. To this interpreter, a signal is the function that will compute it.

On a small team, deciding what to do costs far more than doing it. What has no plan here, and any
step that a plan did not foresee, goes through the interpreter at each push.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any, Generic, NoReturn, TypeAlias, TypeVar

import numpy as np

from ..algebra import Aggregator
from ..engine.domains.caches import ScopeCache
from ..engine.domains.scopes import Scope
from ..engine.forms import ArraySemantics
from ..engine.terms.on_numpy import surplus
from ..engine.terms.reading import Quantities, Terms
from ..engine.values.monoids import CompilableMonoid
from ..logic import Local, System, Trace
from ..logic import formulas as f
from ..logic.formulas import terms as t
from ..semantics.domains import Domain
from ..semantics.interpreter import meaning
from ..semantics.operations import Family
from ..semantics.subformulas import Subformula
from .ledgers import Slice
from .stepwise import NOBODY, Queues, Turn

K = TypeVar("K")
Planned: TypeAlias = Callable[[Any, Sequence[np.ndarray]], np.ndarray]
"""From the operands' rows to a row. Any: a predicate also gets the frame, and a window its turn."""


class UnplannedError(Exception):
    """The interpreter has to do this."""


def planned(forms: ArraySemantics[K], operator: Subformula, queues: Queues) -> Planned | None:
    """A function that computes one operator's row at once; or None if the interpreter must.

    A user's operators are audited as they run, so under their semantics only predicates are
    planned.
    """
    rows = [_row(at) for at in range(len(operator.operands))]
    if rows and not forms.trust.is_built_in:
        return None
    try:
        return meaning(operator, rows, _Planner(forms, queues))
    except (UnplannedError, ValueError):  # a fault of the formula is met again, and reported, later
        return None


def _row(at: int) -> Planned:
    """The planned operand at this position: it just picks its row."""
    return lambda _, rows: rows[at]


def _unplanned(*_: object) -> NoReturn:
    raise UnplannedError


class _Planner(Generic[K]):
    """The signals of this interpreter. An operator that it does not plan raises
    `UnplannedError`."""

    def __init__(self, forms: ArraySemantics[K], queues: Queues) -> None:
        self.forms, self.operations, self.queues = forms, forms.operations, queues

    def label(self, predicate: f.Predicate, sort: Domain, /) -> Planned:
        is_own = predicate.sort is sort and sort in (Local, System)
        if not is_own or isinstance(predicate, f.Holds) or self.forms.labelling.marks:
            raise UnplannedError
        margins, label = _PlannedTerms(predicate).predicate(predicate), self.forms.labelling.quickly
        return lambda frame, _: label(margins(frame))

    def map(self, operation: Callable[..., K], /, *operands: Planned) -> Planned:
        connective = self.forms.connectives[operation]
        if operation == self.operations.implication:  # `<->` turns its operands round
            p, q = operands
            return lambda given, rows: connective(p(given, rows), q(given, rows))
        return lambda given, rows: connective(*[p(given, rows) for p in operands])

    def over_window(self, fold: Aggregator[K], p: Planned, when: f.Temporal, /) -> Planned:
        (window,), monoid = self.queues, self.forms.monoid(fold)
        if monoid is None:
            raise UnplannedError

        def moved(turn: Turn, rows: Sequence[np.ndarray]) -> np.ndarray:
            taken, step, given = turn
            window.put(Slice(taken or (), rows[0][0]))
            found: np.ndarray = window.fold(monoid, step, given or ())
            return found[None]

        return moved

    def over_agents(self, fold_of_so_many: Family[K], p: Planned, /) -> Planned:
        if (monoid := self.forms.monoid(fold_of_so_many(1))) is None:
            raise UnplannedError
        if isinstance(monoid, CompilableMonoid):  # one row never repays compiling
            monoid = monoid.on_numpy
        return lambda _, rows: monoid.reduce(rows[0].T, rows[0].size)[None]

    constant = count_steps = until = over_neighbours = reach = escape = staticmethod(_unplanned)
    over_distances = of_agent = carried = over_members = along = staticmethod(_unplanned)


class _Later:
    """An array that will be computed from a frame."""

    def __init__(self, compute: Callable[[Trace], np.ndarray]) -> None:
        self.compute = compute

    def __imul__(self, factor: float) -> "_Later":
        compute, by = self.compute, np.array(factor, float)
        return _Later(lambda frame: compute(frame) * by)


def _computing(term: _Later | np.ndarray) -> Callable[[Trace], np.ndarray]:
    return term.compute if isinstance(term, _Later) else lambda _: term


def _without_gaps(values: np.ndarray | None) -> np.ndarray:
    """A signal of a frame, if it is floats with no NaN. Otherwise the plan gives up."""
    if values is None or values.dtype.char != "d":
        raise UnplannedError
    row = values.ravel()
    if math.isnan(row.dot(row)):  # NumPy's quickest look for a NaN
        raise UnplannedError
    return values


class _PlannedTerms(Terms):
    """A reader of terms that gives functions of a frame. It takes only arithmetic on signals."""

    def __init__(self, predicate: f.Predicate) -> None:
        parts = (t.Number, t.Signal, t.WorldSignal, t.Arithmetic)
        if not all(isinstance(node, parts) for node in predicate.walk() if node is not predicate):
            raise UnplannedError
        super().__init__(ScopeCache(NOBODY), Scope(NOBODY, Local), predicate, lists_samples=False)

    def predicate(self, node: f.Predicate) -> Callable[[Trace], np.ndarray]:
        return _computing(super().predicate(node))

    def signal(self, name: str) -> _Later:
        return _Later(lambda frame: _without_gaps(frame.signals.get(name)))

    def world_signal(self, name: str) -> _Later:
        return _Later(lambda frame: _without_gaps(frame.world.get(name))[None])

    def sampled(self, term: t.Term, given: _Later) -> Quantities:
        return Quantities("number", given)

    def defined(self, term: t.Term, values: _Later) -> Quantities:
        return Quantities("number", _Later(lambda frame: _without_gaps(values.compute(frame))))

    def surplus(self, a: _Later | np.ndarray, b: _Later | np.ndarray) -> _Later:
        """The margin of a >= b. Against a finite constant there is no tie to search for."""
        left, right = _computing(a), _computing(b)
        if isinstance(a, _Later) and isinstance(b, np.ndarray) and np.isfinite(b).all():
            offset = (0.0 - b).reshape(())
            return _Later(lambda frame: left(frame) + offset)
        if isinstance(b, _Later) and isinstance(a, np.ndarray) and np.isfinite(a).all():
            bound = (a + 0.0).reshape(())
            return _Later(lambda frame: bound - right(frame))
        return _Later(lambda frame: surplus(left(frame), right(frame)))

    def arithmetic(self, name: str, arguments: Sequence[_Later | np.ndarray]) -> _Later:
        operation, parts = t.ARITHMETIC[name], list(map(_computing, arguments))
        return _Later(lambda frame: operation(*[part(frame) for part in parts]))

    # What only raises stands for a method of any signature, which mypy does not see.
    within = is_linked = weight = reduced = staticmethod(_unplanned)  # type: ignore[assignment]
    argument = called = jointly = staticmethod(_unplanned)  # type: ignore[assignment]
