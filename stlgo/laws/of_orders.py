"""How an aggregator moves when its neighbours do: Theorem 1, its premises, and continuity."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, cycle
from typing import TypeAlias, cast

from hypothesis import strategies as st

from ..algebra import Aggregator, Count, laws
from ..algebra.carriers import margins, state_order
from ..instances import maximum
from .comparing import Relation, Sides, Skip, SkippedError, mismatch, narrows
from .counts import ORDINARY_SIZES, corners, drawn, in_every_layer
from .crowds import falls
from .of_carriers import ORDER_CLAIMS, order_of
from .of_folds import PREMISES
from .searches import Example, Law, Search, Searcher
from .subjects import NotApplicableError, Subject, counts_by_default

_HAIR, _THICK_HAIR = 1e-90, 1e-80

Ordered: TypeAlias = tuple[Sides[object], Relation[object] | None]
"""A law's sides, with the order on them if it is not that of the carrier."""


def _operator(f: Aggregator[object], low: list[object], high: list[object]) -> Ordered:
    return laws.monotone(f, low, high), None


def _fold(f: Aggregator[object], low: list[object], high: list[object]) -> Ordered:
    return laws.monotone_fold(f.accumulator, low, high), state_order(f.accumulator)


def _readout(f: Aggregator[object], low: list[object], high: list[object]) -> Ordered:
    """The two states may lie either way round, as the fold need not be monotone."""
    states, below = laws.monotone_fold(f.accumulator, low, high), state_order(f.accumulator)
    pairs = (states.left, states.right), (states.right, states.left)
    # Tied states meet the premise, but may differ by a rounding that a steep readout magnifies.
    rising = [(a, a if below(b, a) else b) for a, b in pairs if below(a, b)]
    return tuple(laws.monotone_readout(f.readout, a, b) for a, b in rising), None


def _under_a_rise(law: Callable[..., Ordered], bounded: bool | None) -> tuple[Searcher, ...]:
    """The searches against a law that compares a neighbourhood with one of higher margins."""

    def search(subject: Subject) -> Search:
        below = subject.carrier.below or order_of(subject)
        is_by_coefficients = law is not _operator and counts_by_default(
            subject.semantics, subject.layer
        )
        if is_by_coefficients and "add_idempotent" in subject.refuted:
            raise NotApplicableError(
                "the order of its states rests on `add_idempotent`, which is refuted"
            )

        def fault(count: Count, margins: list[float], raised: list[float]) -> str | None:
            low, high = subject.labelled(margins), subject.labelled(raised)
            sides, own_order = law(subject.aggregator(count), low, high)
            return mismatch(sides, margins + raised, below=own_order or below)

        floors = st.lists(st.none() | margins(), min_size=1, max_size=4)
        examples = st.builds(_raised, drawn(subject, bounded), floors)
        crowds = falls(subject, bounded, below) if law is _operator else ()
        return Search(fault, examples, chain(_raised_corners(subject, bounded), crowds))

    return in_every_layer(search)


def _raised_corners(subject: Subject, bounded: bool | None) -> Iterator[Example]:
    yield from (_raised(each, [1.0]) for each in corners(subject, bounded, ORDINARY_SIZES))
    # Between the two zeros no input has a size, so no fall is small enough to be rounding.
    yield from (_raised(each, [0.0]) for each in corners(subject, bounded, [0.0]))
    for each in corners(subject, bounded, [1.0]):
        rest = cast(list[float], each["margins"])  # cast: examples are plain dictionaries
        yield {**each, "margins": [20.0, *rest], "raised": [math.inf, *rest]}


def _raised(example: Example, floors: Sequence[float | None]) -> Example:
    """The example, with its margins also lifted to the floors in turn."""
    before = cast(list[float], example["margins"])  # cast: examples are plain dictionaries
    turns = zip(before, cycle(floors), strict=False)
    return {**example, "raised": [r if floor is None else maximum(r, floor) for r, floor in turns]}


def _continuous(subject: Subject) -> Search:
    """The search for a jump in the value, as one neighbour's margin crosses zero."""
    subject.need_semantics()

    def fault(count: Count, margins: list[float]) -> str | None:
        def across(hair: float) -> laws.Near[object]:
            *others, under = subject.labelled([*margins, -hair])
            *_, over = subject.labelled([*margins, hair])
            return laws.continuous(subject.aggregator(count), others, under, over)

        if any(0 < abs(margin) <= _THICK_HAIR for margin in margins):
            raise SkippedError(Skip.PREMISE)  # it would cross that neighbour as well as zero
        sides = across(_HAIR)
        jump = None if narrows(across(_THICK_HAIR), sides) else mismatch(sides, margins)
        return jump and f"as one more neighbour crosses zero, {jump}"

    return Search(fault, drawn(subject), corners(subject, sizes=ORDINARY_SIZES))


LAWS = {
    "monotone_fold": Law(
        "higher neighbours give a higher state",
        *_under_a_rise(_fold, bounded=None),
        assumes=ORDER_CLAIMS,
    ),
    "monotone_readout": Law(
        "a higher state gives a higher value, on [k,inf]",
        *_under_a_rise(_readout, bounded=False),
        assumes=ORDER_CLAIMS,
    ),
    "monotone": Law(
        "Theorem 1: higher neighbours give a higher value, on [k,inf]",
        *_under_a_rise(_operator, bounded=False),
        premises=PREMISES,
        assumes=ORDER_CLAIMS,
    ),
    "monotone_bounded": Law(
        "the same under an upper bound",
        *_under_a_rise(_operator, bounded=True),
        premises=PREMISES,
        assumes=ORDER_CLAIMS,
    ),
    "continuous": Law(
        "no jump when a neighbour crosses the threshold", *in_every_layer(_continuous)
    ),
}
