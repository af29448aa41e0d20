"""Questions to Z3. Each has a budget in the solver's own steps, so that a run repeats."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import compress
from typing import NamedTuple

import z3

from stlgo.compiler.tracing import Layout, Program
from stlgo.compiler.tracing.expressions import FALSE
from stlgo.compiler.tracing.shapes import Record, Sets, Shape, Union, expression_of
from stlgo.solver.truths import Term, Truth, both, no

from .arithmetic import Terms, variables, well_formed

_STEPS_A_PROOF, _STEPS_A_QUESTION, _HORN_STEPS = 6_000_000, 1_000_000, 400_000
_DEARER_IF_NONLINEAR = 40
"""How much longer a step takes where two unknowns are multiplied."""


class Proof(NamedTuple):
    """What came of trying to prove a law."""

    proved_for: str | None = None
    """How far it is proved, as in "for all values"; None if it is not."""
    suspects: Sequence[Mapping[str, object]] = ()
    """Examples that may refute it. They count only once they are replayed on the plain methods."""
    obstacle: str = ""
    """Why it is not proved, or not for every count; and what would help."""
    up_to: float = math.inf
    """The largest bound of a count that it covers."""
    has_its_premises: bool = False
    """Whether all that it rests on has been proved with it."""


class UndecidedError(Exception):
    """The solver ran out of steps. That says nothing about the law."""


class Solver(Terms):
    def __init__(self) -> None:
        super().__init__()
        self.steps_left = _STEPS_A_PROOF
        self._spent = 0

    def start_a_proof(self) -> None:
        self.steps_left = _STEPS_A_PROOF

    def example(self, *conditions: Truth) -> Term | None:
        """A model of the conditions, or None if there is none."""
        question = both(*conditions)
        if question is False:
            return None
        solver = z3.SimpleSolver(ctx=self.context)
        solver.add(both(question, *self.assumptions))
        return solver.model() if self._answer(solver, _STEPS_A_QUESTION) == z3.sat else None

    def _answer(self, solver: Term, steps: int) -> Term:
        """Z3's sat or unsat, in at most so many of its steps. If they run out, it raises."""
        price = _DEARER_IF_NONLINEAR if self.is_nonlinear else 1
        allowed = min(steps, self.steps_left) // price
        if allowed <= 0:
            raise UndecidedError
        solver.set(rlimit=allowed, ctrl_c=False)  # or Z3 would take a Ctrl-C for itself
        answer, before = solver.check(), self._spent
        self._spent = dict(iter(solver.statistics())).get("rlimit count", before)
        self.steps_left -= (self._spent - before) * price
        if answer == z3.unknown:
            self.steps_left -= steps  # these methods may well be beyond it
            raise UndecidedError
        return answer

    def known_leaf(self, leaf: object) -> Term:
        """The term of a number or of a frozen set."""
        known = expression_of(leaf)
        return self.run(Program(Layout(Sets()), (known,), FALSE))[0][0]

    def term(self, truth: Truth) -> Term:
        return z3.BoolVal(truth, self.context) if isinstance(truth, bool) else truth

    def value(self, shape: Shape) -> tuple[list[Term], Truth]:
        """The leaves of any value of the shape, and what makes them one."""
        leaves = [self.unknown(kind) for kind in shape.kinds]
        tags = (
            both(own[0] >= 0, own[0] < len(part.options))
            for _, part, own in pieces(shape, leaves)
            if isinstance(part, Union)
        )
        return leaves, both(well_formed(leaves), *tags)

    def never_reaches(
        self,
        leaves: Sequence[Term],
        steps: Sequence["Step"],
        bad: "Step",
        others: Sequence[Term],
    ) -> bool:
        """Whether Z3's own search for an invariant shows that no run of the steps meets `bad`.

        `others` are all other leaves that the steps mention.
        """
        now = [self.horizon, *variables(leaves)]
        if any(map(z3.is_array, variables(others))):  # that search does not take sets
            return False
        reached = z3.Function("reached", *(x.sort() for x in now), z3.BoolSort(self.context))
        solver = z3.SolverFor("HORN", ctx=self.context)
        for step in *steps, bad:
            premises = [
                reached(self.horizon, *map(self.term, variables(each))) for each in step.before
            ]
            after: Truth = False
            if step is not bad:
                after = reached(self.horizon, *map(self.term, variables(step.after)))
            clause = z3.Implies(
                self.term(both(step.condition, *self.assumptions, *premises)), self.term(after)
            )
            solver.add(z3.ForAll([*now, *variables(others), *self.invented], clause))
        return bool(self._answer(solver, _HORN_STEPS) == z3.sat)


def pieces(
    shape: Shape, leaves: Sequence[Term], guard: Truth = True
) -> Iterator[tuple[Truth, Shape, Sequence[Term]]]:
    """Every part of a value: when it is in use, its shape, and its leaves."""
    yield guard, shape, leaves
    if isinstance(shape, Union):
        inner, at = shape.options, 1  # the first leaf says which option is in use
    elif isinstance(shape, Record):
        inner, at = shape.fields, 0
    else:
        return
    for position, part in enumerate(inner):
        when = both(guard, leaves[0] == position) if isinstance(shape, Union) else guard
        yield from pieces(part, leaves[at : at + len(part.kinds)], when)
        at += len(part.kinds)


class Step(NamedTuple):
    """Under the condition, `after` can be reached if all of `before` can."""

    condition: Truth
    before: Sequence[Sequence[Term]]
    after: Sequence[Term]


class Invariant:
    """As many of the guesses as every step keeps (Houdini: Flanagan and Leino, 2001)."""

    def __init__(
        self,
        solver: Solver,
        leaves: Sequence[Term],
        guesses: Sequence[Truth],
        steps: Sequence[Step],
    ) -> None:
        self.solver, self.variables = solver, variables(leaves)
        self.guesses = [each for each in guesses if not isinstance(each, bool)]
        has_changed = True
        while self.guesses and has_changed:
            has_changed = False
            for step in steps:
                has_changed |= self._prune(step)

    def of(self, leaves: Sequence[Term]) -> Truth:
        """The invariant, said of these leaves."""
        if not self.guesses:
            return True
        pairs = zip(self.variables, map(self.solver.term, variables(leaves)), strict=True)
        return z3.substitute(both(*self.guesses), *pairs)

    def _prune(self, step: Step) -> bool:
        """Drop the guesses that the step breaks, and say whether there were any."""
        at_first, after = len(self.guesses), self._each_of(step.after)
        while self.guesses and (
            model := self.solver.example(
                step.condition, *map(self.of, step.before), no(both(*after))
            )
        ):
            kept = [z3.is_true(model.eval(each, model_completion=True)) for each in after]
            if all(kept):  # the model leaves something open, such as a division by zero
                raise UndecidedError
            self.guesses, after = list(compress(self.guesses, kept)), list(compress(after, kept))
        return len(self.guesses) < at_first

    def _each_of(self, leaves: Sequence[Term]) -> list[Term]:
        """Each guess, said of these leaves."""
        pairs = list(zip(self.variables, map(self.solver.term, variables(leaves)), strict=True))
        return list(z3.substitute(z3.Or(self.guesses), *pairs).children()) if self.guesses else []
