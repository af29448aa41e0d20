"""From a goal about one aggregator to a proof for every count, in every layer of a semantics.

It tries three ways in turn: with the bounds as variables; the same with the lemmas about `Largest`;
and, for any other state whose size follows the count, one small count at a time.
"""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

from attrs import evolve

from stlgo.compiler.tracing import UntraceableError
from stlgo.compiler.tracing.shapes import Scalar
from stlgo.solver.truths import both, no

from ...algebra import Aggregator, Count
from ...algebra.aggregators import as_aggregator
from ...algebra.sides import Twist
from ...semantics.folds import ALL_OF, PLACES
from ..searches import Example
from ..subjects import LAYERS, Layer, NotApplicableError, Subject, counts_by_default
from .prover import OUT_OF_STEPS, Prover, obstacle_of
from .reals import below
from .runs import NO_RANKING, Counts, Runs, may_see_weights
from .solving import Proof, UndecidedError

_ANY_NUMBER = "any number of neighbours"
_EVERY_COUNT = Proof(f"for every count and {_ANY_NUMBER}")
NO_INVARIANT = (
    "no invariant was found that implies it; keep counts as whole numbers in the state, and on "
    "margins use instances.minimum and maximum, not min and max"
)


class Goal(NamedTuple):
    """A law of aggregators."""

    holds: Callable[[Runs], bool]
    faults: Callable[[Runs], Iterable[Example]]
    """Examples that may refute it, asked for where it is not shown to hold."""
    by_default: Callable[[], Proof]
    """The proof for the default count, which every algebra has."""
    largest: int
    """The bound up to which it is worth proving count by count."""

    def on(self, every: Iterable[Runs]) -> Proof:
        """The goal's proof on all these runs; or, where the induction fails, some suspects."""
        failing, obstacle = [], NO_INVARIANT
        for runs in every:
            try:
                if not self.holds(runs):
                    failing.append(runs)
            except UndecidedError:
                failing.append(runs)
                obstacle = OUT_OF_STEPS
        suspects: list[Example] = []
        for runs in failing[:3]:
            runs.solver.start_a_proof()  # the search has a budget of its own
            with suppress(UndecidedError):
                for suspect in self.faults(runs):
                    suspects.append(suspect)
        return Proof(None, suspects, obstacle) if failing else _EVERY_COUNT


def for_all_counts(
    prover: Prover, goal: Goal, layers: Sequence[Layer] = LAYERS, bounded: bool | None = None
) -> Proof:
    """The goal's weakest proof among the layers, for the counts that `bounded` picks.

    True picks those with an upper bound, False those without, and None both kinds.
    """
    subject, weakest, suspects = prover.subject, _EVERY_COUNT, list[Example]()
    for own in in_layers(subject, layers):
        is_twisted = own.semantics is not None and isinstance(own.semantics.algebra, Twist)
        if (
            counts_by_default(own.semantics, own.layer)
            and not is_twisted
            and goal.by_default().proved_for
        ):
            continue
        proof = _in_one_layer(prover, goal, own, bounded)
        suspects += proof.suspects
        if not proof.proved_for:
            return proof._replace(suspects=suspects)
        weakest = min(weakest, proof, key=lambda each: each.up_to)
    if subject.semantics is None:
        return Proof("for all states that margins can reach")
    if subject.count:
        return Proof(f"for {subject.count} and {_ANY_NUMBER}", suspects)
    return weakest._replace(suspects=suspects)


def in_layers(subject: Subject, layers: Sequence[Layer]) -> list[Subject]:
    """The subject in each layer that has aggregators of its own. Edges go with neighbours."""
    found = []
    for layer in layers:
        with suppress(NotApplicableError):
            if layer != "edges":
                found.append(subject if layer == "neighbours" else subject.at(layer))
    return found


