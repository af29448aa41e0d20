"""Proofs of the premises of Theorem 2: the verdict is a homomorphism, and each count is exact."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import chain
from typing import Any

from stlgo.compiler.tracing.shapes import REAL
from stlgo.solver.truths import Truth, both, differ, either, no

from ...algebra import Count, laws
from ...algebra.carriers import declared_carrier
from ...algebra.protocols import has_negation
from ...instances import satisfied
from ...logic import Trace
from ..of_carriers import ORDER_CLAIMS, extent_of, is_a_value
from ..searches import Example
from ..subjects import LAYERS, Layer
from .arithmetic import value_in
from .counts import Goal, for_all_counts, in_layers
from .of_algebras import OUTSIDE, REACHABLE, equations
from .prover import Prover
from .runs import Member, Run, Runs, crowds_like, margins_in, margins_near
from .solving import Proof, Step
from .values import TRUTH, are_equal

_LARGEST_BOUND = 4
_SHORT_RUNS = (0, 1, 2, 3, 5)
_LONGEST_RUN = 200_000
Fault = Callable[[Run], Truth]
"""The condition under which something is wrong at the end of a run."""

# Any: the functions that are traced take the methods and values of whatever is checked.


def _labels_keep_the_sign(semantics: Any, margin: float) -> bool:
    return bool(semantics.verdict(semantics.label(margin)) == satisfied(margin))


def _is_a_homomorphism(semantics: Any, algebra: Any, negates: bool, a: Any, b: Any) -> bool:
    sides = laws.homomorphism(algebra, semantics.verdict, a, b)
    return are_equal(None, tuple(sides[name] for name in sides if negates or name != "not"))


def connectives(prover: Prover, with_negation: bool = True) -> Proof:
    """Prove that a label has its margin's verdict, and that the verdict of ⊕, ⊗ and ⊖ is the `or`,
    `and` and `not` of the operands' verdicts.

    The second need hold only of values that a formula can reach. If it fails, the margins that
    break it are returned, to be tried in Python.
    """
    semantics, values, solver = prover.subject.need_semantics(), prover.values, prover.solver
    solver.forget()
    margin = solver.unknown(float)
    sided = prover.tracer.trace(_labels_keep_the_sign, semantics, gives=TRUTH, margin=REAL)
    (truth,), doubt = solver.run(sided, margin=[margin])
    if model := solver.example(margin.is_well_formed, either(doubt, no(truth))):
        obstacle = "the solver cannot see that a label has its margin's verdict; use `satisfied`"
        return Proof(None, [{"margins": [value_in(model, margin)] * 2}], obstacle)
    given = semantics, semantics.algebra, with_negation
    claim = values.claim(_is_a_homomorphism, *given, names="ab")
    if values.holds(claim, "ab", reachable=True):
        return Proof(REACHABLE)
    found = values.breaking_margins(claim, "ab")
    return Proof(None, [{"margins": found}] if found else [], OUTSIDE)


def _keeps_the_verdict(semantics: Any, value: Any, agent: int, step: int) -> bool:
    marked = semantics.mark(value, agent, step)
    return are_equal(None, laws.marking(semantics.verdict, value, marked))


def marking(prover: Prover) -> Proof:
    """No mark changes the verdict of any value."""
    values, solver = prover.values, prover.solver
    claim = values.trace_marking(partial(_keeps_the_verdict, prover.subject.semantics), TRUTH)
    values.any()  # finds the invariant now, as that would forget the question below
    solver.forget()
    (value, is_value), (sample, is_a_sample) = values.any(), values.any_sample()
    (truth,), doubt = solver.run(claim, value=value, **sample)
    model = solver.example(is_value, is_a_sample, either(doubt, no(truth)))
    if model is None:
        return Proof(REACHABLE) if values.is_closed else Proof(obstacle=OUTSIDE)
    where = tuple(value_in(model, each) for (each,) in sample.values())
    margins = [1.0, -1.0, *margins_near(model, value)]
    return Proof(None, [{"margin": each, "samples": [where]} for each in margins], OUTSIDE)


def counting(prover: Prover, layers: Sequence[Layer] = LAYERS) -> Proof:
    """Proposition 1: each aggregator is sound and complete."""

    def suspects(runs: Runs, search: Callable[..., Iterator[Example]]) -> Iterator[Example]:
        return search(runs, [partial(_says_wrongly, runs, says) for says in (True, False)])

    def faults(runs: Runs) -> Iterator[Example]:
        for example in chain(suspects(runs, _short_faults), suspects(runs, _long_faults)):
            yield example
            if runs.verdict is not prover.verdict:  # it stood for "all of n"
                found: Any = example["margins"]
                for each in found, [-margin for margin in found]:
                    yield {"count": Count(len(each)), "margins": each}

    def is_exact(runs: Runs) -> bool:
        is_wrong = partial(_is_inexact, runs)
        if _never_by_guesses(runs, is_wrong):
            return True
        if runs.counts.by_lemma or any(suspects(runs, _short_faults)):
            return False
        return _never_by_search(runs, is_wrong)

    # The default count is made of ⊤, ⊥, ⊕, ⊗ and ⊖ alone, so the homomorphism covers it.
    by_default = partial(prover.attempt, connectives)
    return for_all_counts(prover, Goal(is_exact, faults, by_default, _LARGEST_BOUND), layers)


def exactness(prover: Prover) -> Proof:
    """`counting` and `connectives`, which by Theorem 2 give every formula its Boolean verdict."""
    counts, others = prover.attempt(counting), prover.attempt(connectives)
    suspects = [*counts.suspects, *others.suspects, *_as_formulas(prover, others)]
    return (counts if others.proved_for else others)._replace(suspects=suspects)


def quantifiers(prover: Prover) -> Proof:
    """Lemma 1, by induction on the agents."""
    proof = prover.attempt(connectives, False)
    if not proof.proved_for:
        return proof._replace(suspects=[*proof.suspects, *_as_formulas(prover, proof)])
    if in_layers(prover.subject, ["quantifier"]):
        return prover.attempt(counting, ("quantifier",))
    return Proof("for any number of agents")


def _is_closed_by_its_laws(prover: Prover) -> bool:
    """Whether `closed` follows from the laws on ⊥ and ⊤, as it does if no carrier is declared."""
    subject, values = prover.subject, prover.values
    if subject.has_own_values or declared_carrier(subject.need_semantics().algebra):
        return False
    needed = ["add_identity", "mul_identity"]
    if subject.keeps("simple"):
        needed += ORDER_CLAIMS
    return bool(equations(prover, needed).proved_for and values.invariant and values.is_closed)


def closed(prover: Prover) -> Proof:
    """Labels and connectives give values of the algebra, and so does each readout."""
    subject, values = prover.subject, prover.values
    claim = cache(lambda: values.claim(is_a_value, subject.remembered(extent_of), names=["value"]))
    if not (_is_closed_by_its_laws(prover) or values.holds(claim(), ["value"], reachable=True)):
        found = values.breaking_margins(claim(), ["value"])
        return Proof(None, [{"margins": found}] if found else [], OUTSIDE)

    def is_outside(runs: Runs, run: Run) -> Truth:
        value, doubt = runs.on(runs.read, run)
        truth, unsure = claim()(value=value)
        return both(runs.has_the_count(run), either(doubt, unsure, no(truth)))

    def holds(runs: Runs) -> bool:
        fault = partial(is_outside, runs)
        return _never_by_guesses(runs, fault) or _never_by_search(runs, fault)

    def faults(runs: Runs) -> Iterator[Example]:
        fault = [partial(is_outside, runs)]
        return chain(_short_faults(runs, fault), _long_faults(runs, fault))

    return for_all_counts(
        prover, Goal(holds, faults, lambda: Proof(REACHABLE), _LARGEST_BOUND // 2)
    )


def _as_formulas(prover: Prover, of_connectives: Proof) -> Iterator[Example]:
    """A connective's fault, as the formulas and the trace that would show it."""
    for suspect in of_connectives.suspects:
        found: Any = suspect["margins"]
        x, y = ("{} >= 0" if satisfied(m) else "{} > 0" for m in found)
        p, q = x.format("x"), y.format("y")
        trace = Trace({"x": [[found[0]]], "y": [[found[1]]]})
        texts = [p, "true", "false", f"{p} or {q}", f"{p} and {q}"]
        if has_negation(prover.subject.need_semantics().algebra):
            texts.append(f"not {p}")
        yield from ({"formula": text, "trace": trace} for text in texts)


