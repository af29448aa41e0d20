"""A plan, run one step at a time. Each subformula trails the input by the windows inside it.

When step 7 arrives, `p and eventually[0,2] q` has p(7) and q(7) at once. The window takes q(7) and
gives step 5, so the `and` gives step 5 as well, from the p(5) that was kept for it.
"""

import math
from collections.abc import Mapping, Sequence
from datetime import timedelta
from itertools import compress
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from attrs import evolve

from ..algebra import AlgebraError
from ..engine.checks.allowances import Allowance
from ..engine.checks.operators import CHECKED, arrays_for
from ..engine.checks.streams import Audit, audit_for
from ..engine.domains.caches import ScopeCache
from ..engine.forms import ArraySemantics
from ..engine.signals import Arrays, SignalArray
from ..engine.time.spans import Span
from ..logic import EvaluationError, Local, Trace
from ..logic import formulas as f
from ..logic.formulas.nodes import brief
from ..semantics.domains import Among, Domain, Pairs
from ..semantics.interpreter import meaning
from ..semantics.subformulas import Plan, Subformula
from .ledgers import Roster
from .memory import Memory, past_of_pairs, roster_of
from .planning import Planned, UnplannedError, planned
from .stepwise import Queues, Stepwise, Turn, queues_for, queues_so_far

K = TypeVar("K")


class Stage:
    """One subformula. At tick n it takes its operands' step n - ready, and gives step n - delay.

    A value is a *row*: the stored values of one step, of shape (1, agents).
    """

    def __init__(
        self, subformula: Subformula, operands: Sequence["Stage"], span: Span | None
    ) -> None:
        self.subformula, self.sort, self.operands = subformula, subformula.sort, operands
        self.operator = subformula
        """The subformula without its window's `where`, which is applied to the operand instead."""
        if isinstance(node := subformula.formula, f.StepCount) and node.where is not None:
            self.operator = subformula._replace(formula=evolve(node, where=None))
        self.span = span
        ahead = span.hi if span and not span.past else 0
        self.is_endless: bool = ahead == math.inf or any(p.is_endless for p in operands)
        """Whether it waits for the whole future. It then has only a running value, of step 0."""
        self.ready: int = max((operand.delay for operand in operands), default=0)
        self.delay: int = self.ready + (0 if self.is_endless else int(ahead))
        self.is_instant: bool = not span and all(each.is_instant for each in operands)
        """Whether it has no window in it, and so is computed as soon as a step is read."""
        self.rows: dict[int, np.ndarray] = {}
        self.queues: Queues = []
        self.planned: Planned | None = None
        self.audit: Audit[Any] | None = None  # Any: it is the semantics' own
        self.allowance = Allowance(CHECKED)
        self.kept_for = self.delay
        """The ticks after a step until its slowest user has taken it."""


class Settled(NamedTuple):
    """A step whose values are all there, with its frame; which is None if it was lost."""

    step: int
    frame: ScopeCache | None
    rows: Mapping[Stage, np.ndarray]
    """The root's row; or if that is endless, those of the bounded parts right under it."""


