"""From a condition to a trace that `evaluate` confirms, and that is easy to read."""

import math
from collections.abc import Iterator
from contextlib import suppress
from time import thread_time
from typing import TypeGuard

import numpy as np
import z3

from ..instances import boolean
from ..logic import EvaluationError, Trace
from ..results.evaluation import evaluated
from ..semantics.subformulas import Plan
from ..solver.truths import Term, Truth, both
from .answers import Status
from .budget import Budget, OutOfTimeError
from .conditions import condition_of
from .reading import OpenReader
from .unknowns import Choices, Unknowns

_COARSE, _FINE = (1, 2), (4, 10, 100, 1024, 10**6)
"""Grids for numbers, by their points in a unit."""
_BRIEFLY, _AT_LENGTH = 0.3, 5.0  # seconds
_MOST_TRIES = 200
_RESTS_ON_GAPS = (
    "It is so only if traces with a mean of nobody, a gap or 0 / 0 are left out. Give each mean a "
    "default, as in mean{out g}(x, default=0), or say that no divisor is 0"
)


class Search:
    def __init__(self, plan: Plan, unknowns: Unknowns, budget: Budget) -> None:
        self.plan, self.unknowns, self.budget = plan, unknowns, budget
        self._condition: Truth = True
        self._boolean = boolean()

    def run(self, *, tidily: bool, minds_gaps: bool) -> tuple[Status, Trace | None, str]:
        """The status; the trace, if one was found; and why, if the status is "unknown".

        Traces that `evaluate` would refuse are no answer. If it `minds_gaps`, "none" has to be true
        of those too, whatever stands for their 0 / 0 or their mean of nobody.
        """
        try:
            solver = self._asked(reader := OpenReader(self.unknowns))
            if (outcome := self.budget.check(solver)) == z3.unsat:
                if minds_gaps and both(*reader.demands) is not True:
                    filled = self._asked(OpenReader(self.unknowns, fills_gaps=True))
                    if self.budget.check(filled) != z3.unsat:
                        return "unknown", None, _RESTS_ON_GAPS
                return "none", None, ""
            if outcome == z3.unknown:
                return "unknown", None, f"The solver gave up: {solver.reason_unknown()}"
            exact = self.unknowns.choices(solver.model())
            if not tidily and self._is_confirmed(exact):
                return "found", self.unknowns.trace(exact), ""
            choices = next(filter(self._is_confirmed, self._roundest_first(exact)), None)
        except OutOfTimeError:
            budget = self.budget
            advice = "Allow more seconds, or ask for a smaller size"
            return "unknown", None, f"{budget.seconds:g} s went by in {budget.doing}. {advice}"
        if choices is None:
            why = "Real numbers meet it, but rounding to floats spoils those that were tried"
            return "unknown", None, f"{why}. If it asks for an exact value, allow a range"
        return "found", self.unknowns.trace(self._fewest(choices) if tidily else choices), ""

    def _asked(self, reader: OpenReader) -> Term:
        """A solver that has the formula's condition, as this reader reads its predicates."""
        with np.errstate(all="ignore"):
            self._condition = condition_of(self.plan, reader, self.budget)
        self.budget.doing = "searching"
        return self._solver()

    def _solver(self) -> Term:
        solver = z3.Solver(ctx=self.unknowns.context)
        solver.add(self._condition)
        return solver

    def _is_confirmed(self, choices: Choices) -> bool:
        if math.inf in choices.values():  # too large for a float
            return False
        try:
            return evaluated(self.plan, self.unknowns.trace(choices), self._boolean).verdict
        except EvaluationError:  # a rounded divisor may have become 0
            return False

    def _roundest_first(self, exact: Choices) -> Iterator[Choices]:
        """Choices that may meet the condition, those with the roundest numbers first."""
        yield from (_rounded(exact, grid) for grid in _COARSE)
        with suppress(OutOfTimeError):
            yield from self._on_a_grid(1, _BRIEFLY)
        yield from (_rounded(exact, grid) for grid in _FINE)
        yield exact
        for grid in 4, 1024:  # floats add and multiply these with no error
            yield from self._on_a_grid(grid, _AT_LENGTH)

    def _on_a_grid(self, grid: int, seconds: float) -> Iterator[Choices]:
        solver = self._solver()
        solver.set(timeout=int(1000 * seconds))
        solver.add([z3.IsInt(x * grid) for x in self.unknowns.variables.values() if z3.is_real(x)])
        if self.budget.check(solver) == z3.sat:
            yield self.unknowns.choices(solver.model())

    def _fewest(self, choices: Choices) -> Choices:
        """Drop halves of the changes, then quarters, and so on, while the formula still holds."""
        choices = self.unknowns.changes(choices)
        width, tries, end = len(choices), 0, thread_time() + _BRIEFLY
        while width:
            cells = sorted(choices, key=lambda cell: (not cell.is_presence, cell))
            for start in range(0, len(cells), width):
                tries += 1
                if tries > _MOST_TRIES or thread_time() > end:
                    return choices
                dropped = set(cells[start : start + width])
                fewer = {cell: value for cell, value in choices.items() if cell not in dropped}
                if self._is_confirmed(fewer):
                    choices = fewer
            width //= 2
        return choices


def _rounded(choices: Choices, grid: int) -> Choices:
    return {
        cell: float(np.round(value * grid)) / grid + 0.0 if _is_short(value) else value
        for cell, value in choices.items()
    }


def _is_short(value: object) -> TypeGuard[float]:
    """Whether a value is a float worth rounding. Larger ones gain nothing, and might overflow."""
    return isinstance(value, float) and abs(value) < 1e15
