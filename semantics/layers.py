"""A semantics made from another, with some of its layers replaced."""

from collections.abc import Set
from typing import TypeAlias, TypeVar

from attrs import frozen

from ..algebra import Aggregator, Count, Semiring
from ..algebra.aggregators import as_aggregator
from ..algebra.claims import own_claims
from ..logic import AgentId
from .definition import Semantics
from .fitting import Family, check_fit, owner_of
from .kernels import Labelling, labelling

K = TypeVar("K")
Layer: TypeAlias = Semantics[K] | Family[K]
"""A semantics to borrow the aggregators of, or a function or class that makes them."""


@frozen
class Derived(Semantics[K]):
    """Everything as in `base`, for a subclass to change."""

    base: Semantics[K]

    @property
    def algebra(self) -> Semiring[K]:
        return self.base.algebra

    def label(self, margin: float, /) -> K:
        return self.base.label(margin)

    def verdict(self, value: K, /) -> bool:
        return self.base.verdict(value)

    def neighbours(self, count: Count, /) -> Aggregator[K]:
        return self.base.neighbours(count)

    def agents(self, count: Count, /) -> Aggregator[K]:
        return self.base.agents(count)

    def quantifier(self, count: Count, /) -> Aggregator[K] | None:
        return self.base.quantifier(count)

    @property
    def claims(self) -> Set[str]:
        return self.base.claims

    @property
    def name(self) -> str:
        return self.base.name

    @property
    def unknown(self) -> K | None:
        return self.base.unknown

    def inconclusive(self, value: K, /) -> bool:
        return self.base.inconclusive(value)

    @property
    def weighs_edges(self) -> bool:
        return self.base.weighs_edges

    def mark(self, value: K, agent: AgentId, step: int, /) -> K:
        return self.base.mark(value, agent, step)

    def kernel(self) -> Labelling[K]:
        return labelling(self.base)


@frozen
class _Layered(Derived[K]):
    graph_layer: Layer[K] | None
    agent_layer: Layer[K] | None
    quantifier_layer: Layer[K] | None

    def __attrs_post_init__(self) -> None:
        for place, layer in self._replaced.items():
            check_fit(self.base, layer, place)

    def neighbours(self, count: Count, /) -> Aggregator[K]:
        layer = self.graph_layer or self.base
        return as_aggregator((layer.neighbours if isinstance(layer, Semantics) else layer)(count))

    def agents(self, count: Count, /) -> Aggregator[K]:
        return _over_agents(self.agent_layer or self.base, count)

    def quantifier(self, count: Count, /) -> Aggregator[K] | None:
        layer = self.quantifier_layer
        return _over_agents(layer, count) if layer else self.base.quantifier(count)

    @property
    def _replaced(self) -> dict[str, Layer[K]]:
        layers = self.graph_layer, self.agent_layer, self.quantifier_layer
        named = zip(("neighbours", "agents", "quantifiers"), layers, strict=True)
        return {name: layer for name, layer in named if layer}

    @property
    def claims(self) -> Set[str]:
        """What the base and every new layer claim."""
        layers = map(owner_of, self._replaced.values())
        return own_claims(self.base).intersection(*map(own_claims, layers))

    @property
    def weighs_edges(self) -> bool:
        layer = owner_of(self.graph_layer)
        return self.base.weighs_edges or (isinstance(layer, Semantics) and layer.weighs_edges)

    @property
    def name(self) -> str:
        changes = (f"{name}={_name_of(layer)}" for name, layer in self._replaced.items())
        return f"layered({', '.join([self.base.name, *changes])})"


def _name_of(layer: Layer[K]) -> str:
    return layer.name if isinstance(layer, Semantics) else getattr(layer, "__name__", "a function")


def _over_agents(layer: Layer[K], count: Count) -> Aggregator[K]:
    return as_aggregator((layer.agents if isinstance(layer, Semantics) else layer)(count))


def layered(
    base: Semantics[K],
    *,
    neighbours: Layer[K] | None = None,
    agents: Layer[K] | None = None,
    quantifiers: Layer[K] | None = None,
) -> Semantics[K]:
    """`base` for time and logic, with other aggregators where they are given.

    `neighbours` serves `in` and `out`, `agents` serves `agents[lo,hi]`, and `quantifiers` serves
    `exists` and `forall`, as "at least one" and "at least all".
    """
    return _Layered(base, neighbours, agents, quantifiers)
