"""A plan, run one step at a time. Each subformula trails the input by the windows inside it.

When step 7 arrives, `p and eventually[0,2] q` has p(7) and q(7) at once. The window takes q(7) and
gives step 5, so the `and` gives step 5 as well, from the p(5) that was kept for it.
"""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..algebra import AlgebraError
from ..logic import Trace
from ..logic import formulas as f
from .interpreter import located, meaning
from .kernels import BulkSemantics
from .online import OnlineOperator, online_operator
from .plans import Plan, Subformula
from .rosters import roster_of
from .scopes import Scope

K = TypeVar("K")


class Settled(NamedTuple):
    """The formula's signal at one step, with that step's frame."""

    step: int
    frame: Trace
    signal: np.ndarray


class _Stage:
    """One subformula. At tick n it takes its operands' step n - ready, and gives step n - delay."""

    def __init__(self, operands: Sequence["_Stage"], operator: OnlineOperator | None) -> None:
        self.operands, self.operator = operands, operator
        self.ready: int = max((operand.delay for operand in operands), default=0)
        self.delay: int = self.ready + (operator.wait if operator else 0)
        self.is_instant: bool = not operator and all(each.is_instant for each in operands)
        self.signals: dict[int, np.ndarray] = {}
        self.kept_for = self.delay
        """The ticks after a step until its slowest user has taken it."""
        for operand in operands:
            operand.kept_for = max(operand.kept_for, self.ready)


class Pipeline(Generic[K]):
    """It has one tick for each frame pushed, and then as many as it takes to drain."""

    def __init__(
        self, semantics: BulkSemantics[K], plan: Plan, step_length: timedelta | None
    ) -> None:
        self.semantics, self.steps = semantics, 0
        self.frames: dict[int, Trace] = {}
        self.stages: dict[Subformula, _Stage] = {}
        for subformula, operands, _ in plan.tasks:
            operator = None
            if isinstance(node := subformula.formula, (f.Windowed, f.Spanning)):
                operator = online_operator(semantics.algebra, node, step_length)
            self.stages[subformula] = _Stage([self.stages[p] for p in operands], operator)
        self.root = self.stages[plan.root]

    def read(self, frame: Trace) -> dict[_Stage, np.ndarray]:
        """What needs no window. Only this can find fault with a frame, and it changes nothing."""
        instant: dict[_Stage, np.ndarray] = {}
        for (formula, sort), stage in self.stages.items():
            if stage.is_instant:
                operands, scope = (
                    [instant[p] for p in stage.operands],
                    Scope(frame, sort, self.steps),
                )
                instant[stage] = meaning(self.semantics, formula, operands, scope)
        return instant

    def push(self, frame: Trace, instant: Mapping[_Stage, np.ndarray]) -> list[Settled]:
        """Take a frame that was `read`, and give the step that it settles, if there is one."""
        now, self.steps = self.steps, self.steps + 1
        self.frames[now] = frame
        for stage, signal in instant.items():
            stage.signals[now] = signal
        return self._tick(now)

    def drain(self) -> list[Settled]:
        """The remaining steps. Ticks with nothing to do are skipped, as a window may be huge."""
        lags = {lag for stage in self.stages.values() for lag in (stage.ready, stage.delay)}
        ticks = {lag + step for lag in lags for step in range(max(0, self.steps - lag), self.steps)}
        return [settled for tick in sorted(ticks) for settled in self._tick(tick)]

    def _tick(self, tick: int) -> list[Settled]:
        for subformula, stage in self.stages.items():
            if not stage.is_instant:
                try:
                    self._advance(subformula, stage, tick)
                except AlgebraError as error:
                    raise located(error, subformula.formula) from None
        step, settled = tick - self.root.delay, []
        if step in self.frames:
            settled.append(Settled(step, self.frames.pop(step), self.root.signals[step]))
        for stage in self.stages.values():
            stage.signals.pop(tick - stage.kept_for, None)
        return settled

    def _advance(self, subformula: Subformula, stage: _Stage, tick: int) -> None:
        (formula, sort), algebra = subformula, self.semantics.algebra
        taken, given = tick - stage.ready, tick - stage.delay
        if taken in self.frames:
            scope = Scope(self.frames[taken], sort, taken)
            operands = [operand.signals[taken] for operand in stage.operands]
            if stage.operator is None:
                stage.signals[taken] = meaning(self.semantics, formula, operands, scope)
            else:
                stage.operator.take(algebra, roster_of(scope), [row for (row,) in operands])
        if stage.operator and given in self.frames:
            roster = roster_of(Scope(self.frames[given], sort))
            stage.signals[given] = stage.operator.give(algebra, given, roster)[None]
