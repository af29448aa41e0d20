"""The values that an algebra can take, and proofs of what holds for all of them."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import permutations
from typing import Any, NamedTuple, TypeAlias

from stlgo.compiler.tracing import Layout, Program, Tracer
from stlgo.compiler.tracing.sets import Element
from stlgo.compiler.tracing.shapes import REAL, Scalar, Shape, Union, Verdict
from stlgo.solver.truths import Term, Truth, both, either, implies, no

from ...algebra.laws import Equal
from ..comparing import Sides
from .arithmetic import value_in
from .reals import Real, at_most, below, equal, identical
from .solving import Invariant, Solver, Step, pieces

TRUTH = Layout(Verdict())
_MOST_CONSTANTS = 12
SAMPLE = {"agent": Element(), "step": Element()}
"""The arguments of `mark` after the value."""

Claim: TypeAlias = Callable[..., tuple[Truth, Truth]]
"""From the leaves of some values, by name: whether it is true of them, and the doubt."""

# Any: the functions below are traced, on the values of whatever is being checked.


def are_equal(same: Callable[[Any, Any], bool] | None, sides: Sides[Any]) -> bool:
    pairs: Sequence[Any] = [sides] if isinstance(sides, Equal) else sides  # type: ignore[assignment]  # only equations come here
    return all(same(each.left, each.right) if same else each.left == each.right for each in pairs)


class Origins(NamedTuple):
    """What all values are made from: constants, labels, operations and marks."""

    shape: Shape
    constants: Sequence[object]
    label: Callable[[float], object] | None
    operations: Sequence[tuple[Callable[..., object], str]]
    """Each with a letter for each of its operands."""
    mark: Callable[..., object] | None = None


class Values:
    """A set that holds every value that the origins can reach.

    With `bounds_only` it is a box, as is needed where the constants are only samples of a carrier.
    """

    def __init__(
        self,
        solver: Solver,
        tracer: Tracer,
        origins: Origins,
        *,
        bounds_only: Sequence[float] | None = None,
    ) -> None:
        self.solver, self.tracer, self.origins = solver, tracer, origins
        self.bounds_only = bounds_only
        self.shape, self.layout = origins.shape, Layout(origins.shape)

    def trace(
        self,
        function: Callable[..., object],
        *known: object,
        names: Sequence[str],
        gives: Layout | None = None,
    ) -> Program:
        takes = dict.fromkeys(names, self.layout)
        return self.tracer.trace(
            function, *known, gives=gives, finite=self.layout.is_finite, **takes
        )

    def claim(self, test: Callable[..., object], *known: object, names: Sequence[str]) -> Claim:
        """The claim that `test(*known, *values)` is true, with one value for each name."""
        program = self.trace(test, *known, names=names, gives=TRUTH)

        def of_leaves(**values: Sequence[Term]) -> tuple[Truth, Truth]:
            (truth,), doubt = self.solver.run(program, **values)
            return truth, doubt

        return of_leaves

    def trace_marking(self, function: Callable[..., object], gives: Layout) -> Program:
        """The program of `function(value, agent, step)`."""
        return self.tracer.trace(
            function, gives=gives, finite=self.layout.is_finite, value=self.layout, **SAMPLE
        )

    def any_sample(self) -> tuple[dict[str, list[Term]], Truth]:
        """Any agent and step, and what makes them so."""
        agent, step = self.solver.unknown(int), self.solver.unknown(int)
        return {"agent": [agent], "step": [step]}, step >= 0

    @cached_property
    def label(self) -> Program | None:
        label, finite = self.origins.label, self.layout.is_finite
        return label and self.tracer.trace(label, gives=self.layout, finite=finite, margin=REAL)

    def labelled(self) -> tuple[Real, list[Term], Truth, Truth]:
        """Any margin; its label; what makes it a margin; and the doubt."""
        margin = self.solver.unknown(float)
        assert self.label is not None
        leaves, doubt = self.solver.run(self.label, margin=[margin])
        return margin, leaves, margin.is_well_formed, doubt

    def any(self, *, reachable: bool = True) -> tuple[list[Term], Truth]:
        """The leaves of any value, and what makes them one."""
        leaves, is_value = self.solver.value(self.shape)
        return leaves, both(is_value, self.invariant.of(leaves)) if reachable else is_value

    @cached_property
    def invariant(self) -> Invariant:
        """What is true of every value that can be reached. Finding it also sets `is_closed`."""
        solver, origins = self.solver, self.origins
        solver.forget()
        (a, is_a), (b, is_b) = solver.value(self.shape), solver.value(self.shape)
        known = map(self.known, origins.constants)
        is_a_constant = either(*(both(*map(identical, a, each)) for each in known))
        steps = [Step(both(is_a, is_a_constant), [], a)]
        doubts: list[Truth] = []
        if self.label:
            _, leaves, is_margin, doubt = self.labelled()
            steps.append(Step(both(is_margin, no(doubt)), [], leaves))
            doubts.append(both(is_margin, doubt))
        for program, (_, names) in zip(self.operations, origins.operations, strict=True):
            leaves, doubt = solver.run(program, a=a, b=b)
            steps.append(Step(both(is_a, is_b, no(doubt)), [a, b][: len(names)], leaves))
            doubts.append(both(is_a, is_b, doubt))
        if origins.mark:
            sample, is_a_sample = self.any_sample()
            leaves, doubt = solver.run(
                self.trace_marking(origins.mark, self.layout), value=a, **sample
            )
            steps.append(Step(both(is_a, is_a_sample, no(doubt)), [a], leaves))
            doubts.append(both(is_a, is_a_sample, doubt))
        found = Invariant(solver, a, list(self.guesses(self.shape, a)), steps)
        # Under a doubt a method may give anything, such as a value of another type.
        self.is_closed = not solver.example(found.of(a), found.of(b), either(*doubts))
        return found

    @cached_property
    def operations(self) -> list[Program]:
        return [
            self.trace(op, names=names, gives=self.layout) for op, names in self.origins.operations
        ]

    def known(self, value: object) -> list[Term]:
        """The leaves of a constant."""
        return [self.solver.known_leaf(each) for each in self.shape.split(value)]

    def leaves_of(self, value: object) -> list[float]:
        return [x for x in self.shape.split(value) if isinstance(x, (int, float))]

    def value_of(self, model: Term, leaves: Sequence[Term]) -> object:
        return self.shape.build(value_in(model, leaf) for leaf in leaves)

    @cached_property
    def constants(self) -> list[float]:
        """The numbers that a bound on the values is likely to be."""
        if self.bounds_only is not None:
            return list(self.bounds_only)
        given = [x for each in self.origins.constants for x in self.leaves_of(each)]
        programs = filter(None, (self.label, *self.operations))
        traced = [x.value for program in programs for x in program.steps if x.op == "const"]
        numbers = (x for x in (0, *given, *traced) if not isinstance(x, bool) and math.isfinite(x))
        return list(dict.fromkeys(numbers))[:_MOST_CONSTANTS]

    def guesses(self, shape: Shape, leaves: Sequence[Term]) -> Iterator[Truth]:
        """What may hold of all values, or of all states that are made of them."""
        known, numbers = self.solver.known, []
        for guard, part, own in pieces(shape, leaves):
            if isinstance(part, Union):
                yield from (implies(guard, own[0] != tag) for tag in range(len(part.options)))
            elif isinstance(part, Scalar) and part.kind is not bool:
                numbers.append((guard, part.kind, x := own[0]))
                for k in (known(part.kind(k)) for k in self.constants if part.kind(k) == k):
                    yield from (implies(guard, at_most(*pair)) for pair in ((x, k), (k, x)))
                    if self.bounds_only is None:
                        yield implies(guard, no(equal(x, k)))
                if isinstance(x, Real) and self.bounds_only is None:
                    yield from (
                        implies(guard, no(each))
                        for each in (x.minus, x.infinite, both(x.minus, x.is_zero))
                    )
        for (guard, kind, x), (other_guard, other_kind, y) in permutations(numbers, 2):
            if kind is other_kind and guard is other_guard and self.bounds_only is None:
                yield implies(guard, below(x, y))

    def is_within(self, bound: Callable[[Term], Truth]) -> bool:
        """Whether the first leaf of every value keeps the bound. False if there is no leaf."""
        with suppress(IndexError):
            leaves, is_value = self.any()
            return not self.solver.example(is_value, no(bound(leaves[0])))
        return False

    def holds(self, claim: Claim, names: Sequence[str], *, reachable: bool) -> bool:
        """Whether the claim is true of all values; or of all that can be reached."""
        if reachable and not (self.invariant and self.is_closed):
            return False
        self.solver.forget()
        chosen = {name: self.any(reachable=reachable) for name in names}
        truth, doubt = claim(**{name: each[0] for name, each in chosen.items()})
        return not self.solver.example(
            *(each[1] for each in chosen.values()), either(doubt, no(truth))
        )

    def breaking_margins(self, claim: Claim, names: Sequence[str]) -> list[float] | None:
        """Margins whose labels break the claim."""
        self.solver.forget()
        chosen = {name: self.labelled() for name in names}
        truth, doubt = claim(**{name: each[1] for name, each in chosen.items()})
        model = self.solver.example(
            *(each[2] for each in chosen.values()), either(doubt, no(truth))
        )
        return model and [value_in(model, each[0]) for each in chosen.values()]

    def breaking_numbers(self, claim: Claim, names: Sequence[str]) -> list[object] | None:
        """Numbers that break the claim, between the least and the greatest of the constants."""
        self.solver.forget()
        known = sorted(self.leaves_of(each)[0] for each in self.origins.constants)
        least, most = map(self.solver.known, (known[0], known[-1]))
        chosen = {name: self.any(reachable=False) for name in names}
        within = (
            both(is_value, at_most(least, x), at_most(x, most))
            for (x,), is_value in chosen.values()
        )
        truth, doubt = claim(**{name: each[0] for name, each in chosen.items()})
        model = self.solver.example(*within, either(doubt, no(truth)))
        return model and [self.value_of(model, each[0]) for each in chosen.values()]

    def in_words(self) -> str:
        """The scope of a proof within bounds, such as "for all values from 0 up to 1"."""
        if not isinstance(self.shape, Scalar) or self.shape.kind is bool:
            return "for all values within the bounds that the carrier's samples keep"
        kind, known = self.shape.kind, self.solver.known
        usable = sorted(kind(k) for k in self.constants if kind(k) == k)
        floors = [k for k in usable if self.is_within(lambda x, k=k: at_most(known(k), x))]  # type: ignore[misc]  # k is bound early
        ceilings = [k for k in usable if self.is_within(lambda x, k=k: at_most(x, known(k)))]  # type: ignore[misc]  # as above
        ends = [f"from {k:g}" for k in floors[-1:]] + [f"up to {k:g}" for k in ceilings[:1]]
        return " ".join(["for all values", *ends])
