"""Searches for the laws of an accumulator and its readout."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from inspect import signature
from itertools import cycle, product
from typing import cast

import numpy as np
from hypothesis import strategies as st

from ..algebra import EXACT, Accumulator, Count, bulk, fold, laws
from ..algebra.carriers import carrier_order, magnitudes
from ..algebra.groups import Groups
from ..algebra.mapping import state_order
from ..algebra.records import leaves
from ..algebra.storage import objects
from ..instances import maximum, satisfied
from ..semantics import Semantics
from .of_algebras import Law
from .searches import Example, Search, every_example, mismatch
from .strategies import MOST_NEIGHBOURS, count_intervals, neighbourhoods
from .subjects import NotApplicableError, Subject

_HAIR = 1e-90


def labelled(semantics: Semantics[object], margins: Sequence[float]) -> list[object]:
    """The values of neighbours 0, 1, … with these margins."""
    return [semantics.mark(semantics.label(margin), j, 0) for j, margin in enumerate(margins)]


def _counts(subject: Subject, bounded: bool | None = None) -> st.SearchStrategy[Count]:
    if subject.count:
        if bounded not in (None, subject.count.too_many is not None):
            raise NotApplicableError(f"it is checked on {subject.count} alone")
        return st.just(subject.count)
    if subject.takes_upper_bounds():
        return count_intervals(bounded=bounded)
    if bounded:
        raise NotApplicableError("it takes no upper bound")
    return count_intervals(bounded=False)


def _neighbourhoods(subject: Subject, bounded: bool | None = None) -> st.SearchStrategy[Example]:
    subject.need_semantics()
    if not subject.knows_count:
        raise NotApplicableError("give count=, or a function from a Count to the aggregator")
    return neighbourhoods(_counts(subject, bounded)).map(
        lambda drawn: {"count": drawn[0], "margins": drawn[1]}
    )


def _corners(subject: Subject, bounded: bool | None = None) -> Iterator[Example]:
    """Every way for a count to sit on or beside a bound, at each size of margin."""
    unbounded_only = bounded is False or not subject.takes_upper_bounds()
    widths = [math.inf] if unbounded_only else [0, 1] if bounded else [math.inf, 0, 1]
    counts = [Count(lo, lo + width) for lo in (0, 2, 7) for width in widths]
    sizes = (1.0, 0.0, 20.0, math.inf, 1e300, 5e-324)
    for count, size, violated in product(
        [subject.count] if subject.count else counts, sizes, (0, 2)
    ):
        for met in sorted({0, max(count.lo - 1, 0), count.lo, count.lo + 1, count.depth}):
            yield {"count": count, "margins": [size] * met + [-size] * violated}


# The fold


def _of_states(law: Callable[..., object]) -> Law:
    """`law` takes the monoid, and then states. Those are folds of values, so all are reachable."""
    names = list(signature(law).parameters)[1:]

    def search(subject: Subject) -> Search:
        values, lone, equal = subject.carrier.strategy(), subject.monoid, subject.carrier.equal
        if lone is not None and not isinstance(lone, Accumulator):
            return Search(
                lambda **states: mismatch(
                    law(lone, **states), states.values(), equal, rounding=equal is None
                ),
                st.fixed_dictionaries(dict.fromkeys(names, values)),
                everything=every_example(subject.carrier.members, names),
            )

        def fault(count: Count, **folded: list[object]) -> str | None:
            monoid = (
                lone
                if isinstance(lone, Accumulator)
                else subject.need_semantics().neighbours(count).accumulator
            )
            # One value is lifted and no more, or a wrong `empty` could hide in every state.
            states = {
                n: monoid.lift(v[0]) if len(v) == 1 else fold(monoid, v) for n, v in folded.items()
            }
            return mismatch(law(monoid, **states), map(tuple, folded.values()))

        counts = _counts(subject) if lone is None else st.just(Count(0))
        lists = dict.fromkeys(names, st.lists(values, min_size=1, max_size=4))
        return Search(fault, st.fixed_dictionaries({"count": counts, **lists}), effort=0.7)

    return search


def _order_independent(subject: Subject) -> Search:
    semantics = subject.need_semantics()

    def fault(count: Count, values: list[object]) -> str | None:
        f, shuffles = semantics.neighbours(count), (values[::-1], values[1::2] + values[::2])
        sides = tuple(laws.order_independent(f, values, shuffled) for shuffled in shuffles)
        return mismatch(sides, values, subject.carrier.equal)

    values = st.lists(subject.carrier.strategy(), min_size=2, max_size=MOST_NEIGHBOURS)
    return Search(fault, st.fixed_dictionaries({"count": _counts(subject), "values": values}))


def _bulk_equals_scalar(subject: Subject) -> Search:
    semantics = subject.need_semantics()

    def fault(count: Count, margins: list[float]) -> str | None:
        f, storage = semantics.neighbours(count), bulk(semantics.algebra).storage
        values, n = labelled(semantics, margins), len(margins)
        chosen = [range(n), range(n)[::-1], range(0), range(n // 2)]
        owner = np.repeat(np.arange(len(chosen)), list(map(len, chosen)))
        groups = Groups.of(
            len(chosen), owner, np.array([j for group in chosen for j in group], int)
        )
        together = storage.unpack(f.over(groups, storage.pack(objects(values)), storage))
        for in_bulk, group in zip(together, chosen, strict=True):
            alone = f([values[j] for j in group])
            differs = mismatch(laws.Equal(in_bulk, alone), margins, subject.carrier.equal)
            if differs or (
                subject.claims >= EXACT and semantics.verdict(in_bulk) != semantics.verdict(alone)
            ):
                given = [margins[j] for j in group]
                return f"neighbours {given} give {in_bulk!r} in bulk, but {alone!r} one by one"
        return None

    examples = neighbourhoods(_counts(subject)).map(
        lambda drawn: {"count": drawn[0], "margins": drawn[1]}
    )
    return Search(fault, examples, _corners(subject))


# Theorem 1


def _under_a_rise(part: str, bounded: bool | None) -> Law:
    """Monotonicity of the "fold", the "readout" or the whole "operator"."""

    def search(subject: Subject) -> Search:
        semantics, examples = subject.need_semantics(), _neighbourhoods(subject, bounded)
        below = subject.carrier.below or carrier_order(semantics.algebra)

        def fault(count: Count, margins: list[float], raised: list[float]) -> str | None:
            f, low, high = (
                semantics.neighbours(count),
                labelled(semantics, margins),
                labelled(semantics, raised),
            )
            if part == "operator":
                return mismatch(laws.monotone(f, low, high), margins + raised, below=below)
            states, state_below = (
                laws.monotone_fold(f.accumulator, low, high),
                state_order(f.accumulator),
            )
            if part == "fold":
                return mismatch(states, margins + raised, below=state_below)
            pairs = (states.left, states.right), (states.right, states.left)
            sides = tuple(
                laws.monotone_readout(f.readout, *pair)
                for pair in pairs
                if state_below(*pair) and not state_below(*pair[::-1])
            )
            return mismatch(sides, margins + raised, below=below)

        rises = st.lists(
            st.none() | st.builds(math.copysign, magnitudes(), st.sampled_from([1, -1])),
            min_size=1,
            max_size=4,
        )
        corners = (_raised(corner, [1.0]) for corner in _corners(subject, bounded))
        return Search(fault, st.builds(_raised, examples, rises), corners)

    return search


def _raised(example: Example, floors: Sequence[float | None]) -> Example:
    """The example, with margins lifted to the floors in turn."""
    margins = cast(list[float], example["margins"])  # cast: examples are plain dictionaries
    turns = zip(margins, cycle(floors), strict=False)
    return {**example, "raised": [r if floor is None else maximum(r, floor) for r, floor in turns]}


def _continuous(subject: Subject) -> Search:
    semantics = subject.need_semantics()

    def fault(count: Count, margins: list[float]) -> str | None:
        *others, under = labelled(semantics, [*margins, -_HAIR])
        over = labelled(semantics, [*margins, _HAIR])[-1]
        jump = mismatch(laws.continuous(semantics.neighbours(count), others, under, over), margins)
        return jump and f"as one more neighbour crosses zero, {jump}"

    return Search(fault, _neighbourhoods(subject), _corners(subject))


# Proposition 1


def against_the_count(law: Callable[[bool, bool], laws.Below[bool]]) -> Law:
    """`law` compares the operator's verdict with the Boolean one."""

    def search(subject: Subject) -> Search:
        semantics = subject.need_semantics()

        def fault(count: Count, margins: list[float]) -> str | None:
            value = semantics.neighbours(count)(labelled(semantics, margins))
            truths = list(map(satisfied, margins))
            verdict, truth = bool(semantics.verdict(value)), laws.counted(count, truths)
            if any(leaf != leaf for leaf in leaves(value) if isinstance(leaf, float)):
                return f"the value is {value!r}, which has no verdict"
            sides = law(verdict, truth)
            if sides.left <= sides.right:
                return None
            return (
                f"the value is {value!r}, which means {'satisfied' if verdict else 'violated'}; "
                f"but the count is {sum(truths)}, which is {'in' if truth else 'not in'} {count}"
            )

        return Search(fault, _neighbourhoods(subject), _corners(subject), effort=4)

    return search


