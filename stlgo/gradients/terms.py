"""Terms on JAX, from signals of which some are replaced. A gap or a NaN is noted, not raised."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ..compiler.backends.on_jax import OPERATIONS, Operation, dtype_of, number, tamed
from ..engine.domains.caches import ScopeCache
from ..engine.domains.pairs import EdgeScope, LinkScope
from ..engine.domains.scopes import Scope
from ..engine.graphs.neighbourhoods import edges_at
from ..engine.terms.notes import Notes
from ..engine.terms.on_numpy import NumpyTerms, reduced
from ..engine.terms.reading import Quantities, Terms
from ..engine.time.spans import Span
from ..helpers.tracebacks import describe
from ..logic import EvaluationError, Trace
from ..logic import formulas as f
from ..logic.formulas import terms as t
from ..logic.formulas.intervals import Weights
from ..logic.formulas.nodes import Node, brief
from .batches import AnyArray, Batch, certain
from .temporal import later, sliding

_RENAMED = {"+": "add", "-": "sub", "*": "mul", "/": "div", "min": "minimum", "max": "maximum"}
ARITHMETIC: Mapping[str, Operation] = {
    name: tamed(jnp.hypot) if name == "hypot" else OPERATIONS[_RENAMED.get(name, name)]
    for name in t.ARITHMETIC
}
_BY_UFUNC = {"add": "add", "minimum": "min", "maximum": "max", "logical_or": "max"}


def as_array(values: AnyArray) -> Array:
    """Truth values as they are, and numbers as JAX's floats."""
    return jnp.asarray(values, bool if values.dtype == bool else dtype_of(float))


class Replaced(NamedTuple):
    """JAX's arrays, in place of the trace's."""

    signals: Mapping[str, Array]
    weights: Mapping[str, Array]
    """For each graph, (steps, agents, agents)."""

    def reach(self, node: Node) -> bool:
        """Whether the node's value depends on a replaced signal or weight."""
        return any(map(self._are_read_by, node.walk()))

    def _are_read_by(self, node: Node) -> bool:
        match node:
            case t.Signal(name) | t.SignalOf(name) | t.OwnSignal(name):
                return name in self.signals
            case t.WorldSignal(name):
                return f"world.{name}" in self.signals
            case t.Joint(_, names):
                return any(name in self.signals for name in names)
            case t.Weight(graph) | t.Edge(graph) | f.Around(graph):
                return graph in self.weights
        return False


