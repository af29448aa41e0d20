"""Early verdicts: the same stream under Kleene's logic, with the future taken as unknown.

A second pipeline settles Kleene's values. The steps that it has not settled yet get *tentative*
ones, from the interpreter with an open end. Such a value changes only from unknown to definite.
"""

import math
from collections.abc import Iterable, Sequence
from datetime import timedelta
from functools import cache
from typing import TypeAlias

import numpy as np

from ..algebra import Count
from ..engine.forms import forms_for
from ..engine.signals import Arrays, SignalArray
from ..instances import Truth, kleene
from ..logic import EvaluationError, Local, System, Trace
from ..logic import formulas as f
from ..logic.formulas.intervals import Quota
from ..logic.formulas.nodes import brief
from ..semantics.interpreter import meaning
from ..semantics.subformulas import Plan
from .ledgers import Roster, Slice, aligned
from .losses import Losses
from .pipeline import Pipeline, Settled, Stage
from .running import Running, judged
from .stepwise import Turn

Rows: TypeAlias = dict[int, np.ndarray]
"""A stage's values, by step."""
_MOST_STEPS_A_PUSH = 40_000_000
"""Unknown steps, of all agents together, that are counted in about a second."""
_COEFFICIENTS_A_STEP = 5
"""The products of coefficients, in an endless count, that cost as much as one of those steps."""