# What can go wrong at the end of a run


def _judged(runs: Runs, run: Run) -> tuple[Sequence[Any], Truth, Truth, Truth]:
    """The value that is read; its verdict; whether that is not the count's; and the doubt."""
    value, doubt = runs.on(runs.read, run)
    verdict, unsure = runs.is_satisfied(value)
    is_bounded = runs.counts.count.too_many if runs.counts.count else runs.counts.is_bounded
    is_met = both(run.lo <= run.c, not is_bounded or run.c <= run.hi)
    return value, verdict, differ(verdict, is_met), either(doubt, unsure)


def _is_inexact(runs: Runs, run: Run) -> Truth:
    """When a run is read with the wrong verdict, or as a value outside the values' invariant."""
    value, _, is_wrong, doubt = _judged(runs, run)
    is_new = no(runs.values.invariant.of(value))
    return both(runs.has_the_count(run), either(doubt, is_wrong, is_new))


def _says_wrongly(runs: Runs, says: bool, run: Run) -> Truth:
    """When a run's verdict is `says` and should not be, or there is a doubt."""
    _, verdict, is_wrong, doubt = _judged(runs, run)
    return both(runs.has_the_count(run), either(doubt, both(is_wrong, no(differ(verdict, says)))))


def _never_by_guesses(runs: Runs, fault: Fault) -> bool:
    """Whether no run of any length has the fault."""
    if not runs.is_total:
        return False
    runs.solver.forget()
    run, is_run = runs.any_run()
    return not runs.solver.example(is_run, runs.invariant.of(run.leaves), fault(run))


