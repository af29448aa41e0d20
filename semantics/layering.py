"""A semantics made from another, with some of its layers replaced."""

import warnings
from collections.abc import Callable, Set
from contextlib import suppress
from typing import Never, TypeAlias, TypeVar

from attrs import frozen

from ..algebra import Aggregator, Count, Readout, Semiring
from ..algebra.aggregators import as_aggregator
from ..algebra.carriers import close
from ..algebra.claims import own_claims
from ..algebra.records import leaves
from ..logic import AgentId, StlgoError, StlgoWarning
from .definition import Semantics
from .folds import PLACES, Fold, Folds, Place, folds_of

K = TypeVar("K")
Family: TypeAlias = Callable[[Count], Aggregator[K] | Readout[Never, K]]
"""From a count to an aggregator, or to one object that is both accumulator and readout."""
Layer: TypeAlias = Semantics[K] | Family[K]
"""A semantics to borrow the aggregators of, or a function or class that makes them."""

_MARGINS = (0.0, 0.25, 1.0, 100.0)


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
    def folds(self) -> Folds[K]:
        return folds_of(self.base)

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

    @property
    def weighs_routes(self) -> bool:
        return self.base.weighs_routes

    def mark(self, value: K, agent: AgentId, step: int, /) -> K:
        return self.base.mark(value, agent, step)


@frozen
class Layered(Derived[K]):
    graph_layer: Layer[K] | None
    agent_layer: Layer[K] | None
    quantifier_layer: Layer[K] | None

    def __attrs_post_init__(self) -> None:
        for place, layer in self._replaced.items():
            _check_fit(self.base, layer, place)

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
        layers = map(_owner_of, self._replaced.values())
        return own_claims(self.base).intersection(*map(own_claims, layers))

    @property
    def weighs_edges(self) -> bool:
        layer = _owner_of(self.graph_layer)
        return self.base.weighs_edges or (isinstance(layer, Semantics) and layer.weighs_edges)

    @property
    def name(self) -> str:
        changes = (f"{name}={_name_of(layer)}" for name, layer in self._replaced.items())
        return f"layered({', '.join([self.base.name, *changes])})"


@frozen
class Refolded(Derived[K]):
    """`base`, with another fold for one connective or temporal operator."""

    place: Place
    layer: Semantics[K] | Fold[K]

    def __attrs_post_init__(self) -> None:
        if isinstance(self.layer, Semantics):
            _check_fit(self.base, self.layer, self.place)
        folds_of(self)  # refuses what is no aggregator

    @property
    def folds(self) -> Folds[K]:
        layer, own = self.layer, super().folds.own
        if isinstance(layer, Semantics):
            lent: Folds[K] = folds_of(layer)
            layer = lent.at(self.place, layer.algebra)
        return Folds(**{**own, self.place: layer})

    @property
    def claims(self) -> Set[str]:
        return own_claims(self.base) & own_claims(self.layer)

    @property
    def name(self) -> str:
        return f"layered({self.base.name}, {self.place}={_name_of(self.layer)})"


def _name_of(layer: object) -> str:
    if isinstance(layer, Semantics):
        return layer.name
    if isinstance(layer, (Aggregator, Readout)) and not isinstance(layer, type):
        return type(getattr(layer, "accumulator", layer)).__name__
    return getattr(layer, "__name__", "a function")


def _over_agents(layer: Layer[K], count: Count) -> Aggregator[K]:
    return as_aggregator((layer.agents if isinstance(layer, Semantics) else layer)(count))


def layered(
    base: Semantics[K],
    *,
    neighbours: Layer[K] | None = None,
    agents: Layer[K] | None = None,
    quantifiers: Layer[K] | None = None,
    conjunction: Semantics[K] | Fold[K] | None = None,
    disjunction: Semantics[K] | Fold[K] | None = None,
    always: Semantics[K] | Fold[K] | None = None,
    eventually: Semantics[K] | Fold[K] | None = None,
) -> Semantics[K]:
    """`base`, with other aggregators where they are given.

    `neighbours` serves `in` and `out`, `agents` serves `agents[lo,hi]` and `steps[lo,hi]`, and
    `quantifiers` serves `exists` and `forall`, as "at least one" and "at least all". The other
    four are as in `Folds`. Any of them may be a semantics, whose own is then borrowed.
    """
    folds = zip(PLACES, (conjunction, disjunction, always, eventually), strict=True)
    given = [(place, fold) for place, fold in folds if fold is not None]
    whole: Semantics[K] = Layered(base, neighbours, agents, quantifiers)
    if given and not (neighbours or agents or quantifiers):
        whole = base
    for place, fold in given:
        whole = Refolded(whole, place, fold)
    return whole


# Whether a layer fits its base. Types cannot tell: margins, costs and chances are all floats.


def _owner_of(layer: object) -> object:
    """A method such as `hybrid().neighbours` stands for its semantics."""
    owner = getattr(layer, "__self__", None)
    return owner if isinstance(owner, Semantics) else layer


def _check_fit(base: Semantics[K], layer: Semantics[K] | Family[K], place: str) -> None:
    """Refuse, or warn of, a layer that would read the base's values as something else."""
    if not isinstance(base, Semantics):
        raise StlgoError(f"the base must be a Semantics, such as minmax(), but got {base!r}")
    if isinstance(owner := _owner_of(layer), Semantics):
        if not _values_mean_the_same(base, owner):
            raise StlgoError(
                f"{owner.name} cannot count {place} for {base.name}: their values differ in kind, "
                "in ⊥ and ⊤, or in which are satisfied. Choose two with the same values, or run "
                "both side by side with stlgo.product"
            )
    elif isinstance(owner, type) and issubclass(owner, Semantics):
        raise StlgoError(f"{place}= got the class {owner.__name__}: add () to make the semantics")
    elif isinstance(layer, (Aggregator, Semantics)) or not callable(layer):
        raise StlgoError(
            f"{place}= needs an aggregator for every count, not just this {type(layer).__name__}. "
            "Give its class, or a function from a Count to it"
        )
    elif "sound" in own_claims(layer) and _mistakes_values_for_margins(base, layer):
        slip = (
            f"{place}= finds a satisfied one among violated values of {base.name}. It gets that "
            "semantics' values, not margins: use minmax() as the base, or rewrite `lift` and `read`"
        )
        warnings.warn(slip, StlgoWarning, stacklevel=5)


def _values_mean_the_same(a: Semantics[K], b: Semantics[K]) -> bool:
    ends, other_ends = ((each.algebra.zero, each.algebra.one) for each in (a, b))
    if not close(ends, other_ends):
        return False
    pairs = zip(leaves(ends), leaves(other_ends), strict=False)
    if any(isinstance(x, bool) != isinstance(y, bool) for x, y in pairs):  # as False == 0
        return False
    values = [each.label(sign * size) for each in (a, b) for sign in (1, -1) for size in _MARGINS]
    return all(a.verdict(value) == b.verdict(value) for value in values)


def _mistakes_values_for_margins(base: Semantics[K], family: Family[K]) -> bool:
    with suppress(Exception):  # any other fault is reported where it matters
        violated, at_least_one = base.label(-1.0), as_aggregator(family(Count(1)))
        return violated != -1.0 and any(base.verdict(at_least_one([violated] * n)) for n in (1, 3))
    return False
