"""Witness sets: the (agent, step) samples that take part in satisfying a formula."""

from collections.abc import Set
from itertools import combinations
from typing import TYPE_CHECKING, TypeAlias

from attrs import field, frozen

from ..algebra import (
    COMMUTATIVE_SEMIRING,
    EXACT,
    MONOTONE,
    Accumulator,
    Aggregator,
    Carrier,
    Count,
    Readout,
    Semiring,
    aggregator,
)
from ..algebra.sides import Sides
from ..logic import AgentId
from ..semantics import Semantics, product, two_sided
from ..semantics.layering import Derived
from .order_statistic import MinMaxRobustness
from .parameters import positive
from .reals import MinMax
from .signed import satisfied

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy

Samples: TypeAlias = frozenset[tuple[AgentId, int]]
Witnessed: TypeAlias = Samples | None
"""None is ⊥, "not satisfied". The empty set is ⊤, "satisfied with no sample's help"."""

_SAMPLES = [(0, 0), (0, 1), (1, 0)]
_SUBSETS = [frozenset(chosen) for size in range(4) for chosen in combinations(_SAMPLES, size)]


def _some_witnesses() -> "SearchStrategy[Witnessed]":
    """A strategy, as a list would claim to be all the values that there are."""
    from hypothesis.strategies import sampled_from

    return sampled_from([None, *_SUBSETS])


def _union(a: Samples, b: Samples) -> Samples:
    """a ∪ b, with no copy where one holds the other, as the sets of nested windows do."""
    return a if a >= b else b if b >= a else a | b


@frozen
class WitnessSets(Semiring[Witnessed]):
    """Union for both ⊕ and ⊗. Only a separate ⊥ annihilates: the empty set would not."""

    zero = None
    one: Witnessed = field(default=frozenset(), init=False)
    claims = COMMUTATIVE_SEMIRING | {"add_idempotent", "mul_idempotent"}
    carrier = Carrier(_some_witnesses)

    def add(self, a: Witnessed, b: Witnessed, /) -> Witnessed:
        return b if a is None else a if b is None else _union(a, b)

    def mul(self, a: Witnessed, b: Witnessed, /) -> Witnessed:
        return None if a is None or b is None else _union(a, b)


@frozen
class Witnesses(Semantics[Witnessed]):
    """Every sample that helps, in any way of satisfying the formula. `explain` gives a few."""

    name = "witnesses"
    algebra = WitnessSets()
    claims = EXACT | MONOTONE

    def label(self, margin: float, /) -> Witnessed:
        return frozenset() if satisfied(margin) else None

    def mark(self, value: Witnessed, agent: AgentId, step: int, /) -> Witnessed:
        return self.algebra.mul(value, frozenset({(agent, step)}))

    def verdict(self, value: Witnessed, /) -> bool:
        return value is not None


@frozen
class Implicants(Derived[tuple[float, Sides[Witnessed]]]):
    """The paper's K × R for every formula: the min-max margin, and witnesses on both sides.

    One side is None. The other is a set of samples that forces the verdict, whatever the rest are.
    """

    base: Semantics[tuple[float, Sides[Witnessed]]] = field(
        default=product(MinMaxRobustness(), two_sided(Witnesses())), init=False
    )
    name = "implicants"


Pair: TypeAlias = tuple[float, Witnessed]
_PAIRS = product(MinMax(), WitnessSets())


@frozen
class BestAndWho(Accumulator[Pair, Pair]):
    """The paper's fold into K × R: (⊕ rⱼ, the witnesses of the satisfied neighbours)."""

    empty = _PAIRS.zero

    def lift(self, value: Pair, /) -> Pair:
        return value

    def combine(self, a: Pair, b: Pair, /) -> Pair:
        return _PAIRS.add(a, b)

    def below(self, a: Pair, b: Pair, /) -> bool:
        return self.combine(a, b) == b


@frozen
class Coupling(Readout[Pair, Pair]):
    """h(r, R) = r + α |π(R)|, where π(R) is the agents in R. R is passed on."""

    alpha: float

    def read(self, state: Pair, /) -> Pair:
        r, witnesses = state
        agents = {agent for agent, _ in witnesses or ()}
        return (r + self.alpha * len(agents) if agents else r), witnesses


@frozen
class Coupled(Derived[Pair]):
    """Margins × witness sets under the paper's coupled readout. It ignores the count: not sound."""

    alpha: float = field(default=1.0, validator=positive)
    base: Semantics[Pair] = field(default=product(MinMaxRobustness(), Witnesses()), init=False)
    name = "coupled"

    @property
    def claims(self) -> Set[str]:
        return MONOTONE | {"monotone_bounded", "quantifiers", "marking"}

    def neighbours(self, count: Count, /) -> Aggregator[Pair]:
        return aggregator(BestAndWho(), Coupling(self.alpha))

    agents = neighbours
