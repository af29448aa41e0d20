"""The laws that a product or a `two_sided` has from its parts.

Each rule here is a theorem about all algebras, so a part's proof is a proof of the whole.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from attrs import frozen

from ..algebra import COMMUTATIVE_SEMIRING, MONOTONE
from ..algebra.products import ProductDeMorgan, ProductSemiring
from ..algebra.sides import TWIST_NEEDS, Twist
from ..instances.witness_sets import Implicants
from ..semantics import Folds, Semantics
from ..semantics.layering import Derived
from ..semantics.pairing import ProductSemantics
from ..semantics.sides import TwoSided
from ..semantics.tuples import FlatSemantics

OF_THE_VERDICT = ("sound", "complete", "commutes", "end_to_end", "quantifiers", "marking")
_OF_A_COUNT = ("fold_associative", "fold_identity", "fold_commutative", "order_independent")
_SEMIRING = sorted(COMMUTATIVE_SEMIRING - {"semimodule"})
_EVERY_COUNT = "for every count and any number of neighbours"

Needs: TypeAlias = Sequence[tuple[int, Collection[str]]]
"""For some of the parts, each by its position, the laws that it has to keep."""


class Rule(NamedTuple):
    """How a law of the whole follows from laws of its parts."""

    needs: Needs
    scope: str = ""
    """For what it is then proved, where that is less than its parts' laws are proved for."""


@frozen
class _AlgebraAlone(Derived[Any]):
    """A semantics without its own aggregators, as `two_sided` takes it. Any: of any values."""

    neighbours, agents, quantifier = Semantics.neighbours, Semantics.agents, Semantics.quantifier

    @property
    def folds(self) -> Folds[Any]:
        return Folds()


def parts_of(whole: object) -> Sequence[object]:
    """The structures that one of our combinators was given. A subclass may do more than combine."""
    given: Any = whole  # Any: it is told by its exact type
    if type(whole) in (ProductSemantics, ProductSemiring, ProductDeMorgan):
        return given.first, given.second
    if type(whole) is TwoSided:
        return [_AlgebraAlone(given.base)]
    if type(whole) in (Twist, FlatSemantics):
        return [given.inner]
    return [given.base] if type(whole) is Implicants else []


def rule_for(whole: object, law: str) -> Rule | None:
    """How a law follows from the whole's parts. None if it does not, or there are no parts."""
    if type(whole) in (TwoSided, Twist):
        return _OF_TWO_SIDES.get(law)
    parts = range(len(parts_of(whole)))
    if not parts or law.startswith("bulk_"):
        return None
    return Rule([(at, [law]) for at in (parts[:1] if law in OF_THE_VERDICT else parts)])


# `quantifiers` says that the verdict turns ⊕ into `or` and ⊗ into `and`. Then exactly one side of
# each value is satisfied, so swapping them is `not`.
_EXACT = Rule([(0, [*_SEMIRING, "quantifiers", "marking"])], _EVERY_COUNT)
_OF_TWO_SIDES: Mapping[str, Rule] = {
    **{law: Rule([(0, sorted(needs))]) for law, needs in TWIST_NEEDS.items()},
    **dict.fromkeys(_OF_A_COUNT, Rule([(0, _SEMIRING)], _EVERY_COUNT)),
    **dict.fromkeys(("sound", "complete", "commutes", "end_to_end"), _EXACT),
    **dict.fromkeys(sorted(MONOTONE), Rule([(0, [*_SEMIRING, "monotone"])], _EVERY_COUNT)),
    "quantifiers": Rule([(0, ["quantifiers", "marking"])]),
    "marking": Rule([(0, ["marking"])]),
    "closed": Rule([(0, ["add_identity", "mul_identity", "closed"])], _EVERY_COUNT),
}