class JaxTerms(Terms):
    """A reader of terms on JAX. One that reads nothing replaced is left to `NumpyTerms`.

    That raises its own errors, unless `gaps_allowed` is None: then it too only keeps notes.
    """

    def __init__(
        self,
        scopes: ScopeCache,
        scope: Scope,
        node: Node,
        replaced: Replaced,
        gaps_allowed: bool | None = None,
    ) -> None:
        super().__init__(scopes, scope, node, lists_samples=False)
        self.replaced, self.fixed = replaced, NumpyTerms(scopes, scope, node, gaps_allowed)

    def predicate(self, node: f.Predicate) -> AnyArray:
        if self.replaced.reach(node):
            return as_array(super().predicate(node))
        values, self.notes = self.fixed.predicate(node), self.fixed.notes
        return np.asarray(np.where(values == values, values, values.dtype.type(0)))

    def term(self, term: t.Term) -> Quantities:
        if self.replaced.reach(term):
            return super().term(term)
        kind, values = self.fixed.term(term)
        self.note(term, self.fixed.notes)
        return Quantities(kind, np.nan_to_num(values, nan=0.0, posinf=np.inf, neginf=-np.inf))

    def within(self, scope: Scope, node: Node) -> Terms:
        return JaxTerms(self.scopes, scope, node, self.replaced)

    def is_linked(self, edge: t.Edge) -> AnyArray:
        assert isinstance(self.scope, LinkScope)
        is_there = edges_at(self.scope, edge.graph, Weights())[0]
        weights = self._weights(edge.graph)
        self.note(edge, Notes(undefined=is_there & jnp.isnan(weights)))
        lo, hi = (number(bound, float) for bound in (edge.weights.lo, edge.weights.hi))
        return jnp.asarray(is_there & (lo <= weights) & (weights <= hi))

    def weight(self, term: t.Weight) -> Quantities:
        return self.defined(term, self._weights(term.graph))

    def _weights(self, graph: str) -> Array:
        assert isinstance(self.scope, LinkScope)
        source, target = self.scope.sites()
        if self.scope.incoming:
            source, target = target, source
        agents = max(self.scope.trace.agents, 1)
        return self.replaced.weights[graph].reshape(-1, agents)[source, target % agents]

    def reduced(
        self, reduction: t.Reduction, values: AnyArray, members: f.Collection, scope: Scope
    ) -> AnyArray:
        if isinstance(values, np.ndarray):
            return reduced(reduction, values, members, scope)
        (empty, ufunc), trace = reduction, scope.trace
        name, identity = _BY_UFUNC[ufunc.__name__], jnp.asarray(empty, values.dtype)
        if isinstance(members, f.During):
            return _over_steps(name, identity, values, Span.of(members, trace.step_length), trace)
        values = jnp.broadcast_to(values, scope.shape)
        if isinstance(scope, EdgeScope):
            owners, size = scope.sites()[0], trace.shape
        else:
            owners, size = np.indices(scope.shape)[0], (trace.steps, 1)
        scatter = jnp.full(math.prod(size), identity).at[owners]
        total: Array = getattr(scatter, name)(values)
        return total.reshape(size)

    def signal(self, name: str) -> AnyArray:
        return self.replaced.signals[name]

    def world_signal(self, name: str) -> AnyArray:
        return self.replaced.signals[f"world.{name}"]

    def sampled(self, term: t.Term, given: Array) -> Quantities:
        if given.dtype == bool:
            return Quantities("truth", given)
        self.note(term, Notes(jnp.isnan(given)))
        return Quantities("number", jnp.where(jnp.isnan(given), 0.0, given))

    def defined(self, term: t.Term, values: Array) -> Quantities:
        is_nan, excused = jnp.isnan(values), self.notes.missing
        self.note(term, Notes(undefined=is_nan if excused is None else is_nan & ~excused))
        return Quantities("number", jnp.where(jnp.isnan(values), 0.0, as_array(values)))

    def surplus(self, a: AnyArray, b: AnyArray) -> Array:
        return OPERATIONS["surplus"](as_array(a), as_array(b))

    def arithmetic(self, name: str, arguments: Sequence[AnyArray]) -> Array:
        operation, given = ARITHMETIC[name], list(map(as_array, arguments))
        return reduce(operation, given) if len(given) > 1 else operation(*given)

    def argument(self, term: t.Term) -> AnyArray:
        """A term's values for a user's function. Those never read get no slope, and so no NaN."""
        values, shape = self.term(term).values, self.scope.shape
        if isinstance(values, np.ndarray):
            return np.broadcast_to(values, shape)
        values = jnp.broadcast_to(values, shape)
        if self.ignored is None:
            return values
        return jnp.where(self.ignored, jax.lax.stop_gradient(values), values)

    def called(
        self, term: t.Term, function: Callable[..., object], given: Sequence[AnyArray]
    ) -> Array:
        try:
            return jnp.asarray(function(*given))
        except TypeError as error:
            raise EvaluationError(
                f"`{brief(term)}` cannot take JAX's arrays. Write its function with jax.numpy, and "
                f"with jax.numpy.where in place of `if`. It raised {describe(error)}"
            ) from None

    def jointly(self, term: t.Joint, signals: Sequence[AnyArray]) -> Array:
        """All the steps with one number of agents present are done together."""
        present = self.scope.trace.present
        sizes, order, pieces = present.sum(axis=1), [], []
        for size in np.unique(sizes).tolist():
            steps = np.flatnonzero(sizes == size)
            order.append(steps)
            columns = present[steps].nonzero()[1].reshape(len(steps), size)
            rows = [signal[steps[:, None], columns] for signal in signals]
            pieces.append(self.called(term, jax.vmap(term.function), rows))
        return jnp.concatenate(pieces)[np.concatenate(order).argsort(), None]


def _over_steps(name: str, identity: Array, values: Array, span: Span, trace: Trace) -> Array:
    """The fold of t-hi … t-lo, which is a window ahead on the reversed values."""
    operation = {"add": jnp.add, "min": jnp.minimum, "max": jnp.maximum}[name]

    def combine(a: Batch, b: Batch) -> Batch:
        return certain(operation(a.leaves[0], b.leaves[0]))

    steps, empty = trace.steps, certain(identity)
    lo, end = min(span.lo, steps), int(min(span.hi + 1, steps))
    backwards = certain(jnp.broadcast_to(values, (steps, values.shape[1]))[::-1])
    return sliding(combine, empty, later(backwards, lo, empty), end - lo).leaves[0][::-1]
