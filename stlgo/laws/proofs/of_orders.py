"""Proofs of Theorem 1 and its premises, on two runs side by side whose margins are in order."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial, reduce
from itertools import islice, product
from typing import Any

from stlgo.compiler.tracing.shapes import Scalar, Sets, Shape, Union
from stlgo.solver.truths import Term, Truth, both, either, implies, no

from ...algebra.carriers import declared_carrier, state_order
from ...instances import maximum
from ..searches import Example
from .arithmetic import OPERATIONS
from .counts import Goal, for_all_counts
from .of_algebras import equations
from .of_folds import SEMIRING_LAWS
from .prover import Prover
from .reals import at_most, below, equal
from .runs import Member, Run, Runs, crowds_like, margins_in
from .solving import Invariant, Proof, Step, pieces
from .values import TRUTH

Claim = Callable[[Run, Run], Truth]
_LARGEST_BOUND, _LARGEST_CROWD = 2, 20_000

# Any: the functions that are traced take the methods and values of whatever is checked.


def _absorbed(algebra: Any, a: Any, b: Any) -> bool:
    return bool(algebra.add(a, b) == b)


def _as_truth(test: Any, *values: Any) -> bool:
    return bool(test(*values))


def _has_an_order(f: Any) -> bool:
    return hasattr(f.accumulator, "below")


def _state_below(f: Any, a: Any, b: Any) -> bool:
    return bool(state_order(f.accumulator)(a, b))


def monotone(prover: Prover, part: str, bounded: bool | None) -> Proof:
    """Theorem 1 for the whole "operator", or its premise for the "fold" or the "readout"."""

    def holds(runs: Runs) -> bool:
        if runs.counts.by_lemma and not _labels_rise(prover, lambda a, b: below(a[0], b[0])):
            return False
        return _keeps_order(runs, partial(_in_order, prover, runs, part))

    def faults(runs: Runs) -> Iterator[Example]:
        claim = partial(_in_order, prover, runs, part)
        yield from _short_faults(runs, claim)
        yield from _long_faults(runs, claim)

    def by_default() -> Proof:
        """On [k,inf] the default count is made of ⊕ and ⊗, which keep the order of ⊕."""
        subject = prover.subject
        if bounded or subject.carrier.below or not subject.keeps("add_idempotent"):
            return Proof()
        proof = equations(prover, [*SEMIRING_LAWS, "add_idempotent"])
        if proof.proved_for and _labels_rise(prover, partial(_is_below, prover)):
            return proof
        return Proof()

    return for_all_counts(prover, Goal(holds, faults, by_default, _LARGEST_BOUND), bounded=bounded)


# The orders


def _labels_rise(
    prover: Prover, is_below: Callable[[Sequence[Term], Sequence[Term]], Truth]
) -> bool:
    """Whether a higher margin always has a label at least as high."""
    prover.solver.forget()
    (a, low, is_a, doubt), (b, high, is_b, _) = prover.values.labelled(), prover.values.labelled()
    return not prover.solver.example(
        is_a, is_b, below(a, b), either(doubt, no(is_below(low, high)))
    )


def _in_order(prover: Prover, runs: Runs, part: str, low: Run, high: Run) -> Truth:
    """That the "fold", the "readout" or the whole "operator" keeps two runs in order."""

    def states_rise(a: Run, b: Run) -> Truth:
        if runs.trace(_has_an_order, gives=TRUTH).outputs[0].datum is False:
            return _fieldwise(runs.shape, a.state, b.state)
        own = runs.trace(_state_below, gives=TRUTH, a=runs.layout, b=runs.layout)
        (truth,), doubt = runs.on(own, a, a=a.state, b=b.state)
        return both(truth, no(doubt))

    def values_rise(a: Run, b: Run) -> Truth:
        (x, doubt), (y, other_doubt) = runs.on(runs.read, a), runs.on(runs.read, b)
        return both(no(doubt), no(other_doubt), _is_below(prover, x, y))

    if part == "fold":
        return states_rise(low, high)
    if part == "operator":
        return values_rise(low, high)
    if runs.counts.by_lemma:  # a ranking may have risen where the rest of the state is tied
        return both(states_rise(low, high), values_rise(low, high))
    up, down = states_rise(low, high), states_rise(high, low)
    return both(
        implies(both(up, no(down)), values_rise(low, high)),
        implies(both(down, no(up)), values_rise(high, low)),
    )


def _is_below(prover: Prover, a: Sequence[Term], b: Sequence[Term]) -> Truth:
    """a ⪯ b, as `carrier_order` has it."""
    values, algebra = prover.values, prover.subject.need_semantics().algebra
    if own := prover.subject.carrier.below or getattr(declared_carrier(algebra), "below", None):
        order = values.trace(_as_truth, own, names="ab", gives=TRUTH)
    elif prover.subject.keeps("add_idempotent"):
        order = values.trace(_absorbed, algebra, names="ab", gives=TRUTH)
    else:
        return _fieldwise(values.shape, a, b)
    (truth,), doubt = prover.solver.run(order, a=a, b=b)
    return both(truth, no(doubt))


def _fieldwise(shape: Shape, a: Sequence[Term], b: Sequence[Term]) -> Truth:
    """a ≤ b in every field, as numbers."""

    def of_part(guard: Truth, part: Shape, x: Sequence[Term], y: Sequence[Term]) -> Truth:
        if isinstance(part, Sets):
            return implies(guard, OPERATIONS["subset"](x[0], y[0]))
        if isinstance(part, Scalar):
            return implies(guard, (below if part.kind is bool else at_most)(x[0], y[0]))
        return implies(guard, equal(x[0], y[0])) if isinstance(part, Union) else True

    pairs = zip(pieces(shape, a), pieces(shape, b), strict=True)
    return reduce(both, (of_part(guard, part, x, y) for (guard, part, x), (_, _, y) in pairs), True)


# Two runs


def _paired(low: Run, high: Run) -> list[Term]:
    return [low.c, *low.state, high.c, *high.state]


def _any_pair(runs: Runs) -> tuple[Run, Run, Truth]:
    """Two runs of one count and length, and what makes them so."""
    (low, is_low), (high, is_high) = runs.any_run(), runs.any_run()
    high = high._replace(lo=low.lo, hi=low.hi, n=low.n, is_raised=True)
    invariants = (runs.invariant.of(each.leaves) for each in (low, high))
    return low, high, both(is_low, is_high, high.c <= high.n, *invariants)


def _rising_members(runs: Runs) -> tuple[Member, Member, Truth]:
    """One neighbour in both runs: its edge is the same, and its margin may be higher."""
    a, b = runs.labelled_member(), runs.labelled_member()
    return a, b._replace(weight=a.weight), both(a.is_one, b.is_one, below(a.margin, b.margin))


def _pair_invariant(runs: Runs) -> Invariant:
    """What is true of any two runs of which the second had the higher margins."""
    key = "pair", runs.invariant
    if key not in runs.known:
        runs.solver.forget()
        low, high, known = _any_pair(runs)
        first, (a, b, in_order) = runs.started(low)[0], _rising_members(runs)
        guesses = [low.c <= high.c]
        parts = (pieces(runs.shape, each.state) for each in (low, high))
        for (guard, part, x), (_, _, y) in zip(*parts, strict=True):
            if isinstance(part, (Union, Scalar)):
                guesses += [implies(guard, below(x[0], y[0])), implies(guard, below(y[0], x[0]))]
        after = _paired(runs.stepped(low, a)[0], runs.stepped(high, b)[0])
        steps = [
            Step(known, [], _paired(first, first)),
            Step(both(known, in_order), [_paired(low, high)], after),
        ]
        runs.known[key] = Invariant(runs.solver, _paired(low, high), guesses, steps)
    return runs.known[key]


def _any_in_order(runs: Runs) -> tuple[Run, Run, Truth]:
    """Two runs of which the second had the higher margins, and what is known of them."""
    invariant = _pair_invariant(runs)
    runs.solver.forget()
    low, high, known = _any_pair(runs)
    return low, high, both(known, runs.has_the_count(low), invariant.of(_paired(low, high)))


def _keeps_order(runs: Runs, claim: Claim) -> bool:
    if not runs.is_total:
        return False
    low, high, related = _any_in_order(runs)
    return not runs.solver.example(related, no(claim(low, high)))


def _short_faults(runs: Runs, claim: Claim) -> Iterator[Example]:
    """Examples of one or two neighbours whose rise may break the claim."""
    runs.solver.forget()
    start, is_run = runs.any_run()
    low = runs.started(start)[0]
    high, conditions = low._replace(is_raised=True), [is_run, runs.has_the_count(start)]
    lower, higher = list[Member](), list[Member]()
    for _ in range(2):
        a, b, in_order = _rising_members(runs)
        low, high = runs.stepped(low, a)[0], runs.stepped(high, b)[0]
        lower, higher, conditions = [*lower, a], [*higher, b], [*conditions, in_order]
        if model := runs.smallest(start.hi, *conditions, no(claim(low, high))):
            margins = {"margins": margins_in(model, lower), "raised": margins_in(model, higher)}
            yield runs.example(model, start, lower) | margins


def _long_faults(runs: Runs, claim: Claim) -> Iterator[Example]:
    """Crowds for which the induction fails: the states need not be walked to."""
    low, high, related = _any_in_order(runs)
    for model in runs.several(low, related, low.n < _LARGEST_CROWD, no(claim(low, high))):
        crowds = (islice(crowds_like(runs, model, run), 0, None, 2) for run in (low, high))
        for before, after in product(*crowds):
            raised = list(map(maximum, before, after))
            yield runs.example(model, low, []) | {"margins": before, "raised": raised}
