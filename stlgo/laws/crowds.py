"""Large counts and crowds, which no random draw would reach, and making a faulty one small.

A crowd is walked through one neighbour at a time and read after each, so one walk tries all sizes.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import accumulate, groupby, pairwise, product

from ..algebra import Count
from ..algebra.carriers import close
from ..algebra.records import leaves
from ..instances import satisfied
from ..semantics.folds import ALL_OF, PLACES
from .comparing import Relation
from .counts import example_of
from .searches import Example
from .subjects import Subject

_SIZES = (20, 70, 300, 1000)
_WORK_NEAR_CONSTANTS, _WORK = 3_000_000, 250_000
"""In neighbours times the numbers in the state, which is roughly what a walk costs."""
_WORK_OF_SHRINKING = 400_000

Walk = tuple[Count, list[float]]
"""A count, and the margins of a crowd to try it on."""


def suspects(subject: Subject) -> list[Example]:
    """The first crowd of each walk whose verdict is wrong, or that raises."""
    found: list[Example] = []
    for sizes, work in (subject.constants.sizes, _WORK_NEAR_CONSTANTS), (_SIZES, _WORK):
        for count, margins in (walk for size in sizes for walk in _walks(subject, size)):
            if work <= 0 or len(found) > 8:
                break
            wrong, spent = _walked(subject, count, margins, work)
            found += [example_of(subject, count, margins[:size]) for size in wrong]
            work -= spent
    return found


def _walks(subject: Subject, size: int) -> Iterator[Walk]:
    """Counts with bounds near this size, each with a crowd of margins a little longer."""
    many, few = size + 3, 3
    rising = [float(k + 1) for k in range(many)]
    bounded = []
    if subject.takes_upper_bounds():
        bounded = [Count(size + 1, size + 1), Count(1, size + 1), Count(1, 2)]
    counts = [subject.count] if subject.count else [Count(size + 1), Count(2), Count(3), *bounded]
    if not subject.count and size in subject.constants.sizes:
        counts.append(Count(size))
    if subject.layer in PLACES:  # one member alone can decide, wherever it stands
        yield from ((Count(1), [side] * many + [-side] * few) for side in (1.0, -1.0))
        counts = [Count(1)]
    if subject.layer == "quantifier":
        counts = [Count(1)]
    for count in counts:
        yield count, rising
        if count.depth <= few:  # a crowd that does not count, before and after the few that do
            yield count, [-1.0] * many + [1.0] * few
            yield count, [1.0] * count.lo + [-1.0] * many
    if subject.count and subject.count.depth < 10_000:
        yield subject.count, [1.0] * (subject.count.depth + 1)


def _walked(
    subject: Subject, count: Count, margins: Sequence[float], most: int
) -> tuple[list[int], int]:
    """The first size that is unsound and the first that is incomplete; and the work done."""
    semantics, wrong = subject.need_semantics(), dict[bool, int]()
    size = c = work = 0
    try:
        f = subject.aggregator(count)
        accumulator, state, cost = f.accumulator, f.accumulator.empty, 1
        neighbours = zip(margins, subject.labelled(margins), strict=True)
        for size, (margin, value) in enumerate(neighbours, 1):
            state, c = accumulator.combine(state, accumulator.lift(value)), c + satisfied(margin)
            is_met = c == size if subject.layer in ALL_OF else c in count
            verdict = bool(semantics.verdict(f.readout.read(state)))
            if verdict != is_met:
                wrong.setdefault(verdict, size)
            cost = size_of(state) if size < 32 or size % 16 == 1 else cost
            work += cost
            if work > most or len(wrong) == 2:
                break
    except Exception:  # its replay will say what was raised
        return [*wrong.values(), size], work
    return list(wrong.values()), work


def size_of(state: object) -> int:
    """Roughly what combining a state costs, counted in the numbers that it holds."""
    return 3 + sum(1 + _elements_in(leaf) for leaf in leaves(state))


def _elements_in(leaf: object) -> int:
    """The length of a collection; squared for a set of sets, as ⊗ joins each with each."""
    if not isinstance(leaf, (list, set, frozenset, dict)):
        return 0
    return len(leaf) ** 2 if isinstance(next(iter(leaf), None), frozenset) else len(leaf)


def near_constants(subject: Subject) -> Iterator[Example]:
    """A few neighbours with a margin near a constant; and intervals as wide as one."""
    bounded = [Count(0, 0), Count(1, 1)] if subject.takes_upper_bounds() else []
    for count in [subject.count] if subject.count else [Count(1), Count(2), *bounded]:
        for margin in subject.constants.margins:
            for others in [], [margin], [1.0], [-1.0]:
                yield example_of(subject, count, [margin, *others])
    if subject.layer == "quantifier":  # `forall` has another count for each number of agents
        yield from (example_of(subject, Count(n), [1.0] * n) for n in range(2, _SIZES[1]))
    if not subject.count and bounded:
        for width in (*subject.constants.sizes, *_SIZES):
            for lo, met in (1, 0), (1, 1), (2, 1), (0, 1), (2, 3):
                yield example_of(subject, Count(lo, lo + width + 1), [1.0] * met + [-1.0])
        modest = [size for size in subject.constants.sizes if size <= _SIZES[2]]
        for width in (size + off for size in modest for off in (-1, 0, 1)):
            for met in 1, 2, width + 2, width + 3:  # on either side of each bound
                yield example_of(subject, Count(2, width + 2), [1.0] * met)


def of_one_side(subject: Subject) -> Iterator[Example]:
    """Crowds far from a bound, where a readout is at its largest or smallest."""
    for size, margin in product((*subject.constants.sizes[:4], 300), (1.0, -1.0)):
        yield example_of(subject, subject.count or Count(1), [margin] * min(size + 3, 3000))
        if not subject.count:
            yield example_of(subject, Count(size + 3), [margin])


def falls(subject: Subject, bounded: bool | None, is_below: Relation[object]) -> Iterator[Example]:
    """Crowds whose value falls as one more of them is satisfied.

    The state of c satisfied and n − c violated is combined from two that are already there.
    """
    counts = [] if bounded else [Count(1), Count(2), Count(7)]
    if bounded is not False and subject.takes_upper_bounds():
        counts.append(Count(1, 2))
    sizes = {*(size + 3 for size in subject.constants.sizes if size < 3000), *_SIZES[1::2]}
    for count, size in product([subject.count] if subject.count else counts, sorted(sizes)):
        with suppress(Exception):  # the laws on verdicts meet it in the same crowds
            f = subject.aggregator(count)
            m, (up, down) = f.accumulator, subject.labelled([1.0, -1.0])
            met, unmet = (
                list(accumulate([m.lift(x)] * size, m.combine, initial=m.empty)) for x in (up, down)
            )
            stride = 1 + size * size_of(met[-1]) // 20_000
            places = range(0, size + 1, stride)
            read = [(c, f.readout.read(m.combine(met[c], unmet[size - c]))) for c in places]
            for (c, low), (more, high) in pairwise(read):
                if not (close(low, high) or is_below(low, high)):
                    margins, raised = ([1.0] * k + [-1.0] * (size - k) for k in (c, more))
                    yield {**example_of(subject, count, margins), "raised": raised}
                    break


def shrinker(subject: Subject) -> Callable[..., Example]:
    def shrink(fails: Callable[..., bool], count: Count, margins: list[float]) -> Example:
        def still_fails(other: Count, fewer: list[float]) -> bool:
            return fails(**example_of(subject, other, fewer))

        return example_of(
            subject, *_shrunk(count, margins, still_fails, keeps_the_count=bool(subject.count))
        )

    return shrink


def _shrunk(
    count: Count,
    margins: list[float],
    fails: Callable[[Count, list[float]], bool],
    *,
    keeps_the_count: bool,
) -> Walk:
    """Fewer and plainer neighbours, under a smaller count, that still fail."""
    work, is_smaller = _WORK_OF_SHRINKING, True
    while is_smaller:
        is_smaller = False
        for other, fewer in _smaller(count, margins):
            if keeps_the_count and other != count:
                continue
            work -= 50 + len(fewer) * (1 + min(other.depth, len(fewer)) // 100)
            if work < 0:
                return count, margins
            if fails(other, fewer):
                count, margins, is_smaller = other, fewer, True
                break
    return count, margins


def _smaller(count: Count, margins: list[float]) -> Iterator[Walk]:
    """What to try in place of a failing walk: plainer margins, then fewer, or lower bounds."""
    yield from ((count, plainer) for plainer in _plainer(margins))
    lo, hi = count.lo, count.hi
    largest = max(len(margins), count.depth, 1)
    for step in (1 << power for power in reversed(range(largest.bit_length()))):
        without = {side: _without(margins, step, side) for side in (False, True)}
        yield from ((count, fewer) for fewer in without.values() if len(fewer) < len(margins))
        for fewer in without[True], margins:
            if lo >= step:
                yield from (
                    (Count(lo - step, top), fewer) for top in dict.fromkeys([hi - step, hi])
                )
            if lo <= hi - step < math.inf:
                yield Count(lo, hi - step), fewer


def _plainer(margins: list[float]) -> Iterator[list[float]]:
    """As many margins, easier to read: all ±1; sorted; or, of a few, with one rounded."""
    plain = [math.copysign(1.0, each) for each in margins]
    if plain != margins:
        yield plain
    ordered = sorted(margins, reverse=True)
    if len(list(groupby(margins, repr))) > 2 and ordered != margins:
        yield ordered
    if len(margins) > 8:
        return
    for at, margin in enumerate(margins):
        rounded = (math.copysign(float(f"{margin:.{digits}g}"), margin) for digits in range(1, 8))
        if margin != plain[at]:
            for simpler in (plain[at], *rounded):
                if simpler == plain[at] or len(repr(simpler)) < len(repr(margin)):
                    yield [*margins[:at], simpler, *margins[at + 1 :]]


def _without(margins: Sequence[float], many: int, side: bool) -> list[float]:
    """The margins less the last `many` whose verdict is `side`, if there are as many."""
    places = [at for at, margin in enumerate(margins) if satisfied(margin) == side]
    dropped = set(places[-many:] if len(places) >= many else ())
    return [margin for at, margin in enumerate(margins) if at not in dropped]
