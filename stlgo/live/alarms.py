"""Incidents as they happen.

The *body* of `always forall once[0,1] beat` is what stands under the outer `always` and `forall`. A
second monitor follows it, agent by agent, and is given the same steps and the same losses. An
incident opens when a reading of the body is sure to be violated, and closes when one no longer is.
"""

import math
from collections.abc import Collection, Iterable, Iterator
from datetime import timedelta
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from ..compiler.backends.compiling import Engine
from ..instances import Truth
from ..logic import AgentId, AnyFormula, Local, Trace
from ..logic import formulas as f
from ..semantics import Semantics
from .early import Lookahead
from .monitor import Monitor, Reading
from .noise import Errors

K = TypeVar("K")


class Alarm(NamedTuple):
    """An incident opens, or if it has a `last` step, closes. The system is no agent.

    An early alarm's `first` is the first step known so far. The closing one has the whole span.
    """

    agent: AgentId | None
    first: int
    last: int | None = None
    as_the_stream_ends: bool = False


class _Watched:
    """Which steps of which agents the readings depend on, given the formula's outer windows."""

    def __init__(self, formula: AnyFormula, step_length: timedelta | None) -> None:
        self.body, self._from_step, self._lo, self._hi = formula, 0, 0, 0.0
        self._teams: dict[int, frozenset[AgentId]] = {}
        while isinstance(node := self.body, (f.Always, f.Forall)):
            self.body = node.operand
            if isinstance(node, f.Always):
                lo, hi = node.window.in_steps(step_length)
                if node.sort is Local:
                    self._lo, self._hi = self._lo + lo, self._hi + hi
                else:
                    self._from_step += lo

    def take(self, step: int, agents: Iterable[AgentId], settled: int) -> None:
        """Note who is present at a step, for as long as a window that starts there matters.

        An agent's endless `always` is only about those who were there at the first step.
        """
        if step >= self._from_step and (self._hi < math.inf or step == 0):
            self._teams[step] = frozenset(agents)
        while self._teams and (oldest := next(iter(self._teams))) < settled - self._hi:
            del self._teams[oldest]

    def includes(self, step: int, agent: AgentId | None) -> bool:
        """Whether the formula demands its body of this agent at this step. The system is None."""
        if agent is None:
            return step >= self._from_step
        starts = (u for u in reversed(self._teams) if self._lo <= step - u <= self._hi)
        return any(agent in self._teams[u] for u in starts)


class _Body(Monitor[K]):
    """The monitor of a formula's body. It gives only settled readings, and `foreseen` tells the
    rest."""

    def _each_once(
        self, settled: list[Reading[K]], lookahead: Lookahead, now: Trace | None
    ) -> list[Reading[K]]:
        with lookahead.forms.lock:
            lookahead.push(now)
        return settled

    def foreseen(self) -> Iterator[tuple[int, list[AgentId | None]]]:
        """Who is sure to violate it, at each step that is not settled yet."""
        if (ahead := self._lookahead) is None:
            return
        for step, frame, rows in ahead.unsettled():
            is_false = ahead.forms.storage.display(rows[ahead.pipeline.root][0]) == Truth.FALSE
            _, too_false = self._errs(step)
            if frame and is_false.any() and not too_false:
                ids = frame.trace.ids if self.formula.sort is Local else (None,)
                yield step, [ids[at] for at in np.flatnonzero(is_false)]

    def violators(self, reading: Reading[K]) -> list[AgentId | None]:
        """Who is sure to violate the body in a settled reading. The system is None."""
        if self.formula.sort is not Local:
            return [None] if reading.status == "violated" else []
        _, too_false = self._errs(reading.step)
        if too_false:
            return []
        is_violated = ~reading.verdicts
        if reading.lost or self._forms.labelling.may_be_inconclusive:
            judge, stored = self._forms.labelling, self._forms.storage.store(reading.values)
            is_violated = ~judge.verdict(stored) & ~judge.inconclusive(stored)
        return [reading.agents[at] for at in np.flatnonzero(is_violated)]


class AlarmingMonitor(Monitor[K], Generic[K]):
    """A monitor that also lists incidents in `alarms` as they open and close. Its user empties
    that."""

    def __init__(
        self,
        formula: AnyFormula,
        semantics: Semantics[K],
        step_length: timedelta | None,
        engine: Engine,
        early: bool,
        errors: Errors | None = None,
    ) -> None:
        super().__init__(
            formula, semantics, step_length=step_length, engine=engine, early=early, errors=errors
        )
        self.alarms: list[Alarm] = []
        self._watched = _Watched(self.formula, step_length)
        self._body = _Body.__new__(_Body)
        self._body._set_up(self._watched.body, semantics, step_length, engine, early, errors)
        self._settled = -1
        self._open: dict[AgentId | None, int] = {}
        """The first step of each incident that goes on at the last settled step."""
        self._sure: dict[int, set[AgentId | None]] = {}
        """Who is known to violate, at that step and at later ones."""

    def _expect_noise_in(self, graphs: Collection[str]) -> None:
        super()._expect_noise_in(graphs)
        self._body._expect_noise_in(graphs)

    def _advance(self, now: Trace | None) -> list[Reading[K]]:
        step, readings, body = self.steps, super()._advance(now), self._body
        if not body._running:
            self._watched.take(step, now.ids if now else (), step - body.delay)
            self._settle(body.skip() if now is None else body._advance(now))
            for unsettled, agents in body.foreseen():
                self._raise_alarms(unsettled, agents)
        return readings

    def finish(self) -> list[Reading[K]]:
        if not self.finished and not self._body._running:
            self._body._unseen.clear()  # this monitor warns of them
            self._settle(self._body.finish(), ending=True)
            self._close(list(self._open), ending=True)
        return super().finish()

    def _raise_alarms(
        self, step: int, violators: Iterable[AgentId | None], ending: bool = False
    ) -> None:
        """Note who violates the body at a step. That opens an incident, unless it
        borders on one."""
        sure = self._sure.setdefault(step, set())
        beside = self._sure.get(step - 1, ()), self._sure.get(step + 1, ())
        for agent in violators:
            if agent not in sure and self._watched.includes(step, agent):
                sure.add(agent)
                if not any(agent in known for known in beside):
                    self.alarms.append(Alarm(agent, step, None, ending))

    def _settle(self, readings: list[Reading[K]], ending: bool = False) -> None:
        """Open, continue and close incidents, by final readings of the formula's body.

        `ending` is whether the stream has ended, so that the windows of these were cut short.
        """
        for reading in readings:
            step, violators = reading.step, self._body.violators(reading)
            goes_on = {agent for agent in violators if self._watched.includes(step, agent)}
            if step - 1 != self._settled:  # the steps between were lost
                self._close(list(self._open))
            self._close([agent for agent in self._open if agent not in goes_on])
            self._raise_alarms(step, violators, ending)
            self._open |= {x: step for x in violators if x in goes_on and x not in self._open}
            for earlier in range(self._settled, step):
                self._sure.pop(earlier, None)
            self._settled = step

    def _close(self, agents: list[AgentId | None], ending: bool = False) -> None:
        for agent in agents:
            self.alarms.append(Alarm(agent, self._open.pop(agent), self._settled, ending))