def _never_by_search(runs: Runs, fault: Fault) -> bool:
    """Whether no run has the fault, with Z3 itself looking for what the invariant lacks."""
    invariant, solver = runs.invariant, runs.solver
    solver.forget()
    run, is_run, (first, _, later), doubt, member = runs.steps()
    known = both(is_run, invariant.of(run.leaves))
    steps = [first, later._replace(condition=both(later.condition, known))]
    bad = Step(both(known, either(doubt, fault(run))), [run.leaves], [])
    if not runs.values.is_closed or solver.example(is_run, runs.started(run)[1]):
        return False
    return solver.never_reaches(run.leaves, steps, bad, [*member.value, member.weight])


def _short_faults(runs: Runs, faults: Sequence[Fault]) -> Iterator[Example]:
    """A few neighbours, of any margins and under any count, that seem to show one of the faults."""
    runs.solver.forget()
    run, is_run = runs.any_run()
    (run, doubt), members = runs.started(run), list[Member]()
    for size in range(_SHORT_RUNS[-1] + 1):
        if size in _SHORT_RUNS:
            for fault in faults:
                wrong = either(both(runs.has_the_count(run), doubt), fault(run))
                are_members = (each.is_one for each in members)
                if model := runs.smallest(run.hi, is_run, *are_members, wrong):
                    example = runs.example(model, run, members)
                    yield example | {"margins": margins_in(model, members)}
        member = runs.labelled_member()
        members.append(member)
        run, raises = runs.stepped(run, member)
        doubt = either(doubt, member.doubt, raises)


def _long_faults(runs: Runs, faults: Sequence[Fault]) -> Iterator[Example]:
    """Crowds like the states in which the induction fails, which need not be walked to."""
    for fault in faults:
        invariant = runs.invariant
        runs.solver.forget()
        run, is_run = runs.any_run()
        known = both(is_run, invariant.of(run.leaves), run.n < _LONGEST_RUN, fault(run))
        for model in runs.several(run, known):
            for margins in crowds_like(runs, model, run):
                yield runs.example(model, run, []) | {"margins": margins}
