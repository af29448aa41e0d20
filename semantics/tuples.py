"""Three or more semantics in one pass."""

from collections.abc import Set

from attrs import frozen

from ..algebra import Aggregator, Count, Semiring
from ..algebra.tuples import Flat, Nested, flat, flat_aggregator, flat_algebra, nested
from ..logic import AgentId
from .definition import Semantics
from .folds import Folds, folds_of


@frozen
class FlatSemantics(Semantics[Flat]):
    """a × (b × c), with its values written (a, b, c)."""

    inner: Semantics[Nested]
    title: str

    @property
    def name(self) -> str:
        return self.title

    @property
    def algebra(self) -> Semiring[Flat]:
        return flat_algebra(self.inner.algebra)

    def label(self, margin: float, /) -> Flat:
        return flat(self.inner.label(margin))

    def verdict(self, value: Flat, /) -> bool:
        return self.inner.verdict(nested(value))

    def neighbours(self, count: Count, /) -> Aggregator[Flat]:
        return flat_aggregator(self.inner.neighbours(count))

    def agents(self, count: Count, /) -> Aggregator[Flat]:
        return flat_aggregator(self.inner.agents(count))

    def quantifier(self, count: Count, /) -> Aggregator[Flat] | None:
        own = self.inner.quantifier(count)
        return own and flat_aggregator(own)

    @property
    def folds(self) -> Folds[Flat]:
        inner: Folds[Nested] = folds_of(self.inner)
        return Folds(**{place: flat_aggregator(own) for place, own in inner.own.items()})

    @property
    def claims(self) -> Set[str]:
        return self.inner.claims

    @property
    def unknown(self) -> Flat | None:
        return self.inner.unknown and flat(self.inner.unknown)

    def inconclusive(self, value: Flat, /) -> bool:
        return self.inner.inconclusive(nested(value))

    @property
    def weighs_edges(self) -> bool:
        return self.inner.weighs_edges

    @property
    def weighs_routes(self) -> bool:
        return self.inner.weighs_routes

    def mark(self, value: Flat, agent: AgentId, step: int, /) -> Flat:
        return flat(self.inner.mark(nested(value), agent, step))
