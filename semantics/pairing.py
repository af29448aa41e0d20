"""Two semantics in one pass, and `product` for every kind of structure."""

from collections.abc import Set
from typing import Any, TypeVar, overload

from attrs import frozen

from ..algebra import (
    Accumulator,
    Aggregator,
    Count,
    DeMorganAlgebra,
    Monoid,
    Readout,
    Semiring,
    tuples,
)
from ..algebra import products as pairs
from ..logic import AgentId, StlgoError
from .definition import Semantics, quantifies_by_counting
from .folds import Folds, folds_of
from .tuples import FlatSemantics

A = TypeVar("A")
B = TypeVar("B")
K = TypeVar("K")
M = TypeVar("M")
N = TypeVar("N")

_ABOUT_THE_VERDICT = {"sound", "complete", "end_to_end", "quantifiers", "commutes"}


@frozen
class ProductSemantics(Semantics[tuple[A, B]]):
    """Values are pairs. The first half gives the verdict, and the second rides along."""

    first: Semantics[A]
    second: Semantics[B]

    def __attrs_post_init__(self) -> None:
        first, second = self.first, self.second
        quantify_alike = quantifies_by_counting(first) == quantifies_by_counting(second)
        weighings = {(each.weighs_edges, each.weighs_routes) for each in (first, second)}
        if len(weighings) > 1 or not quantify_alike:
            raise StlgoError(
                f"{first.name} and {second.name} do not fold over the same things. If one "
                "is edge_aware, make both so. If one has quantifiers of its own, give the other, "
                "s, as layered(s, quantifiers=s)"
            )

    @property
    def algebra(self) -> Semiring[tuple[A, B]]:
        return pairs.product_algebra(self.first.algebra, self.second.algebra)

    def label(self, margin: float, /) -> tuple[A, B]:
        return self.first.label(margin), self.second.label(margin)

    def verdict(self, value: tuple[A, B], /) -> bool:
        return self.first.verdict(value[0])

    def neighbours(self, count: Count, /) -> Aggregator[tuple[A, B]]:
        return pairs.ProductAggregator(self.first.neighbours(count), self.second.neighbours(count))

    def agents(self, count: Count, /) -> Aggregator[tuple[A, B]]:
        return pairs.ProductAggregator(self.first.agents(count), self.second.agents(count))

    def quantifier(self, count: Count, /) -> Aggregator[tuple[A, B]] | None:
        first, second = self.first.quantifier(count), self.second.quantifier(count)
        return pairs.ProductAggregator(first, second) if first and second else None

    @property
    def folds(self) -> Folds[tuple[A, B]]:
        first: Folds[A] = folds_of(self.first)
        second: Folds[B] = folds_of(self.second)
        return Folds(
            **{
                place: pairs.ProductAggregator(
                    first.at(place, self.first.algebra), second.at(place, self.second.algebra)
                )
                for place in first.own.keys() | second.own.keys()
            }
        )

    @property
    def claims(self) -> Set[str]:
        """The first half's claims about the verdict, and the other claims that both make."""
        return frozenset(self.first.claims) & (_ABOUT_THE_VERDICT | set(self.second.claims))

    @property
    def name(self) -> str:
        return f"product({self.first.name}, {self.second.name})"

    @property
    def unknown(self) -> tuple[A, B] | None:
        first, second = self.first.unknown, self.second.unknown
        return None if first is None or second is None else (first, second)

    def inconclusive(self, value: tuple[A, B], /) -> bool:
        return self.first.inconclusive(value[0])

    @property
    def weighs_edges(self) -> bool:
        return self.first.weighs_edges

    @property
    def weighs_routes(self) -> bool:
        return self.first.weighs_routes

    def mark(self, value: tuple[A, B], agent: AgentId, step: int, /) -> tuple[A, B]:
        return self.first.mark(value[0], agent, step), self.second.mark(value[1], agent, step)


@overload
def product(first: Semantics[A], second: Semantics[B], /) -> Semantics[tuple[A, B]]: ...
@overload
def product(
    first: DeMorganAlgebra[A], second: DeMorganAlgebra[B], /
) -> DeMorganAlgebra[tuple[A, B]]: ...
@overload
def product(first: Semiring[A], second: Semiring[B], /) -> Semiring[tuple[A, B]]: ...
@overload
def product(
    first: Accumulator[K, M], second: Accumulator[K, N], /
) -> Accumulator[K, tuple[M, N]]: ...
@overload
def product(first: Monoid[M], second: Monoid[N], /) -> Monoid[tuple[M, N]]: ...
@overload
def product(
    first: Readout[M, A], second: Readout[N, B], /
) -> Readout[tuple[M, N], tuple[A, B]]: ...
@overload
def product(
    first: Semantics[A], second: Semantics[B], third: Semantics[K], /
) -> Semantics[tuple[A, B, K]]: ...
@overload
def product(
    first: Semiring[A], second: Semiring[B], third: Semiring[K], /
) -> Semiring[tuple[A, B, K]]: ...
@overload
def product(first: K, second: K, third: K, /, *more: K) -> K: ...
def product(first: object, second: object, /, *more: object) -> object:
    """Structures of one kind, side by side. Of semantics, the first gives the verdict."""
    for kind in (each for each in (first, second, *more) if isinstance(each, type)):
        raise StlgoError(f"product got the class {kind.__name__}: add (), as in minmax()")
    *early, last, whole = first, second, *more
    whole = _pair(last, whole)
    for at in reversed(range(len(early))):
        whole = _flattened(_pair(early[at], whole), (first, second, *more)[at:])
    return whole


def _flattened(pair: Any, factors: tuple[Any, ...]) -> object:
    """Any: `_pair` has seen that they are all of one kind."""
    if isinstance(pair, Semantics):
        return FlatSemantics(pair, f"product({', '.join(each.name for each in factors)})")
    if isinstance(pair, Semiring):
        return tuples.flat_algebra(pair)
    if isinstance(pair, Accumulator):
        return tuples.FlatAccumulator(pair)
    return tuples.FlatMonoid(pair) if isinstance(pair, Monoid) else tuples.FlatReadout(pair)


def _pair(first: object, second: object) -> object:
    if isinstance(first, Semantics) and isinstance(second, Semantics):
        return ProductSemantics(first, second)
    if isinstance(first, Semiring) and isinstance(second, Semiring):
        return pairs.product_algebra(first, second)
    if isinstance(first, Accumulator) and isinstance(second, Accumulator):
        return pairs.ProductAccumulator(first, second)
    if isinstance(first, Monoid) and isinstance(second, Monoid):
        return pairs.ProductMonoid(first, second)
    if isinstance(first, Readout) and isinstance(second, Readout):
        return pairs.ProductReadout(first, second)
    raise StlgoError(
        f"there is no product of {type(first).__name__} and {type(second).__name__}: give two "
        "semantics, two algebras, two accumulators, two monoids or two readouts"
    )
