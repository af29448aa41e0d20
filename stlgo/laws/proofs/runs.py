"""The states that an accumulator can reach, for proofs by induction on the number of neighbours.

Beside its state, a *run* carries the count's bounds, how many neighbours there have been (n), and
how many of them were satisfied (c). An invariant ties the state to those.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from typing import Any, NamedTuple

from attrs import frozen

from stlgo.compiler.tracing import Layout, Program, UntraceableError, paths
from stlgo.compiler.tracing.expressions import FALSE, named
from stlgo.compiler.tracing.shapes import REAL, MisfitError, Scalar, Shape, Union, joined
from stlgo.compiler.tracing.symbols import Symbol
from stlgo.compiler.tracing.views import unviewed, view
from stlgo.solver.truths import Term, Truth, both, differ, either, implies, no

from ...algebra import Aggregator, Count
from ...algebra.edges import lift_edge, sees_weights
from ...algebra.products import ProductAggregator
from .arithmetic import OPERATIONS, value_in
from .rankings import abstracted, rank, ranked_values
from .reals import Real, below, identical, pick
from .solving import Invariant, Step, pieces
from .values import TRUTH, Values

NO_RANKING = "it has no ranking"
_MOST_ROUNDS, _MOST_MODELS, _MOST_MARGINS = 9, 3, 3

# Any: the functions that are traced take the aggregator, states and values of whatever is checked.


@frozen
class Counts:
    """The aggregator for one count; or, without one, for every count with or without a hi."""

    make: Callable[[Count], Aggregator[Any]]
    count: Count | None = None
    is_bounded: bool = False
    along_edges: bool = False
    """Whether a member is lifted with its edge's weight, which is then one more variable."""
    by_lemma: bool = False
    """Whether a `Largest` is known only by the lemmas of `rankings.py`."""

    def symbolic(self, name: str, /) -> object:
        """The aggregator as the tracer sees it: without a `count`, its bounds are symbols."""
        if self.count is None:
            count = object.__new__(Count)
            hi = Symbol(named((name, 1), int)) if self.is_bounded else math.inf
            object.__setattr__(count, "lo", Symbol(named((name, 0), int)))
            object.__setattr__(count, "hi", hi)
        aggregator = view(self.make)(view(count)) if self.count is None else self.make(self.count)
        if not _is_just_a_fold(unviewed(aggregator)):
            paths.stop("it overrides a method of `Aggregator`; leave all to `combine` and `read`")
        if self.by_lemma:
            return abstracted(unviewed(aggregator)) or paths.stop(NO_RANKING)
        return aggregator


def _is_just_a_fold(f: Aggregator[Any]) -> bool:
    if type(f) is ProductAggregator:
        return _is_just_a_fold(unviewed(f.first)) and _is_just_a_fold(unviewed(f.second))
    methods = "__call__", "over_edges", "for_size"
    return all(getattr(type(f), name) is getattr(Aggregator, name) for name in methods)


def _is_modelled(program: Program) -> bool:
    """Whether each of a program's operations is in `OPERATIONS`, so that nothing is invented."""
    return all(x.op in OPERATIONS or not x.args for x in program.steps)


def _sees_weights(f: Any) -> bool:
    return sees_weights(f.accumulator)


def _empty(f: Any) -> Any:
    return f.accumulator.empty


def lifted(along_edges: bool, f: Any, value: Any, weight: float) -> Any:
    return lift_edge(f.accumulator, value, weight) if along_edges else f.accumulator.lift(value)


def _step(along_edges: bool, f: Any, state: Any, value: Any, weight: float) -> Any:
    return f.accumulator.combine(state, lifted(along_edges, f, value, weight))


def _after_empty(f: Any, state: Any) -> Any:
    return f.accumulator.combine(f.accumulator.empty, state)


def _read(f: Any, state: Any) -> Any:
    return f.readout.read(state)


def may_see_weights(counts: Counts, values: Values) -> bool:
    """Whether any of these counts has a `lift_edge`."""
    return values.tracer.trace(_sees_weights, gives=TRUTH, f=counts).outputs != (FALSE,)


class Run(NamedTuple):
    """A fold part way through, under the count [lo,hi]: c of n neighbours were satisfied."""

    lo: Term
    hi: Term
    n: Term
    c: Term
    state: Sequence[Term]
    is_raised: bool = False
    """Of two runs side by side, whether it is the one with the higher margins."""

    @property
    def leaves(self) -> list[Term]:
        return [*self[:4], *self.state]


class Member(NamedTuple):
    """One more neighbour."""

    value: Sequence[Term]
    weight: Real
    is_one: Truth
    """What makes these leaves a neighbour."""
    margin: Real | None = None
    doubt: Truth = False


Invariants = dict[object, Invariant]
"""Invariants by the traced methods, as many counts share an accumulator."""


