"""Steps that never arrived. Windows pass over them, and this says which verdicts may then be wrong.

Say that step 4 is lost. `always[0,2] p` at step 3 then reads only steps 3 and 5. A violation there
would have been one anyway. If it is satisfied, it may be *too true*. In the same way `eventually`
may be *too false*, and `not` swaps the two. A formula's *exposure* says, for each of these errors,
how far from its own step a loss could cause it. It is found once, from the formula alone.
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple, assert_never

from ..engine.time.spans import Span
from ..logic import Percent
from ..logic import formulas as f
from ..logic.formulas.intervals import Quota
from ..semantics.subformulas import Plan, Subformula

Offsets = tuple[float, float]
"""The first and the last of some steps, counted from now. There are none if the first is later."""
_NONE: Offsets = (math.inf, -math.inf)


class Exposure(NamedTuple):
    """The steps, from now, whose loss could make a verdict too true, and too false."""

    too_true: Offsets = _NONE
    too_false: Offsets = _NONE

    def negated(self) -> "Exposure":
        return Exposure(self.too_false, self.too_true)

    def across(self, window: Offsets) -> "Exposure":
        """The exposure of reading, at each step of the window, a formula that has this one."""
        first, last = window
        return Exposure(*((a + first, b + last) if a <= b else _NONE for a, b in self))


def united(*exposures: Exposure) -> Exposure:
    """The least exposure that covers all these."""
    sides = zip(Exposure(), *exposures, strict=True)
    return Exposure(*((min(a for a, _ in side), max(b for _, b in side)) for side in sides))


def exposure(plan: Plan, step_length: timedelta | None) -> Exposure:
    """The exposure of a whole formula."""
    found: dict[Subformula, Exposure] = {}
    for subformula, operands, _ in plan.tasks:
        found[subformula] = exposure_of(
            subformula.formula, [found[p] for p in operands], step_length
        )
    return found[plan.root]


def exposure_of(
    formula: f.AnyFormula, operands: Sequence[Exposure], step_length: timedelta | None
) -> Exposure:
    """The exposure of one operator, from those of its operands."""
    both = united(*operands)
    if back := f.steps_back(formula, step_length):  # a term may then err either way
        both = united(both, Exposure((-back, 0), (-back, 0)))
    match node := f.cases(formula):
        case f.Not():
            return both.negated()
        case f.Implies():
            return united(operands[0].negated(), operands[1])
        case f.Iff():
            return united(both, both.negated())
        case f.Neighbours(count=quota) | f.Agents(count=quota):
            return _counted(quota, both)
        case f.StepCount(count=quota):
            window = Span.of(node, step_length).offsets
            lost = Exposure(window if quota.is_relative else _NONE, window)  # a share may rise
            return _counted(quota, united(both.across(window), lost))
        case f.Always() | f.Historically():
            window = Span.of(node, step_length).offsets
            return united(both.across(window), Exposure(too_true=window))
        case f.Eventually() | f.Once():
            window = Span.of(node, step_length).offsets
            return united(both.across(window), Exposure(too_false=window))
        case f.Until() | f.Since():
            span = Span.of(node, step_length)
            way, window = span._replace(lo=0).offsets, span.offsets
            return united(
                operands[0].across(way), operands[1].across(window), Exposure(way, window)
            )
        case f.Constant() | f.Comparison() | f.Holds() | f.Carried():
            return both
        case f.And() | f.Or() | f.Exists() | f.Forall() | f.Agent():  # these rise with each operand
            return both
        case f.Reach() | f.Escape() | f.Somewhere() | f.Everywhere():  # and so do these
            return both
        case _:
            assert_never(node)


def _counted(quota: Quota, members: Exposure) -> Exposure:
    """A count's exposure, from its members'. Too many make "at least" too true, and "at most" too
    false."""
    at_least = members if quota.lo != 0 else Exposure()
    at_most = members.negated() if quota.hi not in (math.inf, Percent(100)) else Exposure()
    return united(at_least, at_most)


class Losses:
    """The steps of a stream that were lost."""

    def __init__(self) -> None:
        self.runs: list[tuple[int, int]] = []
        """The first and last step of each run of lost ones, in order."""

    def add(self, step: int) -> None:
        if self.runs and self.runs[-1][1] == step - 1:
            self.runs[-1] = self.runs[-1][0], step
        else:
            self.runs.append((step, step))

    def any_within(self, step: int, window: Offsets) -> bool:
        """Whether a step was lost at any of these offsets from this one."""
        first, last = window
        at = bisect_right(self.runs, step + last, key=lambda run: run[0])
        return at > 0 and self.runs[at - 1][1] >= step + first
