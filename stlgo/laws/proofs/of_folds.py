"""Proofs that an accumulator is a commutative monoid, on the states that it can reach."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from inspect import signature
from typing import Any

from stlgo.compiler.tracing import Layout, Program
from stlgo.compiler.tracing.shapes import Record
from stlgo.solver.truths import both, either, no

from ...algebra import COMMUTATIVE_SEMIRING, Accumulator
from ..searches import Example
from ..subjects import counts_by_default
from .counts import Goal, for_all_counts
from .of_algebras import equation, equations
from .prover import Prover
from .reals import identical
from .runs import Runs, crowds_like, lifted, margins_in
from .solving import Proof
from .values import TRUTH, are_equal

SEMIRING_LAWS = sorted(COMMUTATIVE_SEMIRING - {"semimodule"})
_LARGEST_BOUND, _LARGEST_CROWD = 2, 5000

# Any: the functions that are traced take the aggregator, states and values of whatever is checked.


def _law(law: Any, f: Any, *states: Any) -> bool:
    return are_equal(None, law(f.accumulator, *states))


def _regrouped(along_edges: bool, f: Any, a: Any, b: Any, value: Any, weight: float) -> Any:
    combine, x = f.accumulator.combine, lifted(along_edges, f, value, weight)
    return combine(combine(a, b), x), combine(a, combine(b, x))


def _with_empty(f: Any, a: Any) -> Any:
    combine, empty = f.accumulator.combine, f.accumulator.empty
    return combine(a, empty), combine(empty, a)


def of_states(prover: Prover, law: Callable[..., object]) -> Proof:
    """The proof of a law that takes a monoid and then states. Associativity alone takes three."""
    subject, names = prover.subject, list(signature(law).parameters)[1:]
    if subject.monoid is not None and not isinstance(subject.monoid, Accumulator):
        return equation(prover, law)
    is_default = counts_by_default(subject.semantics, "neighbours")
    if is_default and not equations(prover, ["distributive"]).proved_for:
        return Proof(obstacle="the default count needs `distributive`, which has none")

    def claim(runs: Runs) -> Program:
        return runs.trace(_law, law, gives=TRUTH, **dict.fromkeys(names, runs.layout))

    def holds(runs: Runs) -> bool:
        return _is_associative(runs) if len(names) == 3 else _holds(runs, claim(runs), names)

    def faults(runs: Runs) -> Iterator[Example]:
        label = (subject.semantics or subject.base).label
        yield from _faults(runs, claim(runs), names, label)
        yield from _long_faults(runs, claim(runs), names, label)

    # Polynomials over a commutative semiring are a commutative monoid.
    by_default = partial(equations, prover, SEMIRING_LAWS)
    return for_all_counts(prover, Goal(holds, faults, by_default, _LARGEST_BOUND))


def _holds(runs: Runs, claim: Program, names: Sequence[str], *, exactly: bool = False) -> bool:
    """Whether the claim is true of all states that can be reached, and any next member.

    With `exactly`, the claim gives a pair of states, which must be alike to the sign of zero.
    """
    if not runs.is_total:
        return False
    runs.solver.forget()
    (first, is_run), member = runs.any_run(), runs.any_member()
    conditions, states = [is_run, member.is_one, runs.has_the_count(first)], {}
    for name in names:
        run, is_own = runs.any_run()
        conditions += [is_own, runs.invariant.of(run._replace(lo=first.lo, hi=first.hi).leaves)]
        states[name] = run.state
    found, doubt = runs.on(claim, first, member, **states)
    half = len(found) // 2
    truth = both(*map(identical, found[:half], found[half:])) if exactly else found[0]
    return not runs.solver.example(*conditions, either(doubt, no(truth)))


def _is_associative(runs: Runs) -> bool:
    """By induction on the third state, from a ⊞ e = e ⊞ a and (a ⊞ b) ⊞ x = a ⊞ (b ⊞ x) for one
    lifted value x. That is much less for the solver than three whole states.

    The two sides must agree in the sign of a zero, which may be a verdict.
    """
    state, pair = runs.layout, Layout(Record(tuple, (runs.shape,) * 2, ()))
    base = runs.trace(_with_empty, gives=pair, a=state)
    step = runs.trace(
        _regrouped, runs.counts.along_edges, gives=pair, a=state, b=state, **runs.member
    )
    return _holds(runs, base, "a", exactly=True) and _holds(runs, step, "ab", exactly=True)


def _faults(
    runs: Runs, claim: Program, names: Sequence[str], label: Callable[[float], object]
) -> Iterator[Example]:
    """For each name, the values of a few neighbours whose fold breaks the claim."""
    for size in 1, 2:
        runs.solver.forget()
        start, is_run = runs.any_run()
        members = {name: [runs.labelled_member() for _ in range(size)] for name in names}
        states = {}
        for name in names:
            run = runs.started(start)[0]
            for member in members[name]:
                run = runs.stepped(run, member, runs.lift if size == 1 else None)[0]
            states[name] = run.state
        (truth,), doubt = runs.on(claim, start, **states)
        everyone = [member for own in members.values() for member in own]
        given = is_run, runs.has_the_count(start), *(each.is_one for each in everyone)
        if model := runs.smallest(start.hi, *given, either(doubt, no(truth))):
            values = {name: list(map(label, margins_in(model, members[name]))) for name in names}
            yield runs.example(model, start, everyone) | values


def _long_faults(
    runs: Runs, claim: Program, names: Sequence[str], label: Callable[[float], object]
) -> Iterator[Example]:
    """Examples that may break a law: crowds that lead to states on which its induction fails."""
    invariant = runs.invariant
    runs.solver.forget()
    first, is_run = runs.any_run()
    chosen, conditions = {}, [is_run, runs.has_the_count(first)]
    for name in names:
        run, is_own = runs.any_run()
        chosen[name] = run = run._replace(lo=first.lo, hi=first.hi)
        conditions += [is_own, invariant.of(run.leaves), run.n > 0, run.n < _LARGEST_CROWD]
    (truth,), doubt = runs.on(claim, first, **{name: run.state for name, run in chosen.items()})
    size = sum((run.n for run in chosen.values()), first.hi)
    if model := runs.smallest(size, *conditions, either(doubt, no(truth))):
        for_each_run = (crowds_like(runs, model, run) for run in chosen.values())
        for crowds in zip(*for_each_run, strict=False):
            values = {name: list(map(label, own)) for name, own in zip(names, crowds, strict=True)}
            yield runs.example(model, first, []) | values
