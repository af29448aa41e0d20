"""A predicate's margins or truth values on a whole trace, on NumPy or on JAX.

No algebra is involved yet. `semantics/terms.py` has the same for one point.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple, assert_never

import numpy as np

from stlgo.logic import Local, Pair
from stlgo.logic import formulas as f
from stlgo.logic.formulas import terms as t
from stlgo.logic.formulas.nodes import Node
from stlgo.logic.traces.samples import Kind
from stlgo.semantics import errors

from ..domains.caches import ScopeCache
from ..domains.pairs import EdgeScope, LinkScope
from ..domains.scopes import Array, Scope, union
from .folds import folded
from .notes import OF_NOTES, Notes, own_samples


class Quantities(NamedTuple):
    """A term's values. A signal without a single sample has no kind."""

    kind: Kind | None
    values: Array


class Terms(ABC):
    """A reader of the terms of one predicate, in one scope. It keeps `notes` of what it meets."""

    def __init__(
        self, scopes: ScopeCache, scope: Scope, node: Node, *, lists_samples: bool
    ) -> None:
        self.scopes, self.scope, self.lists_samples = scopes, scope, lists_samples
        self.void = _void_of(node, scope)
        """The mask of where an agent that it names is absent, which makes a predicate false."""
        self.ignored = union([scope.absent, self.void])
        """The mask of where its values do not matter, so that a fault there is none."""
        self.notes = Notes()
        self._known: dict[Node, Quantities] = {}

    @property
    def unusable(self) -> Array | None:
        """The mask of where there is no margin to label: it is ignored, or reads a gap."""
        return union([self.ignored, self.notes.missing])

    def note(self, term: t.Term, notes: Notes) -> None:
        """Record what was met in reading this term."""
        self.notes = self.notes.joined(notes)

    def predicate(self, node: f.Predicate) -> Array:
        """Margins as floats, or truth values as Booleans."""
        if isinstance(node, f.Holds):
            kind, values = self.term(node.term)
            if kind == "number" and isinstance(node.term, (t.Call, t.Joint)):
                return self.surplus(values, _ZERO)
            if kind not in ("truth", None):
                raise errors.no_truth(node.term, kind)
            return values if values.dtype == bool else values.astype(bool)
        left, right = self.term(node.left), self.term(node.right)
        if left.kind is None or right.kind is None:
            return np.zeros((1, 1), bool)
        if left.kind == right.kind == "number":
            return self.margin(left.values, node.relation, right.values)
        if left.kind != right.kind or node.relation not in ("==", "!="):
            raise errors.incomparable(node, left.kind, right.kind)
        return (left.values == right.values) == (node.relation == "==")

    def margin(self, a: Array, relation: f.Relation, b: Array) -> Array:
        """The margin of a comparison. A strict one negates the opposite weak one, so its ties are
        -0.0."""
        match relation:
            case ">=":
                return self.surplus(a, b)
            case "<=":
                return self.surplus(b, a)
            case ">":
                return _negated(self.surplus(b, a))
            case "<":
                return _negated(self.surplus(a, b))
            case "==":
                return self.surplus(_ZERO, self.arithmetic("abs", [self.surplus(a, b)]))
            case "!=":
                return _negated(self.margin(a, "==", b))

    def term(self, term: t.Term) -> Quantities:
        if term not in self._known:
            self._known[term] = self._computed(term)
        return self._known[term]

    def _computed(self, given: t.Term) -> Quantities:
        scope, term = self.scope, t.cases(given)
        if isinstance(scope, LinkScope) and term.sort is not Pair:
            return self._of_an_end(given, given, scope.of_neighbour)
        match term:
            case t.Number(value):
                return Quantities("number", np.array([[value]]))
            case t.Text(text):
                return Quantities("text", np.array([[text]], object))
            case t.StepSize():
                return Quantities("number", np.array([[scope.trace.step_size]]))
            case t.Signal(name):
                self._note_samples(term, range(scope.trace.agents))
                return self.sampled(term, self.signal(name))
            case t.WorldSignal(name):
                return self.sampled(term, self.world_signal(name))
            case t.SignalOf(name, agent):
                if (column := scope.trace.find(agent)) is None:
                    return Quantities(None, _ZERO)
                self._note_samples(term, range(column, column + 1))
                return self.sampled(term, self.signal(name)[:, column, None])
            case t.OwnSignal(name):
                assert isinstance(scope, LinkScope)
                return self._of_an_end(term, t.Signal(name), scope.of_self)
            case t.Edge():
                return Quantities("truth", self.is_linked(term))
            case t.Weight():
                return self.weight(term)
            case t.Known(inner):
                _, (missing, *rest) = self.term_in(scope.whole, inner)
                self.note(term, Notes(None, *rest))
                return Quantities("truth", np.ones((1, 1), bool) if missing is None else ~missing)
            case t.Arithmetic(name, arguments):
                numbers = [_as_number(each, self.term(each)) for each in arguments]
                return self.defined(term, self.arithmetic(name, numbers))
            case t.Call(function, arguments):
                whole = [self.argument(each) for each in arguments]
                return self._returned(term, self.called(term, function, whole))
            case t.Joint():
                return self._returned(term, self._joint(term))
            case t.Fold():
                values, notes = folded(self, term)
                self.note(given, notes)
                return self.defined(term, values)
            case _:
                assert_never(term)

    def term_in(self, scope: Scope, term: t.Term) -> tuple[Quantities, Notes]:
        """A term in another scope. Its faults are only noted, as not all of it may be read."""
        key = term, type(self), self.lists_samples
        if key in scope.terms_read:
            found: tuple[Quantities, Notes] = scope.terms_read[key]
            return found
        reader = self.within(scope, term)
        found = reader.term(term), reader.notes
        if not isinstance(scope, EdgeScope):  # whose arrays are the largest, and are read once
            scope.terms_read[key] = found
        return found

    def number_in(self, scope: Scope, term: t.Term) -> tuple[Array, Notes]:
        """The numbers of a term in another scope, with its notes. Any other kind is refused."""
        quantities, notes = self.term_in(scope, term)
        return _as_number(term, quantities), notes

    def _of_an_end(
        self, written: t.Term, term: t.Term, carry: Callable[[Array], Array]
    ) -> Quantities:
        """An agent's term, for one end of each pair: `carry` picks which. Faults name it as
        `written`."""
        (kind, values), notes = self.term_in(self.scopes.candidates(Local), term)
        self.note(written, notes.mapped(carry))
        return Quantities(kind, carry(values))

    def _note_samples(self, term: t.Term, columns: range) -> None:
        if self.lists_samples:
            self.note(term, Notes(samples=own_samples(self.scope, columns)))

    def _returned(self, term: t.Term, values: Array) -> Quantities:
        """What a user's function gave, as quantities. Another shape or type is refused."""
        if values.shape != self.scope.shape or values.dtype.kind not in "biuf":
            returned = f"{values.dtype} of shape {values.shape}"
            raise errors.bad_return(term, self.scope.shape, returned)
        if values.dtype == bool:
            return Quantities("truth", values)
        return self.defined(term, values.astype(float))

    def _joint(self, term: t.Joint) -> Array:
        """The values of a user's function of the whole team. Any agent's gap is the step's."""
        everyone = self.scopes.candidates(Local)
        each_agent = self.within(everyone, term)
        signals = [each_agent.argument(t.Signal(name)) for name in term.names]
        notes = each_agent.notes.without(everyone.absent)
        by_step = (
            None if x is None else self.reduced(how, x, f.Team(), everyone)
            for x, how in zip(notes, OF_NOTES, strict=True)
        )
        self.note(term, Notes(*by_step))
        return self.jointly(term, signals)

    # What NumPy and JAX each do in their own way

    @abstractmethod
    def within(self, scope: Scope, node: Node) -> "Terms":
        """A reader of terms like this one for another scope, in which faults are only noted."""

    @abstractmethod
    def is_linked(self, edge: t.Edge) -> Array: ...

    @abstractmethod
    def weight(self, term: t.Weight) -> Quantities: ...

    @abstractmethod
    def reduced(
        self, reduction: t.Reduction, values: Array, members: f.Collection, scope: Scope
    ) -> Array:
        """From the values of the members, in their scope, to one for whoever they belong to."""

    @abstractmethod
    def signal(self, name: str) -> Array: ...

    @abstractmethod
    def world_signal(self, name: str) -> Array:
        """A signal of the world, as a column."""

    @abstractmethod
    def sampled(self, term: t.Term, given: Array) -> Quantities:
        """A signal's samples as quantities, once their gaps have been noted."""

    @abstractmethod
    def defined(self, term: t.Term, values: Array) -> Quantities:
        """Numbers that were computed, and so may be NaN."""

    @abstractmethod
    def surplus(self, a: Array, b: Array) -> Array:
        """The margin of a >= b, as a new array: a - b, and +0.0 wherever they are equal."""

    @abstractmethod
    def arithmetic(self, name: str, arguments: Sequence[Array]) -> Array: ...

    @abstractmethod
    def argument(self, term: t.Term) -> Array:
        """A term in the scope's whole shape, for a user's function."""

    @abstractmethod
    def called(
        self, term: t.Term, function: Callable[..., object], given: Sequence[Array]
    ) -> Array: ...

    @abstractmethod
    def jointly(self, term: t.Joint, signals: Sequence[Array]) -> Array:
        """The term's function at each step, called on the signals of the agents present."""


_ZERO = np.zeros((1, 1))


def _negated(fresh: Array) -> Array:
    fresh *= -1.0  # in place, where arrays allow it
    return fresh


def _as_number(term: t.Term, quantities: Quantities) -> Array:
    kind, values = quantities
    if kind not in ("number", None):
        raise errors.no_number(term, kind)
    return values if kind else np.zeros(values.shape)


def _void_of(node: Node, scope: Scope) -> np.ndarray | None:
    """The mask of where an agent that the node names is absent, or None if it names none."""
    trace = scope.trace
    if not (named := f.agents_named(node)):
        return None
    everywhere = np.ones((1, 1), bool)
    columns = map(trace.find, named)
    void = union(everywhere if at is None else ~trace.present[:, [at]] for at in columns)
    return np.asarray(scope.of_step(void))
