"""The law that a semantics gives no values but its algebra's."""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

from hypothesis import strategies as st

from ..algebra import Count, Semiring, laws
from ..algebra.carriers import carrier_order, close, declared_carrier, margins, numerically_below
from ..algebra.protocols import has_negation
from .counts import corners, drawn, in_every_layer
from .crowds import near_constants, of_one_side, shrinker
from .replay import brief_text
from .searches import Law, Search
from .subjects import NotApplicableError, Subject


def order_of(subject: Subject) -> Callable[[object, object], bool]:
    """The order on a subject's values: as declared; by ⊕, if that is idempotent; or as numbers."""
    algebra = subject.need_semantics().algebra
    declared = declared_carrier(algebra)
    if (declared and declared.below) or subject.keeps("add_idempotent"):
        return carrier_order(algebra)
    return numerically_below


ORDER_CLAIMS = ("add_idempotent", "simple")
"""The claims that give an algebra its order, and that order its ends."""


class Extent(NamedTuple):
    """What is known of an algebra's values."""

    algebra: Semiring[object]
    members: Sequence[object] | None
    """All the values, if the carrier lists them."""
    below: Callable[[object, object], bool] | None
    """The order, if ⊥ and ⊤ are its ends."""


def extent_of(subject: Subject) -> Extent:
    algebra = subject.need_semantics().algebra
    declared, has_ends = declared_carrier(algebra), subject.keeps("simple")
    return Extent(
        algebra,
        declared.members if declared else None,
        order_of(subject) if has_ends else None,
    )


def is_a_value(extent: Extent, value: object) -> bool:
    algebra, listed, below = extent
    if listed is not None:
        return any(close(value, each) for each in listed)
    if not all(close(sides.left, sides.right) for sides in laws.closed(algebra, value)):
        return False
    return below is None or (below(algebra.zero, value) and below(value, algebra.one))


def _fault(extent: Extent, what: str, value: object) -> str | None:
    if is_a_value(extent, value):
        return None
    zero, one = map(brief_text, (extent.algebra.zero, extent.algebra.one))
    if extent.members:
        return f"{what} {brief_text(value)}, which is not in the algebra's carrier"
    return f"{what} {brief_text(value)}, which is not between ⊥ = {zero} and ⊤ = {one}. Clip it"


def _of_readouts(subject: Subject) -> Search:
    extent = extent_of(subject)

    def fault(count: Count, margins: list[float]) -> str | None:
        return _fault(extent, "it reads", subject.aggregator(count)(subject.labelled(margins)))

    directed = chain(
        corners(subject, sizes=(1.0, 20.0)), near_constants(subject), of_one_side(subject)
    )
    return Search(fault, drawn(subject), directed, effort=0.7, shrink=shrinker(subject))


def _of_connectives(subject: Subject) -> Search:
    """A finite carrier is tried whole, so what it leaves out would be left out of those proofs."""
    extent = extent_of(subject)
    if extent.members is None:
        raise NotApplicableError("its carrier is no list")

    def fault(margins: list[float]) -> str | None:
        s, (a, *others) = extent.algebra, subject.labelled(margins)
        given = [("`label` gives", a)]
        given += [("`neg` gives", s.neg(a))] if has_negation(s) else []
        for b in others:
            given += [("`add` gives", s.add(a, b)), ("`mul` gives", s.mul(a, b))]
        return next(filter(None, (_fault(extent, *each) for each in given)), None)

    near = ({"margins": [margin, margin]} for margin in subject.constants.margins)
    return Search(
        fault, st.fixed_dictionaries({"margins": st.lists(margins(), min_size=1, max_size=2)}), near
    )


LAWS = {
    "closed": Law(
        "a readout gives a value of the algebra",
        *in_every_layer(_of_readouts),
        _of_connectives,
        assumes=ORDER_CLAIMS,
    )
}
