"""Whether a layer fits a semantics. Types cannot tell: margins, costs and chances are floats."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Never, TypeVar

from ..algebra import Aggregator, Count, Readout
from ..algebra.aggregators import as_aggregator
from ..algebra.carriers import close
from ..algebra.claims import own_claims
from ..algebra.records import leaves
from ..logic import StlgoError, StlgoWarning
from .definition import Semantics

K = TypeVar("K")
Family = Callable[[Count], Aggregator[K] | Readout[Never, K]]
"""From a count to an aggregator, or to one object that is both accumulator and readout."""

_MARGINS = (0.0, 0.25, 1.0, 100.0)


def owner_of(layer: object) -> object:
    """A method such as `hybrid().neighbours` stands for its semantics."""
    owner = getattr(layer, "__self__", None)
    return owner if isinstance(owner, Semantics) else layer


def check_fit(base: Semantics[K], layer: Semantics[K] | Family[K], place: str) -> None:
    """Refuse, or warn of, a layer that would read the base's values as something else."""
    if not isinstance(base, Semantics):
        raise StlgoError(f"the base must be a Semantics, such as minmax(), but got {base!r}")
    if isinstance(owner := owner_of(layer), Semantics):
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
