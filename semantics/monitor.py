"""Monitoring a stream, one step at a time."""

import warnings
from collections.abc import Iterable, Mapping
from datetime import timedelta
from typing import Generic, TypeVar

import numpy as np
from attrs import frozen
from numpy.typing import ArrayLike

from ..algebra import AlgebraError
from ..logic import AgentId, AnyFormula, EvaluationError, Local, StlgoWarning
from ..logic import formulas as f
from ..logic.errors import unknown
from ..logic.parsing import formula_from
from .definition import Semantics
from .frames import Edges, frame
from .interpreter import located, meaning, with_infinities
from .kernels import BulkSemantics
from .pipelines import Pipeline, Settled
from .plans import Plan
from .quantifiers import quantify
from .results import Status, status_of
from .running import running
from .scopes import Scope

K = TypeVar("K")

_STATE_VERSION = 1


@frozen(eq=False)
class Reading(Generic[K]):
    """The formula's value at one step. An agent's formula is judged for all who are present."""

    step: int
    value: K
    status: Status
    agents: tuple[AgentId, ...]
    """For an agent's formula, those present; `values` and `verdicts` are theirs."""
    values: np.ndarray
    verdicts: np.ndarray
    through: int | None = None
    """For a running verdict, the last step that it has seen. None if the reading is settled."""

    @property
    def verdict(self) -> bool:
        return self.status == "satisfied"


class Monitor(Generic[K]):
    """Gives each step's value as soon as its future window is complete. It can be pickled.

    Under an outermost `always` or `eventually` with no upper bound, which may stand inside one
    quantifier, it gives step 0's value for the stream so far instead: a running verdict.
    """

    def __init__(
        self,
        formula: AnyFormula | str,
        semantics: Semantics[K],
        *,
        step_length: timedelta | None = None,
    ) -> None:
        self.formula, self.semantics = formula_from(formula), semantics
        self.finished = False
        """Whether it takes no more steps: after `finish`, or once its semantics has failed."""
        plan, self._bulk = Plan(self.formula), BulkSemantics(semantics)
        self._graphs, self._unseen = f.graphs_read(self.formula), set(plan.agents_named)
        self._running = running(self._bulk, plan.root, step_length)
        streamed = Plan(*self._running.body) if self._running else plan
        self._pipeline = Pipeline(self._bulk, streamed, step_length)
        self._rehearse(plan)

    @property
    def steps(self) -> int:
        """How many steps have been taken."""
        return self._pipeline.steps

    @property
    def delay(self) -> int:
        """How many steps pass before a step's value is settled."""
        return self._pipeline.root.delay

    @with_infinities
    def push(
        self,
        signals: Mapping[str, ArrayLike] | None = None,
        graphs: Mapping[str, Edges] | None = None,
        present: ArrayLike | None = None,
        *,
        ids: Iterable[AgentId] | None = None,
        world: Mapping[str, ArrayLike] | None = None,
        step: int | None = None,
    ) -> list[Reading[K]]:
        """Take the next step, and return what it settles. A rejected step changes nothing.

        Each signal has one value for each of `ids`, by default 0, 1, …. An agent that is not
        listed is absent. Give `step` to have the order checked.
        """
        if self.finished:
            raise EvaluationError("this monitor has finished, or has failed: make a new one")
        if step not in (None, self.steps):
            raise EvaluationError(f"step {step} is out of order: step {self.steps} is next")
        now = frame(signals or {}, graphs or {}, present, ids, world or {})
        for name in self._graphs - now.graphs.keys():
            lacking = unknown("graph", name, now.graphs)
            raise EvaluationError(f"{lacking}. Give it at every step, empty or not")
        instant = self._pipeline.read(now)
        self.finished = True  # if the semantics raises now, the windows are left half updated
        readings = [self._report(settled) for settled in self._pipeline.push(now, instant)]
        self.finished = False
        self._unseen = {agent for agent in self._unseen if now.find(agent) is None}
        return readings

    @with_infinities
    def finish(self) -> list[Reading[K]]:
        """End the stream, and return the remaining values, with their windows cut."""
        if self.finished:
            return []
        self.finished = True
        for agent in self._unseen:
            warnings.warn(f"agent {agent} never appeared: check its id", StlgoWarning, stacklevel=3)
        readings = [self._report(settled) for settled in self._pipeline.drain()]
        if self._running and self._running.so_far:
            return [self._reading(self._running.whole(self._running.so_far))]
        return readings

    def _rehearse(self, plan: Plan) -> None:
        """Meet now, with nobody present, any operator that the semantics does not have."""
        nobody = frame({}, dict.fromkeys(self._graphs, ((), ())), None, (), {})
        for (formula, sort), operands, _ in plan.tasks:
            if operands and not isinstance(formula, (f.Windowed, f.Spanning)):
                blanks = [Scope(nobody, p.sort).filled(self._bulk.algebra.zero) for p in operands]
                meaning(self._bulk, formula, blanks, Scope(nobody, sort))

    def _report(self, settled: Settled) -> Reading[K]:
        try:
            if self._running:
                return self._reading(self._running.add(settled), through=settled.step)
            return self._reading(settled)
        except AlgebraError as error:
            raise located(error, self.formula) from None

    def _reading(self, settled: Settled, through: int | None = None) -> Reading[K]:
        bulk, (step, at, signal) = self._bulk, settled
        if self.formula.sort is Local:
            agents, each = at.ids, signal[0]
            overall = quantify(bulk, bulk.algebra.product, f.Forall.count, signal, at)[0]
        else:
            agents, each, overall = (), signal[0, :0], signal[0]
        judge = bulk.labelling
        status = status_of(judge.verdict(overall)[0], judge.inconclusive(overall)[0])
        (value,) = bulk.storage.unpack(overall)
        values = bulk.storage.display(each).copy()
        return Reading(step, value, status, agents, values, judge.verdict(each), through)

    def __getstate__(self) -> dict[str, object]:
        return {"version": _STATE_VERSION, **vars(self)}

    def __setstate__(self, state: dict[str, object]) -> None:
        if state.pop("version", None) != _STATE_VERSION:
            raise EvaluationError("this monitor was saved by a newer stlgo: upgrade to resume it")
        vars(self).update(state)
