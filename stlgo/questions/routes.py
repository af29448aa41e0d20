"""When to stop summing walks, in the algebra of conditions."""

from collections.abc import Mapping
from typing import TypeAlias, TypeVar

from ..algebra import Semiring
from ..semantics.domains import Point
from ..semantics.routes import Network
from ..solver.truths import Truth, both, either
from .budget import Budget

P = TypeVar("P")
Ways: TypeAlias = frozenset[frozenset[int]]
"""A condition as an `or` of `and`s of facts, each fact by its id in Z3."""


class OpenNetwork(Network[Truth, Point]):
    """Two conditions may be equal and not look it, so a sum over walks is never seen to settle."""

    def __init__(self, network: Network[Truth, Point], budget: Budget) -> None:
        vars(self).update(vars(network))
        self.budget = budget

    def walks(
        self, p: Mapping[Point, Truth], q: Mapping[Point, Truth], lo: float, hi: float
    ) -> Mapping[Point, Truth]:
        """The sum over walks, cut at fewer hops past `lo` than agents: a cycle adds nothing."""
        return super().walks(p, q, lo, min(hi, lo + self.agents - 1))

    def within_budget(
        self, p: Mapping[Point, Truth], q: Mapping[Point, Truth], length: float
    ) -> Mapping[Point, Truth]:
        """The sum over walks up to a length, made in a normal form where it is seen to settle."""
        forms = _NormalForms(self.budget)
        edges = ((i, j, weight) for j, own in self.before.items() for i, weight in own.items())
        network = Network(forms, edges, self.route, self.agents, forms.of(self.provisos))
        found = network.within_budget(forms.of(p), forms.of(q), length)
        return {at: forms.condition(ways) for at, ways in found.items()}


class _NormalForms(Semiring[Ways]):
    """The least sets of facts that suffice: the free distributive lattice."""

    def __init__(self, budget: Budget) -> None:
        self.budget, self.facts = budget, dict[int, Truth]()

    @property
    def zero(self) -> Ways:
        return frozenset()

    @property
    def one(self) -> Ways:
        return frozenset([frozenset()])

    def add(self, a: Ways, b: Ways, /) -> Ways:
        self.budget.tick()
        return frozenset(x for x in a | b if not any(y < x for y in (b if x in a else a)))

    def mul(self, a: Ways, b: Ways, /) -> Ways:
        joined = {x | y for x in a for y in b}
        return frozenset(x for x in joined if not any(y < x for y in joined))

    def of(self, conditions: Mapping[P, Truth]) -> dict[P, Ways]:
        return {at: self._fact(condition) for at, condition in conditions.items()}

    def _fact(self, condition: Truth) -> Ways:
        if isinstance(condition, bool):
            return self.one if condition else self.zero
        self.facts[condition.get_id()] = condition
        return frozenset([frozenset([condition.get_id()])])

    def condition(self, ways: Ways) -> Truth:
        return either(*(both(*(self.facts[fact] for fact in way)) for way in ways))