class Pipeline(Generic[K]):
    """A plan's stages on a stream. It ticks once for each frame, and at the end until it is
    drained."""

    def __init__(self, forms: ArraySemantics[K], plan: Plan, step_length: timedelta | None) -> None:
        self.forms, self.steps, self._weighs_edges = forms, 0, forms.semantics.weighs_edges
        self.frames: dict[int, ScopeCache | None] = {}
        every: dict[Subformula, Stage] = {}
        for subformula, operands, _ in plan.tasks:
            every[subformula] = self._stage(subformula, [every[p] for p in operands], step_length)
        self.root, self.delay = every[plan.root], every[plan.root].delay
        self.stages = {key: stage for key, stage in every.items() if not stage.is_endless}
        self.endless = [stage for stage in every.values() if stage.is_endless]
        self.outputs = [p for each in self.endless for p in each.operands if not p.is_endless]
        self.outputs = self.outputs or [self.root]
        for stage in self.outputs:
            stage.kept_for = self.delay
        self._instant = [stage for stage in self.stages.values() if stage.is_instant]
        self._later = [stage for stage in self.stages.values() if not stage.is_instant]

        follows_for_ever = any(isinstance(stage.sort, Pairs) for stage in self.endless)
        ahead = math.inf if follows_for_ever else self.delay
        self.memory = Memory(past_of_pairs(plan.formula, step_length), ahead)
        routes = (each.route for each, _ in every if isinstance(each, f.Routed))
        self._domains = {
            *(sort for _, sort in every if isinstance(sort, (Among, Pairs))),
            *(Among(f.edges_along(route)) for route in routes if route.where is not None),
        }

    def _stage(
        self, subformula: Subformula, operands: list[Stage], step_length: timedelta | None
    ) -> Stage:
        """A subformula's stage, with its queues if it has a window."""
        forms, node = self.forms, f.as_temporal(subformula.formula)
        stage = Stage(subformula, operands, None if node is None else Span.of(node, step_length))
        for operand in operands:
            operand.kept_for = max(operand.kept_for, stage.ready)
        if node is not None and stage.span is not None:
            for operand in (each for each in operands if each.is_endless):
                _refuse_endless(operand)
            if stage.is_endless:
                stage.queues = queues_so_far(forms, node, stage.span)
                return stage
            stage.queues = queues_for(forms, node, stage.span)
            stage.audit = audit_for(forms, stage.operator, stage.span, step_length)
        stage.planned = planned(forms, subformula, stage.queues)
        return stage

    def scopes(self, frame: Trace | None, step: int) -> ScopeCache | None:
        return ScopeCache(frame, self._weighs_edges, step, self.memory) if frame else None

    def read(self, frame: ScopeCache | None) -> dict[Stage, np.ndarray]:
        """The rows of the stages that have no window in them.

        Only this can find fault with a frame, and it changes nothing, so a step may still be
        rejected.
        """
        self.memory.begin()
        if frame and self._domains:  # a `where` is judged while its samples are at hand
            for domain in self._domains:
                self.arrays(frame).scope(domain)
        instant: dict[Stage, np.ndarray] = {}
        for stage in self._instant:
            instant[stage] = self.at(stage, [instant[p] for p in stage.operands], frame)
        return instant

    def push(self, frame: ScopeCache | None, instant: Mapping[Stage, np.ndarray]) -> list[Settled]:
        """Take a frame that was `read`, and give the step that it settles, if there is one."""
        now, self.steps = self.steps, self.steps + 1
        self.frames[now] = frame
        self.memory.commit()
        for stage, row in instant.items():
            stage.rows[now] = row
        return self._tick(now)

    def drain(self) -> list[Settled]:
        """End the stream, and give the steps not yet settled. Idle ticks are skipped: a window may
        be huge."""
        lags = {lag for stage in self.stages.values() for lag in (stage.ready, stage.delay)}
        ticks = {lag + step for lag in lags for step in range(max(0, self.steps - lag), self.steps)}
        return [settled for tick in sorted(ticks) for settled in self._tick(tick)]

    def _tick(self, tick: int) -> list[Settled]:
        """Advance every stage, give the step that is then settled, and forget what nobody needs."""
        frames = self.frames
        for stage in self._later:
            self._advance(stage, tick - stage.ready, tick - stage.delay)
        step, settled = tick - self.delay, []
        if step in frames:
            outputs = {stage: stage.rows[step] for stage in self.outputs}
            settled.append(Settled(step, frames.pop(step), outputs))
        for stage in self.stages.values():
            stage.rows.pop(tick - stage.kept_for, None)
        return settled

    def _advance(self, stage: Stage, taken: int, given: int) -> None:
        """A stage takes its operands' step `taken`, and gives its own step `given`.

        Either may lie before the stream's first step, or after its last.
        """
        frames = self.frames
        if taken in frames:
            rows = [p.rows[taken] for p in stage.operands]
        elif given in frames:
            rows = [self.blank] * len(stage.operands)
        else:
            return
        if stage.span is None:
            stage.rows[taken] = self.at(stage, rows, frames[taken])
            return
        entering, leaving = frames.get(taken), frames.get(given)
        if stage.planned and entering and leaving and stage.sort is Local:
            rosters = entering.trace.names, given, leaving.trace.names  # a `Turn`, made quickly
            stage.rows[given] = stage.planned(rosters, rows)
            return
        turn = Turn(self.roster(taken, stage.sort), given, self.roster(given, stage.sort))
        row = self.turned(stage, stage.queues, turn, rows, entering, taken)
        if given in frames:
            stage.rows[given] = row

    def at(self, stage: Stage, rows: Sequence[np.ndarray], frame: ScopeCache | None) -> np.ndarray:
        """The row of an operator that has no window, from its operands' rows at the same step."""
        if frame is None:
            return self.blank
        if stage.planned:
            try:
                return stage.planned(frame.trace, rows)
            except (UnplannedError, AlgebraError):  # the interpreter says where a fault lies
                pass
        operands = [SignalArray(row, p.sort) for row, p in zip(rows, stage.operands, strict=True)]
        return meaning(stage.subformula, operands, self.arrays(frame, stage.allowance)).values

    def turned(
        self,
        stage: Stage,
        queues: Queues,
        turn: Turn,
        rows: Sequence[np.ndarray],
        frame: ScopeCache | None,
        step: int = 0,
    ) -> np.ndarray:
        """The row that a window gives, once its queues have taken these rows of this frame and
        step."""
        is_own = queues is stage.queues
        if stage.planned and is_own and turn.taken is not None and turn.given is not None:
            return stage.planned(turn, rows)
        if frame and turn.taken is not None and stage.operator is not stage.subformula:
            taken, row = self.selected(stage, frame, rows[0])
            turn, rows = turn._replace(taken=taken), [row]
        assert stage.span is not None
        operands = [SignalArray(row, stage.sort) for row in rows]
        stepwise = Stepwise(self.forms, stage.span, queues, turn)
        if stage.audit is None:
            return meaning(stage.operator, operands, stepwise).values
        if turn.taken is not None:
            stage.audit.take(step, turn.taken, operands)
        return stage.audit.give(
            turn.step, turn.given or (), lambda: meaning(stage.operator, operands, stepwise)
        ).values

    def selected(
        self, stage: Stage, frame: ScopeCache, row: np.ndarray
    ) -> tuple[Roster, np.ndarray]:
        """Whom a window's `where` selects at one step, and their part of the row.

        To the window, the others are absent at that step.
        """
        arrays, among = self.arrays(frame), stage.operands[0].sort
        is_chosen, roster = arrays.scope(among).present[0], roster_of(frame.candidates(stage.sort))
        values = arrays.undecided_as_unknown(SignalArray(row, among)).values
        return tuple(compress(roster, is_chosen)), values[:, is_chosen]

    def roster(self, step: int, sort: Domain) -> Roster | None:
        """Whom a step's rows are for: nobody if it was lost, and None if it is not in
        the pipeline."""
        if (frame := self.frames.get(step)) is None:
            return () if step in self.frames else None
        return frame.trace.names if sort is Local else roster_of(frame.candidates(sort))

    def arrays(self, frame: ScopeCache, allowance: Allowance | None = None) -> Arrays[K]:
        return arrays_for(self.forms, frame.trace, scopes=frame, allowance=allowance)

    @property
    def blank(self) -> np.ndarray:
        """A row for nobody."""
        return self.forms.algebra.zero[None, :0]


def _refuse_endless(stage: Stage) -> None:
    """Refuse an endless operand of a window, which would need it at more steps than the first."""
    while stage.span is None:
        stage = next(p for p in stage.operands if p.is_endless)
    raise EvaluationError(
        f"`{brief(stage.subformula.formula)}` waits for the whole future, so a live monitor could "
        "never settle it. Give it an upper bound. Only a window that stands under no other may "
        "have none"
    )