OF_AGGREGATORS: Mapping[str, tuple[str, Law]] = {
    "fold_associative": (
        "(a ⊞ b) ⊞ c = a ⊞ (b ⊞ c)",
        _of_states(lambda m, a, b, c: laws.associative(m.combine, a, b, c)),
    ),
    "fold_identity": ("e ⊞ a = a", _of_states(lambda m, a: laws.identity(m.combine, m.empty, a))),
    "fold_commutative": (
        "a ⊞ b = b ⊞ a",
        _of_states(lambda m, a, b: laws.commutative(m.combine, a, b)),
    ),
    "order_independent": ("the order of the neighbours does not matter", _order_independent),
    "bulk_fold": ("many neighbourhoods at once get what each gets alone", _bulk_equals_scalar),
    "monotone_fold": ("higher neighbours give a higher state", _under_a_rise("fold", None)),
    "monotone_readout": (
        "a higher state gives a higher value, on [k,inf]",
        _under_a_rise("readout", False),
    ),
    "monotone": (
        "Theorem 1: higher neighbours give a higher value, on [k,inf]",
        _under_a_rise("operator", False),
    ),
    "monotone_bounded": ("the same under an upper bound", _under_a_rise("operator", True)),
    "continuous": ("no jump when a neighbour crosses the threshold", _continuous),
}
