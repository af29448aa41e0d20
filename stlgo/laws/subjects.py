"""What is being checked, in one shape whatever was handed in."""

from collections.abc import Callable, Sequence, Set
from inspect import signature
from typing import cast

import attrs
from attrs import frozen
from hypothesis import strategies as st

from ..algebra import Accumulator, Aggregator, Carrier, Count, Monoid, Readout, Semiring, aggregator
from ..algebra.carriers import declared_carrier, margins
from ..algebra.claims import EXACT, algebra_claims
from ..algebra.errors import NoNegationError
from ..instances import Robustness
from ..logic import StlgoError
from ..semantics import Semantics, layered

MONOID_LAWS = frozenset({"fold_associative", "fold_identity"})
FOLD_LAWS = MONOID_LAWS | {"fold_commutative"}
_EVERY_AGGREGATOR = FOLD_LAWS | {"order_independent", "bulk_fold"}
_FOLLOW_FROM_EXACT = {"end_to_end", "quantifiers", "commutes"}


class NotApplicableError(Exception):
    """A law does not speak of this subject. The message says why."""


@frozen
class Subject:
    """Values are typed `object`: the checker only hands them from one member to another."""

    name: str
    claims: Set[str]
    carrier: Carrier[object]
    algebra: Semiring[object] | None = None
    semantics: Semantics[object] | None = None
    """For an aggregator, a semantics that counts with it."""
    count: Count | None = None
    """The only interval that the aggregator is meant for."""
    monoid: Monoid[object] | None = None
    """A monoid or accumulator handed in alone."""
    knows_count: bool = True

    def need_algebra(self) -> Semiring[object]:
        if self.algebra is None:
            raise NotApplicableError("it is not an algebra")
        return self.algebra

    def need_semantics(self) -> Semantics[object]:
        if self.semantics is None:
            raise NotApplicableError("it has no readout and verdict")
        return self.semantics

    def takes_upper_bounds(self) -> bool:
        try:
            self.need_semantics().neighbours(self.count or Count(1, 2))
        except NoNegationError:
            return False
        except NotApplicableError:
            raise
        except Exception:  # any other fault is reported by the law that meets it
            return True
        return True


def subject_of(
    given: object,
    values: Sequence[object] | st.SearchStrategy[object] | None,
    equal: Callable[..., bool] | None,
    count: Count | None,
    over: Semantics[object] | None,
) -> Subject:
    def carrier(known: Carrier[object] | None) -> Carrier[object]:
        if values is not None:
            known = attrs.evolve(known, values=values) if known else Carrier(values)
        if known is None:
            raise StlgoError(
                f"{type(given).__name__} needs values to be checked on. Give it `carrier = "
                "stlgo.Carrier(a Hypothesis strategy, or a list of all values)`, or pass values="
            )
        return attrs.evolve(known, equal=equal) if equal else known

    if isinstance(given, type) and not _takes_count(given):
        given = given()
    name = getattr(given, "__name__", type(given).__name__)
    if isinstance(given, Semantics):
        claims = _EVERY_AGGREGATOR | {"bulk_algebra", "bulk_labels"} | _own_claims(given)
        claims |= algebra_claims(given.algebra) | (_FOLLOW_FROM_EXACT if claims >= EXACT else set())
        return Subject(given.name, claims, carrier(_values_of(given)), given.algebra, given, count)
    if isinstance(given, Semiring):
        known = declared_carrier(given) or (
            Carrier[object]([False, True]) if type(given.zero) is bool else None
        )
        return Subject(name, algebra_claims(given) | {"bulk_algebra"}, carrier(known), given)

    base = over or cast(Semantics[object], Robustness())  # cast: see Subject
    if isinstance(given, Monoid) and not isinstance(given, (type, Readout)):
        if isinstance(given, Accumulator):
            return Subject(name, FOLD_LAWS, carrier(_values_of(base)), monoid=given)
        return Subject(name, MONOID_LAWS, carrier(getattr(given, "carrier", None)), monoid=given)
    if not callable(given) and not isinstance(given, Accumulator):
        raise StlgoError(
            f"{name} is nothing that has laws. Give an algebra, an accumulator, aggregator("
            "accumulator, readout), a function from a Count to one of those, or a Semantics"
        )
    is_family = isinstance(given, type) or not isinstance(given, (Aggregator, Accumulator))
    make = cast(Callable[[Count], object], given)  # cast: called only if `is_family`
    semantics = layered(
        base, neighbours=lambda count: _as_aggregator(make(count) if is_family else given)
    )
    knows_count = is_family or count is not None
    claims = _EVERY_AGGREGATOR | (_own_claims(given) if knows_count else set())
    return Subject(
        name, claims, carrier(_values_of(base)), None, semantics, count, None, knows_count
    )


def _takes_count(kind: type) -> bool:
    return hasattr(kind, "lift") and hasattr(kind, "read") and bool(signature(kind).parameters)


def _own_claims(given: object) -> frozenset[str]:
    claims = getattr(given, "claims", EXACT)
    return frozenset([claims] if isinstance(claims, str) else claims)


def _as_aggregator(made: object) -> Aggregator[object]:
    if isinstance(made, Aggregator):
        return made
    if isinstance(made, Accumulator) and isinstance(made, Readout):
        return aggregator(made, made)
    raise StlgoError(f"expected aggregator(accumulator, readout), but got {type(made).__name__}")


def _values_of(semantics: Semantics[object]) -> Carrier[object]:
    """The algebra's own carrier; or else the values that small formulas can have."""
    algebra = semantics.algebra
    if declared := declared_carrier(algebra):
        return declared
    atoms = margins().map(semantics.label) | st.sampled_from([algebra.zero, algebra.one])
    negated = [atoms.map(algebra.neg)] if hasattr(algebra, "neg") else []
    joined = (st.builds(operation, atoms, atoms) for operation in (algebra.add, algebra.mul))
    return Carrier(st.one_of(atoms, *joined, *negated))
