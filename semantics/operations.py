"""What a semantics does to single values, for each operator."""

import math
from collections.abc import Callable
from functools import cached_property, partial, reduce
from typing import Generic, TypeAlias, TypeVar, assert_never

from attrs import evolve

from ..algebra import Aggregator, AtLeast, Between, Count, aggregator
from ..algebra.aggregators import Every, Some, as_aggregator
from ..algebra.errors import NoNegationError
from ..algebra.protocols import negation
from ..logic import Percent
from ..logic import formulas as f
from ..logic.formulas.intervals import Quota, Weights
from .definition import Semantics, quantifies_by_counting
from .domains import Among
from .folds import Folds, folds_of
from .weighing import Weighing

K = TypeVar("K")
Family: TypeAlias = Callable[[int], Aggregator[K]]
"""An aggregator for each size of collection."""


class Operations(Generic[K]):
    """A connective is a function of values. Any other operator is an aggregator of many."""

    def __init__(self, semantics: Semantics[K]) -> None:
        self.semantics = semantics
        self.algebra = algebra = semantics.algebra
        self.some = aggregator(Some(algebra), Some(algebra))
        self.every = aggregator(Every(algebra), Every(algebra))
        self.folds: Folds[K] = folds_of(semantics)
        self.always = self.folds.own.get("always", self.every)
        self.eventually = self.folds.own.get("eventually", self.some)
        self._never = aggregator(AtLeast(algebra, 0), Between(algebra, Count(1)))
        self._neighbours: dict[Quota, Aggregator[K]] = {}
        self._weighings: dict[Weights, Weighing[K]] = {}
        self._on_routes: dict[Weights, Weighing[K]] = {}
        self._sized: dict[tuple[Quota, int, str], Aggregator[K]] = {}
        self._made: dict[tuple[str, Count], Aggregator[K]] = {}

    def negation(self, p: K) -> K:
        return negation(self.algebra)(p)

    def conjunction(self, *members: K) -> K:
        own = self.folds.own.get("conjunction")
        return own(members) if own else reduce(self.algebra.mul, members)

    def disjunction(self, *members: K) -> K:
        own = self.folds.own.get("disjunction")
        return own(members) if own else reduce(self.algebra.add, members)

    def implication(self, p: K, q: K) -> K:
        return self.disjunction(self.negation(p), q)

    def neighbours(self, quota: Quota) -> Aggregator[K]:
        """For `in[lo,hi]` and `out[lo,hi]`."""
        if quota not in self._neighbours:
            self._neighbours[quota] = self._counting("neighbours", Count(*quota.in_numbers()))
        return self._neighbours[quota]

    def edges(self, weights: Weights) -> tuple[Weights, Weighing[K] | None]:
        """For `within`: the weights of the edges that take part, and how they are weighed."""
        if weights.is_everything or not self.semantics.weighs_edges:
            return weights, None
        weighing = Weighing(weights, self.semantics.label, self.conjunction)
        return Weights(), self._weighings.setdefault(weights, weighing)

    def walked(self, route: f.Route) -> tuple[f.Route, Weighing[K] | None]:
        """For `reach`: the route with the edges that take part, and how those are weighed."""
        if route.weights.is_everything or not self.semantics.weighs_routes:
            return route, None
        # A length cannot be negative, so such an edge takes no part if `within` leaves it out.
        admitted = Weights(min(route.weights.lo, 0)) if route.by_weight else Weights()
        weighing = Weighing(route.weights, self.semantics.label, self.algebra.mul)
        return evolve(route, weights=admitted), self._on_routes.setdefault(route.weights, weighing)

    def of_members(self, among: Among) -> Family[K]:
        """For a count of pairs, of a share of the neighbours, or with `where`."""
        quota = among.count
        assert quota is not None
        if not isinstance(among.members, f.Around):
            return partial(self.among if isinstance(among.members, f.Team) else self.so_many, quota)
        if quota.is_relative:
            return partial(self.among, quota, layer="neighbours")
        fold = self.neighbours(quota)
        return lambda _: fold

    def weighing_among(self, among: Among) -> Weighing[K] | None:
        if isinstance(among.members, f.Around) and among.graded(True) != among:
            return self.edges(among.members.weights)[1]
        return None

    def so_many(self, quota: Quota, present: int) -> Aggregator[K]:
        """For `steps[lo,hi]`. Without a share, one aggregator serves windows of every size."""
        return self.among(quota, present) if quota.is_relative else self._within(quota, present)

    def among(self, quota: Quota, present: int, layer: str = "agents") -> Aggregator[K]:
        """For `agents[lo,hi]`, and for any share: it must be given exactly so many values."""
        if (key := (quota, present, layer)) not in self._sized:
            self._sized[key] = self._within(quota, present, layer).for_size(present)
        return self._sized[key]

    def _within(self, quota: Quota, present: int, layer: str = "agents") -> Aggregator[K]:
        lo, hi = quota.in_numbers(present)
        if lo > hi:  # shares can cross, and then no count will do: ⊥
            return self._never
        try:
            return self._counting(layer, Count(lo, hi))
        except NoNegationError:
            if quota.hi != Percent(100):
                raise
            return self._counting(layer, Count(lo, math.inf))  # never more than all

    def exists(self, present: int) -> Aggregator[K]:
        return self._counting("quantifier", Count(1)) if self._counts else self.some

    def forall(self, present: int) -> Aggregator[K]:
        return self._counting("quantifier", Count(present)) if self._counts else self.every

    def is_algebraic(self, when: f.Temporal) -> bool:
        """Whether the operator is made of ⊕ and ⊗ alone."""
        match node := f.cases(when):
            case f.Always() | f.Historically():
                return self.always is self.every
            case f.Eventually() | f.Once():
                return self.eventually is self.some
            case f.Until() | f.Since():
                return self.until_is_algebraic
            case f.StepCount():
                return False
            case _:
                assert_never(node)

    @property
    def until_is_algebraic(self) -> bool:
        return self.folds.own.keys() <= {"disjunction"}

    @cached_property
    def _counts(self) -> bool:
        return quantifies_by_counting(self.semantics)

    def _counting(self, layer: str, count: Count) -> Aggregator[K]:
        """The semantics is asked once for each count."""
        if (layer, count) not in self._made:
            self._made[layer, count] = self._asked(layer, count)
        return self._made[layer, count]

    def _asked(self, layer: str, count: Count) -> Aggregator[K]:
        return as_aggregator(getattr(self.semantics, layer)(count))