class Runs:
    """All runs of an aggregator, as terms. `verdict` says which values are satisfied."""

    def __init__(self, counts: Counts, values: Values, verdict: Program, known: Invariants) -> None:
        self.counts, self.values, self.solver, self.verdict = counts, values, values.solver, verdict
        self.known = known
        self.member = {"value": values.layout, "weight": REAL}
        self.shape = self._closed_shape()
        self.layout = layout = Layout(self.shape)
        self.empty = self.trace(_empty, gives=layout)
        self.lift = self.trace(lifted, counts.along_edges, gives=layout, **self.member)
        self.step = self.trace(_step, counts.along_edges, gives=layout, state=layout, **self.member)

    def trace(
        self, function: Callable[..., object], *known: object, gives: Layout | None, **takes: Layout
    ) -> Program:
        """The program of `function(*known, the aggregator, *takes)`."""
        finite = gives is not None and self.values.layout.is_finite
        return self.values.tracer.trace(
            function, *known, gives=gives, finite=finite, f=self.counts, **takes
        )

    def _closed_shape(self) -> Shape:
        """The narrowest shape that holds every state."""
        along = self.counts.along_edges
        try:
            shape = joined(
                self.trace(_empty, gives=None).layout.shape,
                self.trace(lifted, along, gives=None, **self.member).layout.shape,
            )
            for _ in range(_MOST_ROUNDS):
                step = self.trace(_step, along, gives=None, state=Layout(shape), **self.member)
                before, shape = shape, joined(shape, step.layout.shape)
                if shape == before:
                    return shape
        except MisfitError:
            pass
        raise UntraceableError(
            "its state grows with every neighbour; keep a record of numbers, or read a `Largest`"
        )

    @cached_property
    def read(self) -> Program:
        return self.trace(_read, gives=self.values.layout, state=self.layout)

    # Runs and their members

    def any_run(self) -> tuple[Run, Truth]:
        """New variables for a run, and what makes them one."""
        lo, hi, n, c = (self.solver.unknown(int) for _ in range(4))
        state, is_state = self.solver.value(self.shape)
        return Run(lo, hi, n, c, state), both(is_state, lo >= 0, lo <= hi, c >= 0, c <= n)

    def any_member(self) -> Member:
        (value, is_value), weight = self.values.any(), self.solver.unknown(float)
        return Member(value, weight, both(is_value, weight.is_well_formed))

    def labelled_member(self) -> Member:
        margin, value, is_margin, doubt = self.values.labelled()
        weight = self.solver.unknown(float)
        return Member(value, weight, both(is_margin, weight.is_well_formed), margin, doubt)

    def has_the_count(self, run: Run) -> Truth:
        count = self.counts.count
        return count is None or both(run.lo == count.lo, not count.too_many or run.hi == count.hi)

    def on(
        self, program: Program, run: Run, member: Member | None = None, /, **states: Sequence[Term]
    ) -> tuple[list[Term], Truth]:
        """A program's outputs on the run's count and state, and the doubt."""
        given = {"f": [run.lo, run.hi], "state": run.state, **states}
        if member:
            given |= {"value": member.value, "weight": [member.weight]}
        return self.solver.run(program, partial(self._rank, run), **given)

    def _rank(self, run: Run, k: Term) -> Real:
        def is_satisfied(value: Sequence[Term]) -> Truth:
            return self.is_satisfied(value)[0]

        is_value = self.values.invariant.of
        return rank(self.solver, is_value, is_satisfied, run.n, run.c, run.is_raised, k)

    def is_satisfied(self, value: Sequence[Term]) -> tuple[Truth, Truth]:
        (truth,), doubt = self.solver.run(self.verdict, value=value)
        return truth, doubt

    def started(self, run: Run) -> tuple[Run, Truth]:
        """The run at its start: none of no neighbours is satisfied, and the state is `empty`.

        That may depend on the run's count. The second result is the doubt of computing it.
        """
        state, doubt = self.on(self.empty, run)
        return run._replace(n=self.solver.known(0), c=self.solver.known(0), state=state), doubt

    def stepped(self, run: Run, member: Member, by: Program | None = None) -> tuple[Run, Truth]:
        """The run after one more member, and the doubt. `by` stands in for the usual step."""
        state, doubt = self.on(by or self.step, run, member)
        truth, unsure = self.is_satisfied(member.value)
        c = pick(truth, run.c + 1, run.c)
        return run._replace(n=run.n + 1, c=c, state=state), either(doubt, unsure)

    # The invariant

    def steps(self) -> tuple[Run, Truth, list[Step], Truth, Member]:
        """A run, what makes it one, its steps, their doubts, and the next member."""
        (run, is_run), member = self.any_run(), self.any_member()
        first, first_doubt = self.started(run)
        alone, lift_doubt = self.stepped(first, member, self.lift)
        later, doubt = self.stepped(run, member)
        steps = [
            Step(both(is_run, no(first_doubt)), [], first.leaves),
            Step(both(is_run, member.is_one, no(lift_doubt)), [], alone.leaves),
            Step(both(is_run, member.is_one, no(doubt)), [run.leaves], later.leaves),
        ]
        doubts = both(member.is_one, either(first_doubt, lift_doubt, doubt))
        return run, is_run, steps, doubts, member

    @cached_property
    def invariant(self) -> Invariant:
        key = tuple((each.outputs, each.doubt) for each in (self.empty, self.lift, self.step))
        if key not in self.known:
            self.values.any()  # finds their invariant now, as that would forget the question below
            self.solver.forget()
            run, _, steps, _, _ = self.steps()
            self.known[key] = Invariant(self.solver, run.leaves, list(self._guesses(run)), steps)
        return self.known[key]

    @cached_property
    def is_total(self) -> bool:
        """Whether no method can raise, or give NaN, in a state that can be reached."""
        invariant = self.invariant
        self.solver.forget()
        run, is_run, _, doubt, _ = self.steps()
        may_fail = self.solver.example(is_run, invariant.of(run.leaves), doubt)
        return self.values.is_closed and not may_fail

    def _guesses(self, run: Run) -> Iterator[Truth]:
        """What may be true of every run. `Invariant` drops the guesses that a step breaks."""
        yield from self._guesses_by_tally(run)
        yield from self.values.guesses(self.shape, run.state)
        if set(self.shape.kinds) == {int}:  # a count that stops at a cap has only states below it
            with suppress(UntraceableError):
                again = self.trace(_after_empty, gives=self.layout, state=self.layout)
                if _is_modelled(again):
                    yield both(*map(identical, self.on(again, run)[0], run.state))

    def _guesses_by_tally(self, run: Run) -> Iterator[Truth]:
        """Guesses that tie a part of the state to n and c, such as "this field is c"."""
        lo, hi, n, c = run[:4]
        deepest = self.counts.count.depth if self.counts.count and not self.counts.by_lemma else 0
        ranks = range(1, min(deepest, _MOST_ROUNDS) + 2)
        is_plain_verdict = _is_modelled(self.verdict)
        tallies = [c, n, n - c, c - lo, lo - c, c + c - n]
        tallies += [pick(c < k, c, k) for k in (lo, hi + 1)]
        for guard, part, own in pieces(self.shape, run.state):
            if isinstance(part, Union):
                sizes = [x for k in (0, *ranks) for x in (n <= k, n > k, c <= k, c > k)]
                for tag in range(len(part.options)):
                    yield from (implies(both(guard, own[0] == tag), x) for x in sizes)
            tests = []
            is_value = part == self.values.shape or isinstance(part, Scalar)
            if is_plain_verdict and is_value and part.kinds == self.values.shape.kinds:
                tests.append(self.is_satisfied(own)[0])
            if isinstance(part, Scalar) and part.kind is bool:
                tests.append(own[0])
            elif isinstance(part, Scalar):
                for x in tallies if part.kind is int else map(self.solver.real, tallies[:3]):
                    yield implies(guard, both(below(own[0], x), below(x, own[0])))
            for test in tests:
                meanings = [*(c >= k for k in ranks), c == n, c < n, c == 0]
                yield from (implies(guard, no(differ(test, meaning))) for meaning in meanings)

    # From the solver's models to examples

    def smallest(self, size: Term, *conditions: Truth) -> Term | None:
        """A model of the conditions, with `size` small if it can be; None if there is none."""
        model = self.solver.example(*conditions)
        if model is None:
            return None
        smaller = (self.solver.example(*conditions, size <= most) for most in (10, 300, 5000))
        return next(filter(None, smaller), model)

    def several(self, run: Run, *conditions: Truth) -> Iterator[Term]:
        """Small models whose runs differ in their sizes. The first may be of no real run."""
        others = list[Truth]()
        for _ in range(_MOST_MODELS):
            if (model := self.smallest(run.n + run.hi, *conditions, *others)) is None:
                return
            yield model
            others.append(
                either(*(x != model.eval(x, model_completion=True) for x in (run.n, run.c)))
            )

    def example(self, model: Term, run: Run, members: Sequence[Member]) -> dict[str, object]:
        """The count, and along edges the members' weights."""
        lo, hi = int(value_in(model, run.lo)), value_in(model, run.hi)
        count = self.counts.count or Count(lo, hi if self.counts.is_bounded else math.inf)
        if not (self.counts.along_edges and members):
            return {"count": count}
        return {"count": count, "weights": [value_in(model, each.weight) for each in members]}


def margins_near(model: Term, leaves: Sequence[Term]) -> list[float]:
    """The real numbers among these leaves, each once."""
    return list(dict.fromkeys(value_in(model, each) for each in leaves if isinstance(each, Real)))


def crowds_like(runs: Runs, model: Term, run: Run) -> Iterator[list[float]]:
    """Margins that may lead to the model's run: as many, and as many of them satisfied.

    Their sizes are 1, and then those of the numbers in its state and of their shares.
    """
    n, c = (int(value_in(model, each)) for each in (run.n, run.c))
    found = margins_near(model, [*run.state, *ranked_values(runs.solver)])
    sizes = [abs(x) / share for x in found[:_MOST_MARGINS] for share in (1, max(c, 1), max(n, 1))]
    for size in dict.fromkeys([1.0, *sizes]):
        met, unmet = [size] * c, [-size] * (n - c)
        yield met + unmet
        yield unmet + met


def margins_in(model: Term, members: Sequence[Member]) -> list[float]:
    return [value_in(model, each.margin) for each in members]
