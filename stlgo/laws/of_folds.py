"""The laws that make an accumulator a commutative monoid, and its fast form the same one."""

from collections.abc import Callable, Iterator, Sequence
from inspect import Parameter, Signature, signature
from itertools import accumulate, permutations

import numpy as np
from hypothesis import strategies as st

from ..algebra import EXACT, Accumulator, Count, fold, laws
from ..algebra.records import leaves
from ..engine.folds.groups import Groups
from ..engine.values.records import objects
from ..helpers.long_integers import brief_repr
from .comparing import Sides, SkippedError, mismatch
from .counts import corners, counts, drawn, in_every_layer
from .searches import Example, Law, Search, Searcher, equation_search
from .strategies import MOST_NEIGHBOURS
from .subjects import Subject


def _of_states(law: Callable[..., Sides[object]]) -> tuple[Searcher, ...]:
    """The searches against a monoid's law. `law` takes the monoid, and then states."""
    names = list(signature(law).parameters)[1:]
    is_associativity = len(names) == 3

    def search(subject: Subject) -> Search:
        """An accumulator's states are folds of values, so that all of them are reachable."""
        alone = subject.monoid
        if alone is not None and not isinstance(alone, Accumulator):
            return equation_search(law, alone, subject.carrier)

        def fault(count: Count, **folded: list[object]) -> str | None:
            accumulator = subject.aggregator(count).accumulator if alone is None else alone
            firsts = accumulate(map(len, folded.values()), initial=0)
            members = map(subject.members, folded.values(), firsts)
            states = {
                name: _state(accumulator, own) for name, own in zip(folded, members, strict=True)
            }
            sides = law(accumulator, **states)
            found = mismatch(sides, map(tuple, folded.values()))
            return found or (_other_verdict(subject, count, sides) if is_associativity else None)

        parameters = (Parameter(name, Parameter.KEYWORD_ONLY) for name in ("count", *names))
        vars(fault)["__signature__"] = Signature(list(parameters))
        intervals = counts(subject) if alone is None else st.just(Count(0))
        lists = dict.fromkeys(names, st.lists(subject.carrier.strategy(), min_size=1, max_size=4))
        examples = st.fixed_dictionaries({"count": intervals, **lists})
        return Search(fault, examples, _zeros(subject) if is_associativity else (), effort=0.7)

    return in_every_layer(search)


def _zeros(subject: Subject) -> Iterator[Example]:
    """Three folds, of which two hold the two zeros."""
    if subject.semantics:
        for zero in (0.0, -0.0):
            for margins in permutations([[zero], [-zero], [1.0]]):
                values = (list(map(subject.need_semantics().label, each)) for each in margins)
                yield {"count": subject.count or Count(1), **dict(zip("abc", values, strict=True))}


def _other_verdict(subject: Subject, count: Count, sides: Sides[object]) -> str | None:
    """How two equal states are read with different verdicts, as 0.0 and -0.0 may be; or None."""
    if subject.semantics is None or not isinstance(sides, laws.Equal):
        return None
    left, right = map(subject.aggregator(count).readout.read, (sides.left, sides.right))
    is_equal = list(leaves(left)) == list(leaves(right))  # or else they differ by rounding
    if not is_equal or subject.semantics.verdict(left) == subject.semantics.verdict(right):
        return None
    return (
        f"the two sides read as {brief_repr(left)} and {brief_repr(right)}, whose verdicts differ"
    )


def _state(accumulator: Accumulator[object, object], values: Sequence[object]) -> object:
    """The values' fold. One alone is only lifted, or a wrong `empty` could hide in every state."""
    return accumulator.lift(values[0]) if len(values) == 1 else fold(accumulator, values)


def _order_independent(subject: Subject) -> Search:
    def fault(count: Count, values: list[object]) -> str | None:
        f, members = subject.aggregator(count), subject.members(values)
        shuffles = members[::-1], members[1::2] + members[::2]
        sides = tuple(laws.order_independent(f, members, shuffled) for shuffled in shuffles)
        return mismatch(sides, values, subject.carrier.equal)

    values = st.lists(subject.carrier.strategy(), min_size=2, max_size=MOST_NEIGHBOURS)
    return Search(fault, st.fixed_dictionaries({"count": counts(subject), "values": values}))


def _bulk_equals_scalar(subject: Subject) -> Search:
    """The search for neighbours on which the engine's fold differs from the aggregator itself."""
    semantics = subject.need_semantics()

    def fault(count: Count, margins: list[float]) -> str | None:
        f, storage = subject.aggregator(count), subject.forms.storage
        values, n = subject.labelled(margins), len(margins)
        groups = [range(n), range(n)[::-1], range(0), range(n // 2)]
        together = storage.unpack(
            subject.forms.fold(f)(_arranged(groups), storage.pack(objects(values)))
        )
        skipped = None
        for in_bulk, group in zip(together, groups, strict=True):
            alone = f([values[j] for j in group])
            try:
                is_off = mismatch(laws.Equal(in_bulk, alone), margins, subject.carrier.equal)
            except SkippedError as error:  # the verdicts must agree all the same
                is_off, skipped = None, error
            changes_sides = semantics.verdict(in_bulk) != semantics.verdict(alone)
            if is_off or (changes_sides and subject.claims >= EXACT):
                given = [margins[j] for j in group]
                fast, plain = brief_repr(in_bulk), brief_repr(alone)
                return f"neighbours {given} give {fast} in bulk, but {plain} one by one"
        if skipped:
            raise skipped
        return None

    return Search(fault, drawn(subject), corners(subject))


def _arranged(groups: Sequence[range]) -> Groups:
    owner = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    return Groups.of(len(groups), owner, np.array([j for group in groups for j in group], int))


OF_STATES: dict[str, tuple[str, Callable[..., Sides[object]]]] = {
    "fold_associative": (
        "(a ⊞ b) ⊞ c = a ⊞ (b ⊞ c)",
        lambda m, a, b, c: laws.associative(m.combine, a, b, c),
    ),
    "fold_identity": ("e ⊞ a = a", lambda m, a: laws.identity(m.combine, m.empty, a)),
    "fold_commutative": ("a ⊞ b = b ⊞ a", lambda m, a, b: laws.commutative(m.combine, a, b)),
}
"""Each statement, and its two sides from the monoid and some states."""

PREMISES = (*OF_STATES, "closed")
"""Of whatever is proved of the left fold: windows regroup it, and operators take its value."""

LAWS = {
    **{name: Law(statement, *_of_states(law)) for name, (statement, law) in OF_STATES.items()},
    "order_independent": Law(
        "the order of the neighbours does not matter",
        *in_every_layer(_order_independent),
        premises=tuple(OF_STATES),
    ),
    "bulk_fold": Law(
        "many neighbourhoods at once get what each gets alone",
        *in_every_layer(_bulk_equals_scalar)[:-1],
    ),
}
