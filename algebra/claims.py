"""The names of the laws, in the sets that structures claim."""

from collections.abc import Set
from functools import partial

from .protocols import K, Semiring, has_negation

SEMIRING = frozenset(
    {
        "add_associative",
        "add_identity",
        "add_commutative",
        "mul_associative",
        "mul_identity",
        "distributive",
        "annihilation",
        "semimodule",
    }
)
COMMUTATIVE_SEMIRING = SEMIRING | {"mul_commutative"}
LATTICE = COMMUTATIVE_SEMIRING | {"add_idempotent", "mul_idempotent", "simple", "absorption"}
NEGATION = frozenset({"involution", "de_morgan"})
DE_MORGAN = LATTICE | NEGATION

EXACT = frozenset({"sound", "complete"})
"""The verdict is the Boolean one."""
MONOTONE = frozenset({"monotone", "monotone_fold", "monotone_readout"})
"""Theorem 1 on [k,inf], with its premises."""


def algebra_claims(algebra: Semiring[K]) -> Set[str]:
    """An algebra's `claims`. Without any: De Morgan if it has `neg`, else commutative semiring."""
    default = DE_MORGAN if has_negation(algebra) else COMMUTATIVE_SEMIRING
    return frozenset(getattr(algebra, "claims", default))


def own_claims(counting: object) -> frozenset[str]:
    """The `claims` of a semantics, or of what makes aggregators. Without any, it is exact."""
    owner = counting.func if isinstance(counting, partial) else counting
    claims = getattr(counting, "claims", getattr(owner, "claims", EXACT))
    return frozenset([claims] if isinstance(claims, str) else claims)
