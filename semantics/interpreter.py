"""Algorithm 1 of the paper: every subformula once, bottom-up, as a (steps, agents) signal."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Generic, TypeVar, assert_never

import numpy as np

from ..algebra import Aggregator, AlgebraError, BulkMonoid, Count, bulk
from ..algebra.scans import padded
from ..logic import AnyFormula, EvaluationError, Local, Trace
from ..logic import formulas as f
from ..logic.errors import unknown
from ..logic.intervals import Percent, Quota
from ..logic.nodes import brief
from . import temporal
from .atoms import joint_state_read, read_atom
from .definition import Semantics
from .labelling import labelling
from .neighbourhoods import crowds, neighbours, weighed_edges
from .plans import Plan, Subformula
from .scopes import Scope

K = TypeVar("K")

SOME, EVERY = Quota(1), Quota(Percent(100))


class Interpreter(Generic[K]):
    """The meaning of each operator under one semantics. Signals are in the algebra's storage."""

    def __init__(self, semantics: Semantics[K], open_end: bool = False) -> None:
        if not isinstance(semantics, Semantics):
            raise EvaluationError(
                f"expected a Semantics, such as stlgo.instances.minmax(), but got {semantics!r}"
            )
        self.semantics = semantics
        self.algebra = bulk(semantics.algebra)
        self.storage = self.algebra.storage
        self.labelling = labelling(semantics, self.storage)
        self.unknown = (
            None if semantics.unknown is None else self.storage.constant(semantics.unknown)
        )
        self.open_end = open_end
        if open_end and self.unknown is None:
            raise EvaluationError(
                f"{semantics.name} has no value for an unknown future: use kleene or intervals"
            )
        self._aggregators: dict[Quota, Aggregator[K]] = {}

    def run(
        self, plan: Plan, trace: Trace, *, keep_all: bool = False
    ) -> dict[Subformula, np.ndarray]:
        """The signals of the plan's subformulas. Those no longer needed are dropped on the way."""
        signals: dict[Subformula, np.ndarray] = {}
        with np.errstate(all="ignore"):  # infinities are values here, and NaN is checked for
            for subformula, operands, last_use_of in plan.tasks:
                given, scope = [signals[each] for each in operands], Scope(trace, subformula.sort)
                signals[subformula] = self.signal(subformula.formula, given, scope)
                for finished in () if keep_all else last_use_of:
                    del signals[finished]
        return signals

    def signal(
        self, formula: AnyFormula, operands: Sequence[np.ndarray], scope: Scope
    ) -> np.ndarray:
        """ρ(formula), from the signals of its operands."""
        try:
            return self._meaning(formula, operands, scope)
        except AlgebraError as error:
            raise EvaluationError(f"in `{brief(formula)}`: {error}") from None

    def displayed(self, signal: np.ndarray) -> np.ndarray:
        """A signal in the form that users see."""
        try:
            return self.storage.display(signal)
        except AlgebraError as error:
            raise EvaluationError(str(error)) from None

    def _meaning(
        self, formula: AnyFormula, operands: Sequence[np.ndarray], scope: Scope
    ) -> np.ndarray:
        add, mul, neg = self.algebra.add, self.algebra.mul, self.algebra.neg
        implies = self.algebra.implies
        match node := f.cases(formula):
            case f.Constant(value):
                return np.broadcast_to(
                    self.algebra.one if value else self.algebra.zero, scope.shape
                )
            case f.Comparison() | f.Holds():
                return self._predicate(node, scope)
            case f.Not():
                return neg(*operands)
            case f.And():
                return reduce(mul, operands)
            case f.Or():
                return reduce(add, operands)
            case f.Implies():
                return implies(*operands)
            case f.Iff():
                p, q = operands
                return mul(implies(p, q), implies(q, p))
            case f.Windowed() | f.Spanning():
                return self._temporal(node, operands, scope)
            case f.Neighbours(graphs=graphs, quantifier=quantifier):
                each_graph = (
                    self.in_graph(node, name, operands[0], scope.trace) for name in graphs
                )
                return reduce(add if quantifier == "any" else mul, each_graph)
            case f.Exists():
                return self._quantified(self.algebra.sum, SOME, operands[0], scope.trace)
            case f.Forall():
                return self.forall(operands[0], scope.trace)
            case f.Agents(count=quota):
                return self._counted(self.semantics.agents, quota, operands[0], scope.trace)
            case f.Agent(id=agent):
                if (column := scope.trace.find(agent)) is None:
                    return np.broadcast_to(self.algebra.zero, scope.shape)
                present = Scope(scope.trace, Local).skipping_absent(operands[0], self.algebra.zero)
                return present[:, [column]]
            case _:
                assert_never(node)

    def _predicate(self, node: f.Comparison[Local] | f.Holds[Local], scope: Scope) -> np.ndarray:
        values, missing, void = read_atom(node, scope, gaps_allowed=self.unknown is not None)
        if values.dtype == bool:
            signal = np.where(values, self.algebra.one, self.algebra.zero)
        else:
            signal = self.labelling.label(values)
        if missing is not None and self.unknown is not None:
            signal = np.where(missing, self.unknown, signal)
        if void is not None:
            signal = np.where(void, self.algebra.zero, signal)
        if signal.shape != scope.shape:
            signal = np.broadcast_to(signal, scope.shape)
        return self._marked(node, signal, scope) if node.sort and self.labelling.marks else signal

    def _marked(self, node: AnyFormula, signal: np.ndarray, scope: Scope) -> np.ndarray:
        values, trace = self.storage.unpack(signal).copy(), scope.trace
        read = trace.present if scope.sort is Local else joint_state_read(node, scope)
        for step, column in np.argwhere(read).tolist():
            at = step, column if scope.sort is Local else 0
            values[at] = self.semantics.mark(
                values[at], trace.ids[column], (scope.first_step or 0) + step
            )
        return self.storage.pack(values)

    def monoid(self, node: f.Windowed[Local]) -> BulkMonoid[np.ndarray]:
        """⊕ for "at some step", ⊗ for "at every step"."""
        return (
            self.algebra.sum if isinstance(node, (f.Eventually, f.Once)) else self.algebra.product
        )

    def _temporal(
        self,
        node: f.Windowed[Local] | f.Spanning[Local],
        operands: Sequence[np.ndarray],
        scope: Scope,
    ) -> np.ndarray:
        algebra, steps, past = self.algebra, scope.trace.steps, f.looks_back(node)
        lo, hi = node.window.in_steps(scope.trace.step_length)
        lo = min(lo, steps)

        def prepared(signal: np.ndarray, identity: np.ndarray) -> np.ndarray:
            signal = scope.skipping_absent(signal, identity)
            if self.open_end and self.unknown is not None and not past:
                return padded(signal, self.unknown, steps + lo + 1)
            return signal[::-1] if past else signal

        if isinstance(node, f.Windowed):
            monoid = self.monoid(node).opposite() if past else self.monoid(node)
            signal = temporal.window(monoid, prepared(operands[0], monoid.empty), lo, hi)
        else:
            p, q = prepared(operands[0], algebra.one), prepared(operands[1], algebra.zero)
            signal = temporal.until(algebra, p, q, lo, hi, open=node.open, past=past)
        return signal[::-1] if past else signal[:steps]

    def in_graph(
        self, node: f.Neighbours, name: str, signal: np.ndarray, trace: Trace
    ) -> np.ndarray:
        """h(A_E({ρ(j) : j a neighbour of i})) in one graph."""
        if name not in trace.graphs:
            raise EvaluationError(unknown("graph", name, trace.graphs))
        counting = self._aggregators.get(node.count)
        if counting is None:
            counting = self._aggregators[node.count] = self.semantics.neighbours(
                Count(*node.count.among(0))
            )
        graph, incoming, values = trace.graphs[name], isinstance(node, f.In), signal.ravel()
        if self.semantics.weighs_edges and not node.weights.is_everything:
            groups, far_ends, margins = weighed_edges(graph, incoming, node.weights)
            values = self.algebra.mul(values[far_ends], self.labelling.label(margins))
        else:
            groups = neighbours(graph, incoming, node.weights)
        return counting.over(groups, values, self.storage).reshape(trace.shape)

    def forall(self, signal: np.ndarray, trace: Trace) -> np.ndarray:
        """An agent's signal, judged for all who are present."""
        return self._quantified(self.algebra.product, EVERY, signal, trace)

    def _quantified(
        self, monoid: BulkMonoid[np.ndarray], quota: Quota, signal: np.ndarray, trace: Trace
    ) -> np.ndarray:
        if self.semantics.quantifier(Count(1)):
            return self._counted(self.semantics.quantifier, quota, signal, trace)
        present = Scope(trace, Local).skipping_absent(signal, monoid.empty)
        return monoid.reduce(present.T, trace.agents)[:, None]

    def _counted(
        self,
        aggregator_for: Callable[[Count], Aggregator[K] | None],
        quota: Quota,
        signal: np.ndarray,
        trace: Trace,
    ) -> np.ndarray:
        """An aggregator over the agents present. A quota that no count can meet gives ⊥."""
        order, pieces, values = [], [], signal.ravel()
        sizes = trace.present.sum(axis=1)
        for size in np.unique(sizes).tolist():
            steps = np.flatnonzero(sizes == size)
            lo, hi = quota.among(size)
            counting = aggregator_for(Count(lo, hi)) if lo <= hi else None
            order.append(steps)
            pieces.append(
                counting.over(crowds(trace, steps), values, self.storage)
                if counting
                else self.algebra.zero.repeat(len(steps))
            )
        return np.concatenate(pieces)[np.concatenate(order).argsort()][:, None]