class Lookahead:
    """A pipeline under Kleene's logic, with a tentative row for each step that is not settled."""

    def __init__(self, plan: Plan, step_length: timedelta | None, losses: Losses) -> None:
        self.forms, self._step_length = forms_for(kleene(), "numpy"), step_length
        self.pipeline = Pipeline[Truth](self.forms, plan, step_length)
        self.running = (
            Running(self.pipeline, step_length, losses) if self.pipeline.endless else None
        )
        for stage in self.pipeline.stages.values():
            stage.kept_for = self.pipeline.delay
        self._tentative: dict[Stage, Rows] = {stage: {} for stage in self.pipeline.stages.values()}
        self._unknown = self.forms.storage.constant(Truth.UNKNOWN)
        self._many_unknowns = cache(self._state_of_many_unknowns)
        self._counts = [
            (stage, node, stage.span)
            for stage in (*self.pipeline.stages.values(), *self.pipeline.endless)
            if isinstance(node := stage.subformula.formula, f.StepCount)
            and stage.span
            and not stage.span.past
        ]

    def push(self, frame: Trace | None) -> list[Settled]:
        """Take a frame, and give the steps whose value, tentative or settled, may have changed."""
        pipeline = self.pipeline
        scopes = pipeline.scopes(frame, pipeline.steps)
        settled = pipeline.push(scopes, pipeline.read(scopes))
        changed: dict[Stage, set[int]] = {}
        for stage in pipeline.stages.values():
            changed[stage] = self._renewed(
                stage, set[int]().union(*(changed[p] for p in stage.operands))
            )
        if self.running:
            for each in settled:
                self.running.add(each)
            return [self._running(self.running)]
        return [*settled, *map(self._step, sorted(changed[pipeline.root] & pipeline.frames.keys()))]

    def unsettled(self) -> Iterable[Settled]:
        """The steps that have come but are not settled, with their tentative values."""
        return map(self._step, self.pipeline.frames)

    def _step(self, step: int) -> Settled:
        rows = {stage: self._row(stage, step) for stage in self.pipeline.outputs}
        return Settled(step, self.pipeline.frames[step], rows)

    def _row(self, stage: Stage, step: int) -> np.ndarray:
        return stage.rows[step] if step in stage.rows else self._tentative[stage][step]

    def _renewed(self, stage: Stage, of_operands: set[int]) -> set[int]:
        """Bring a stage's tentative rows up to date, and give the steps that may have changed.

        `of_operands` holds the steps at which an operand may have.
        """
        pipeline, rows = self.pipeline, self._tentative[stage]
        now = pipeline.steps - 1
        steps = range(max(now - stage.delay + 1, 0), now + 1)
        rows.pop(now - stage.delay, None)
        if not steps:
            return {now}
        if stage.span is None:
            due = [step for step in steps if step in of_operands or step not in rows]
            fresh = {
                step: pipeline.at(stage, self._operands(stage, step), pipeline.frames[step])
                for step in due
            }
        elif stage.span.past:
            fresh = self._behind(stage, steps)
        else:
            fresh = self._ahead(stage, steps)
        changed = {
            step
            for step, row in fresh.items()
            if step not in rows or row.tobytes() != rows[step].tobytes()
        }
        rows.update(fresh)
        return changed | {now - stage.delay}

    def _operands(self, stage: Stage, step: int) -> list[np.ndarray]:
        return [self._row(p, step) for p in stage.operands]

    def _behind(self, stage: Stage, steps: range) -> Rows:
        """A past window's tentative rows at these steps. It runs on in a copy of its queues."""
        pipeline, queues, found = self.pipeline, [each.copy() for each in stage.queues], {}
        for step in steps:
            roster, frame = pipeline.roster(step, stage.sort), pipeline.frames[step]
            turn = Turn(roster, step, roster)
            found[step] = pipeline.turned(stage, queues, turn, self._operands(stage, step), frame)
        return found

    def _ahead(self, stage: Stage, steps: range) -> Rows:
        """A future window's tentative rows at these steps, which are all that it can read yet."""
        pipeline = self.pipeline
        rosters = [pipeline.roster(step, stage.sort) or () for step in steps]
        taken = [self._taken(stage, step, own) for step, own in zip(steps, rosters, strict=True)]
        chosen, rows = zip(*taken, strict=True)
        by_operand = list(zip(*rows, strict=True))
        if all(own == rosters[0] for own in (*rosters, *chosen)):  # the same agents throughout
            present = np.ones((len(steps), len(rosters[0])), bool)
            found = self._with_an_open_end(stage, map(np.concatenate, by_operand), present)
            return dict(zip(steps, found[:, None], strict=True))
        everyone = tuple(dict.fromkeys(name for own in rosters for name in own))
        zero, here = self.forms.algebra.zero, [np.ones((1, len(own)), bool) for own in chosen]
        operands = [_stacked(chosen, each, everyone, zero) for each in by_operand]
        present = _stacked(chosen, here, everyone, np.zeros(1, bool))
        found = self._with_an_open_end(stage, operands, present)
        own_rows = zip(steps, found, rosters, strict=True)
        return {step: aligned(Slice(everyone, row), own, zero)[None] for step, row, own in own_rows}

    def _with_an_open_end(
        self, stage: Stage, operands: Iterable[np.ndarray], present: np.ndarray
    ) -> np.ndarray:
        """A window's signal on a trace of just these steps, after which all is unknown."""
        trace = Trace(present=present, step_length=self._step_length)
        signals = [SignalArray(values, Local) for values in operands]
        arrays = Arrays(self.forms, trace, open_end=True)
        return meaning(stage.operator._replace(sort=Local), signals, arrays).values

    def _taken(self, stage: Stage, step: int, roster: Roster) -> tuple[Roster, list[np.ndarray]]:
        """Those of a step's roster whom a window's `where` selects, and their operands' rows."""
        rows, frame = self._operands(stage, step), self.pipeline.frames[step]
        if frame is None or stage.operator is stage.subformula:
            return roster, rows
        chosen, row = self.pipeline.selected(stage, frame, rows[0])
        return chosen, [row]

    def _running(self, running: Running[Truth]) -> Settled:
        """Step 0 with the future unknown: each endless window runs on through the tentative steps,
        and then an unknown one."""
        pipeline, later = self.pipeline, list(self.unsettled())
        first = running.first or later[0]

        def with_an_open_end(stage: Stage) -> np.ndarray:
            queues = [each.copy() for each in stage.queues]
            for step in later:
                running.fed(stage, queues, first, step)
            for queue in queues:
                queue.first = 0  # the window has unknown steps, however far off it starts
            roster = judged(first, stage)
            rows = [self._unknown.repeat(len(roster))[None]] * len(stage.operands)
            if isinstance(node := stage.subformula.formula, f.StepCount):
                queues[0].put(Slice(roster, self._many_unknowns(node.count).repeat(len(roster))))
            return pipeline.turned(stage, queues, Turn(roster, 0, roster), rows, None)

        return running.whole(first, with_an_open_end)

    def _state_of_many_unknowns(self, quota: Quota) -> np.ndarray:
        """The state of a count after more unknown steps than its bounds, found by doubling."""
        lift, monoid, _, _ = self.forms.sliding(self.forms.operations.so_many(quota, 0))
        state = lift(self._unknown)
        for _ in range(_depth_of(quota).bit_length()):
            state = monoid.combine(state, state)
        return state

    def refuse_if_slow(self, agents: int) -> None:
        """Refuse a count of future steps that is too large to make afresh at each push."""
        for stage, node, span in self._counts:
            if span.hi == math.inf:
                work = _depth_of(node.count) ** 2 / _COEFFICIENTS_A_STEP
            else:
                work = span.hi
            if work * (agents if stage.sort is not System else 1) > _MOST_STEPS_A_PUSH:
                raise EvaluationError(
                    f"an early verdict on `{brief(node)}` would take seconds at each step. Give it "
                    "smaller bounds, or leave out early=True or --early"
                )


def _depth_of(quota: Quota) -> int:
    return Count(*quota.in_numbers()).depth


def _stacked(
    rosters: Sequence[Roster], rows: Sequence[np.ndarray], everyone: Roster, empty: np.ndarray
) -> np.ndarray:
    """Rows that each have their own roster, as one array with a column for everyone."""
    slices = (Slice(roster, row[0]) for roster, row in zip(rosters, rows, strict=True))
    return np.stack([aligned(each, everyone, empty) for each in slices])
