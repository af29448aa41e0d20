"""Aggregators for the connectives and for time, in place of the algebra's two monoids."""

import warnings
from collections.abc import Callable
from inspect import getattr_static
from typing import Generic, Literal, Never, TypeAlias, TypeVar, get_args

from ..algebra import Aggregator, Readout, Semiring, aggregator
from ..algebra.aggregators import Every, Some, as_aggregator
from ..algebra.duals import dual_aggregator
from ..logic import StlgoError, StlgoWarning

K = TypeVar("K")
Fold: TypeAlias = Aggregator[K] | Readout[Never, K]
"""An aggregator, or one object that is both accumulator and readout."""
Place: TypeAlias = Literal["conjunction", "disjunction", "always", "eventually"]
PLACES: tuple[Place, ...] = get_args(Place)
ALL_OF: tuple[Place, ...] = ("conjunction", "always")
"""These mean "all of n". The other two mean "at least one"."""


class Folds(Generic[K]):
    """Set it as the `folds` of a semantics. What is left out stays the algebra's ⊗ or ⊕.

    `conjunction` folds a whole chain `a and b and c`, and `disjunction` one of `or`.
    `always` serves `historically` too, and `eventually` serves `once`. `p until q` is the
    `eventually` over u of the conjunction of q(u) with the `always` of p from now to u.
    """

    def __init__(
        self,
        *,
        conjunction: Fold[K] | None = None,
        disjunction: Fold[K] | None = None,
        always: Fold[K] | None = None,
        eventually: Fold[K] | None = None,
    ) -> None:
        given = zip(PLACES, (conjunction, disjunction, always, eventually), strict=True)
        self.own: dict[Place, Aggregator[K]] = {
            place: as_aggregator(fold) for place, fold in given if fold is not None
        }

    @classmethod
    def de_morgan(cls, all_of: Fold[K], neg: Callable[[K], K]) -> "Folds[K]":
        """`all_of` for `and` and `always`, and "not all not" for `or` and `eventually`."""
        any_of = dual_aggregator(as_aggregator(all_of), neg)
        return cls(conjunction=all_of, always=all_of, disjunction=any_of, eventually=any_of)

    def at(self, place: Place, algebra: Semiring[K]) -> Aggregator[K]:
        """Its own, or else the algebra's."""
        monoid = Every(algebra) if place in ALL_OF else Some(algebra)
        return self.own.get(place) or aggregator(monoid, monoid)


def folds_of(semantics: object) -> Folds[K]:
    """Only a `Folds` counts: a subclass may have had another use for the name."""
    if getattr_static(semantics, "folds", None) is None:
        return Folds()
    given = semantics.folds  # type: ignore[attr-defined]  # it was just seen
    if "Folds" in getattr(getattr(given, "__code__", None), "co_names", ()):
        raise StlgoError(f"{type(semantics).__name__}.folds must be a value: make it a @property")
    return given if isinstance(given, Folds) else Folds()


def warn_of_stray_folds(subclass: type) -> None:
    """An aggregator that is set on the class itself would be passed over in silence."""
    if "__attrs_attrs__" not in vars(subclass):
        for place in PLACES:
            if isinstance(vars(subclass).get(place), (Aggregator, Readout)):
                advice = f"Write `folds = stlgo.Folds({place}=…)`"
                slip = f"{subclass.__name__}.{place} is not used. {advice}"
                warnings.warn(slip, StlgoWarning, stacklevel=4)
    given = vars(subclass).get("folds") if "__attrs_attrs__" not in vars(subclass) else None
    is_by_place = isinstance(given, dict) and any(place in given for place in PLACES)
    if is_by_place or isinstance(given, (Aggregator, Readout)):
        slip = f"{subclass.__name__}.folds is not used. Write `folds = stlgo.Folds(always=…)`"
        warnings.warn(slip, StlgoWarning, stacklevel=4)