def _in_one_layer(prover: Prover, goal: Goal, subject: Subject, bounded: bool | None) -> Proof:
    """The goal's proof for one layer's counts: by the lemmas on rankings, for all counts at once,
    or else count by count."""

    def attempt(every: Iterable[Counts]) -> Proof:
        return goal.on([runs for counts in every for runs in _runs(prover, subject.layer, counts)])

    has_bounds = subject.semantics is not None and subject.takes_upper_bounds()
    possible = [False, True] if has_bounds else [False]
    kinds = [is_bounded for is_bounded in possible if bounded in (None, is_bounded)]
    counts = _counts_of(subject)
    every = [counts] if counts.count else [evolve(counts, is_bounded=kind) for kind in kinds]
    by_lemma = Proof()
    try:
        if subject.layer not in ALL_OF and prover.attempt(_lemmas_apply).proved_for:
            by_lemma = attempt(evolve(each, by_lemma=True) for each in every)
    except (UntraceableError, UndecidedError) as error:
        by_lemma = Proof(obstacle="" if NO_RANKING in obstacle_of(error) else obstacle_of(error))
    if by_lemma.proved_for:
        return by_lemma
    try:
        proof = attempt(every)
    except UntraceableError as error:
        if counts.count:
            raise
        proof = _count_by_count(attempt, counts, kinds, goal.largest)
        if proof.proved_for:
            proof = proof._replace(obstacle=by_lemma.obstacle or obstacle_of(error))
    return proof._replace(suspects=[*proof.suspects, *by_lemma.suspects])


def _count_by_count(
    attempt: Callable[[Iterable[Counts]], Proof],
    counts: Counts,
    kinds: Sequence[bool],
    largest: int,
) -> Proof:
    """A proof for each count with bounds up to `largest`, or as far as the solver gets.

    `kinds` has True for the counts with an upper bound, and False for those without.
    """
    reached, suspects = largest, Proof().suspects
    for bound in range(largest + 1):
        new = [Count(bound)] if False in kinds else []
        if True in kinds:
            new += [Count(lo, bound) for lo in range(bound + 1)]
        try:
            proof = attempt(evolve(counts, count=count) for count in new)
        except (UntraceableError, UndecidedError):
            if bound <= 1:
                raise
            reached = bound - 1
            break
        if proof.obstacle == OUT_OF_STEPS and bound > 1:
            reached, suspects = bound - 1, proof.suspects
            break
        if not proof.proved_for:
            return proof
    return Proof(
        f"for counts with bounds up to {reached} or inf, and {_ANY_NUMBER}", suspects, up_to=reached
    )


def _lemmas_apply(prover: Prover) -> Proof:
    """Values are margins, and the verdict rises with them: in a chain, it is a homomorphism."""
    values, solver = prover.values, prover.solver
    if not (isinstance(values.shape, Scalar) and values.shape.kind is float):
        return Proof()
    values.any()  # finds the invariant now, as that would forget the question below
    solver.forget()
    ((a,), is_a), ((b,), is_b) = values.any(), values.any()
    (low,), (high,) = (solver.run(prover.verdict, value=[x])[0] for x in (a, b))
    return Proof(None if solver.example(is_a, is_b, below(a, b), both(low, no(high))) else "yes")


def _runs(prover: Prover, layer: Layer, counts: Counts) -> list[Runs]:
    """`lift` serves agents and steps, so neighbours with a `lift_edge` have both kinds of run."""
    every = [counts]
    if layer == "neighbours" and may_see_weights(counts, prover.values):
        every.append(evolve(counts, along_edges=True))
    return [prover.runs(layer, each, of_violations=layer in ALL_OF) for each in every]


class _Alone:
    """The readout of an accumulator that has none."""

    def read(self, state: object, /) -> object:
        return state


def _counts_of(subject: Subject) -> Counts:
    if subject.semantics is None:
        if subject.has_own_values:
            raise NotApplicableError("its values are not those of a semantics; give over=")
        alone: Any = subject.monoid  # Any: it has been seen to be an accumulator
        return Counts(lambda _: Aggregator(alone, _Alone()), Count(0))
    if (place := subject.layer) in PLACES:
        return Counts(lambda _: subject.folds.own[place], Count(1))
    return Counts(partial(_aggregator, subject.semantics, subject.layer), subject.count)


def _aggregator(semantics: Any, layer: Layer, count: Count) -> Aggregator[Any]:
    return as_aggregator(getattr(semantics, layer)(count))
