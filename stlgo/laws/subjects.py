"""What is being checked, in one shape whatever was handed in."""

from collections.abc import Callable, Sequence, Set
from inspect import signature
from typing import Literal, TypeAlias, TypeVar, cast

from attrs import evolve, frozen
from hypothesis import strategies as st

from ..algebra import Accumulator, Aggregator, Carrier, Count, Monoid, Readout, Semiring, aggregator
from ..algebra.carriers import declared_carrier, margins
from ..algebra.claims import EXACT, algebra_claims
from ..algebra.errors import NoNegationError
from ..instances import Robustness
from ..logic import StlgoError
from ..semantics import Semantics, layered
from ..semantics.definition import quantifies_by_counting

K = TypeVar("K")
Values: TypeAlias = Sequence[K] | st.SearchStrategy[K]
Layer: TypeAlias = Literal["neighbours", "agents", "quantifier"]
"""The members of a semantics that give aggregators."""

_OF_EVERY_MONOID = frozenset({"fold_associative", "fold_identity"})
_OF_EVERY_ACCUMULATOR = _OF_EVERY_MONOID | {"fold_commutative"}
_OF_EVERY_AGGREGATOR = _OF_EVERY_ACCUMULATOR | {"order_independent", "bulk_fold"}
_OF_EVERY_SEMANTICS = _OF_EVERY_AGGREGATOR | {"bulk_algebra", "bulk_labels"}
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
    monoid: Monoid[object] | None = None
    """A monoid or accumulator handed in alone."""
    semantics: Semantics[object] | None = None
    """For an aggregator, a semantics that counts with it."""
    layer: Layer = "neighbours"
    count: Count | None = None
    """The only interval that the aggregator is meant for."""
    knows_count: bool = True

    def need_algebra(self) -> Semiring[object]:
        if self.algebra is None:
            raise NotApplicableError("it is not an algebra")
        return self.algebra

    def need_semantics(self) -> Semantics[object]:
        if self.semantics is None:
            raise NotApplicableError("it has no readout and verdict")
        return self.semantics

    def at(self, layer: Layer) -> "Subject":
        """The same semantics, to be checked on another of its aggregators."""
        semantics, _ = self.need_semantics(), self.need_algebra()
        if layer == "agents" and getattr(semantics.agents, "__func__", None) is Semantics.agents:
            raise NotApplicableError("it counts agents as it counts neighbours")
        if layer == "quantifier" and not quantifies_by_counting(semantics):
            raise NotApplicableError("it quantifies with ⊕ and ⊗")
        return evolve(self, layer=layer)

    def aggregator(self, count: Count) -> Aggregator[object]:
        made: Aggregator[object] = getattr(self.need_semantics(), self.layer)(count)
        return made

    def takes_upper_bounds(self) -> bool:
        self.need_semantics()
        try:
            self.aggregator(self.count or Count(1, 2))
        except NoNegationError:
            return False
        except Exception:  # any other fault is reported by the law that meets it
            pass
        return self.layer != "quantifier"


def subject_of(
    given: object,
    values: Values[K] | None,
    equal: Callable[[K, K], bool] | None,
    count: Count | None,
    over: Semantics[K] | None,
) -> Subject:
    """The arguments are those of `check`."""
    if isinstance(given, type) and not _takes_count(given):
        given = given()
    name = getattr(given, "__name__", type(given).__name__)
    base = cast(Semantics[object], over or Robustness())  # cast: see Subject

    def carrier(known: Carrier[object] | None) -> Carrier[object]:
        if values is not None:
            known = evolve(known, values=values) if known else Carrier(values)
        if known is None:
            raise StlgoError(
                f"{name} needs values to be checked on. Give it `carrier = "
                "stlgo.Carrier(a Hypothesis strategy, or a list of all values)`, or pass values="
            )
        # cast: see Subject
        return evolve(known, equal=cast(Callable[..., bool], equal)) if equal else known

    match given:
        case Semantics(name=name, algebra=algebra):
            claims = _OF_EVERY_SEMANTICS | _own_claims(given) | algebra_claims(algebra)
            claims |= _FOLLOW_FROM_EXACT if claims >= EXACT else set()
            known = carrier(_values_of(given))
            return Subject(name, claims, known, algebra, semantics=given, count=count)
        case Semiring():
            truths = Carrier[object]([False, True]) if type(given.zero) is bool else None
            claims = frozenset({"bulk_algebra", *algebra_claims(given)})
            return Subject(name, claims, carrier(declared_carrier(given) or truths), given)
        case Accumulator() if not isinstance(given, (type, Readout)):
            return Subject(name, _OF_EVERY_ACCUMULATOR, carrier(_values_of(base)), monoid=given)
        case Monoid() if not isinstance(given, (type, Readout)):
            known = carrier(declared_carrier(given))
            return Subject(name, _OF_EVERY_MONOID, known, monoid=given)

    family, knows_count = _as_family(given, name), count is not None or _is_family(given)
    return Subject(
        name,
        _OF_EVERY_AGGREGATOR | (_own_claims(given) if knows_count else set()),
        carrier(_values_of(base)),
        semantics=layered(base, neighbours=family),
        count=count,
        knows_count=knows_count,
    )


def _takes_count(kind: type) -> bool:
    return hasattr(kind, "lift") and hasattr(kind, "read") and bool(signature(kind).parameters)


def _is_family(given: object) -> bool:
    """Whether it is called with a count to give the aggregator, rather than being one."""
    return isinstance(given, type) or not isinstance(given, (Aggregator, Accumulator))


def _as_family(given: object, name: str) -> Callable[[Count], Aggregator[object]]:
    if not _is_family(given):
        return lambda count: _as_aggregator(given)
    if not callable(given):
        raise StlgoError(
            f"{name} is nothing that has laws. Give an algebra, an accumulator, aggregator("
            "accumulator, readout), a function from a Count to one of those, or a Semantics"
        )
    return lambda count: _as_aggregator(given(count))


def _as_aggregator(made: object) -> Aggregator[object]:
    if isinstance(made, Aggregator):
        return made
    if isinstance(made, Accumulator) and isinstance(made, Readout):
        return aggregator(made, made)
    raise StlgoError(f"expected aggregator(accumulator, readout), but got {type(made).__name__}")


def _own_claims(given: object) -> frozenset[str]:
    claims = getattr(given, "claims", EXACT)
    return frozenset([claims] if isinstance(claims, str) else claims)


def _values_of(semantics: Semantics[object]) -> Carrier[object]:
    """The algebra's own carrier; or else the values that small formulas can have."""
    algebra = semantics.algebra
    if declared := declared_carrier(algebra):
        return declared
    atoms = margins().map(semantics.label) | st.sampled_from([algebra.zero, algebra.one])
    negated = [atoms.map(algebra.neg)] if hasattr(algebra, "neg") else []
    joined = (st.builds(operation, atoms, atoms) for operation in (algebra.add, algebra.mul))
    return Carrier(st.one_of(atoms, *joined, *negated))
