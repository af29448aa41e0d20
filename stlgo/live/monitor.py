"""Monitoring a stream, one step at a time."""

import warnings
from collections.abc import Callable, Collection, Iterable, Mapping
from datetime import timedelta
from typing import Any, Generic, Self, TypeVar

import numpy as np
from attrs import field, frozen
from numpy.typing import ArrayLike

from ..algebra import EXACT, AlgebraError
from ..algebra.claims import own_claims
from ..compiler.backends.compiling import Engine, has_numba
from ..engine.checks.allowances import Allowance
from ..engine.checks.operators import CHECKED, arrays_for
from ..engine.forms import forms_for
from ..engine.signals import Arrays, SignalArray, with_infinities
from ..helpers.long_integers import brief_repr
from ..helpers.pickles import store_as
from ..instances import Truth
from ..logic import AgentId, AnyFormula, EvaluationError, Local, StlgoWarning, Trace
from ..logic import formulas as f
from ..logic.errors import on_self, unknown
from ..logic.text import formula_from
from ..results import cautions
from ..results.evaluation import Status, status_of
from ..semantics import Semantics
from ..semantics.domains import Among, Pairs
from ..semantics.errors import located
from ..semantics.interpreter import meaning
from ..semantics.operations import Family
from ..semantics.subformulas import Plan
from . import states
from .early import Lookahead
from .frames import Edges, frame, like
from .losses import Losses, exposure
from .noise import Errors, Noise
from .pipeline import Pipeline, Settled
from .running import Running
from .stepwise import NOBODY

K = TypeVar("K")
V = TypeVar("V")

UPGRADES: dict[int, Callable[[states.State], states.State]] = {
    2: states.from_version_2,
    3: states.from_version_3,
}
"""From the state of an earlier version to that of the next."""


@frozen(eq=False)
class Reading(Generic[K]):
    """The formula's value at one step. An agent's formula is judged for all who are present."""

    step: int
    value: K = field(repr=brief_repr)
    """None in an early reading, whose verdict is sure before its value is."""
    status: Status
    agents: tuple[AgentId, ...]
    """For an agent's formula, those present; `values` and `verdicts` are theirs."""
    values: np.ndarray = field(repr=brief_repr)
    verdicts: np.ndarray
    through: int | None = None
    """For a running verdict, the last step that it has seen. None if the reading is settled."""
    lost: bool = False
    """Whether a lost step lay in its windows. The value then passes over that step, and the status
    is "inconclusive" unless it would be the same whatever happened there."""
    undecided: np.ndarray | None = None
    """In an early reading, which of the `agents` have no verdict yet."""

    @property
    def verdict(self) -> bool:
        return self.status == "satisfied"


class _Rehearsal(Arrays[K]):
    """Signals with nobody in them, on which a monitor tries each operator before its first step.

    Each aggregator is made, but a team is not folded, as a readout need not take an empty one.
    """

    def over_agents(self, fold_of_so_many: Family[K], p: SignalArray, /) -> SignalArray:
        fold_of_so_many(0)
        return p

    def over_members(
        self, fold_of_so_many: Family[K], p: SignalArray, among: Among, /
    ) -> SignalArray:
        return self.over_agents(fold_of_so_many, p)

    def carried(self, p: SignalArray, to: Among | Pairs, /) -> SignalArray:
        return p

    def along(self, route: f.Route, /) -> Self:
        return self


class Monitor(Generic[K]):
    """Gives each step's value as soon as its future window is complete. It can be pickled.

    Where windows have no upper bound, it gives step 0's value for the stream so far instead: a
    running verdict. With `early`, each step's reading comes once, as soon as its verdict is sure.
    """

    def __init__(
        self,
        formula: AnyFormula | str,
        semantics: Semantics[K],
        *,
        step_length: timedelta | None = None,
        engine: Engine = "auto",
        early: bool = False,
        errors: Errors | None = None,
    ) -> None:
        """`errors` are error bars, by the name of a signal or a graph. Each is a number, or the
        name of a signal that is pushed with the others. `intervals` and `kleene` enclose them."""
        plan = self._set_up(formula_from(formula), semantics, step_length, engine, early, errors)
        self._rehearse(plan)
        if self._lookahead:
            self._lookahead.refuse_if_slow(agents=1)
        cautions.warn(cautions.bare_bounds(plan, cautions.Clock(step_length)), stacklevel=2)
        if early and not own_claims(semantics) >= EXACT:
            remark = (
                f"early verdicts are the Boolean ones, and {semantics.name} does not claim to be "
                "exact, so its own may differ. For its own, leave out early=True or --early"
            )
            cautions.warn([remark], stacklevel=2)

    def _set_up(
        self,
        formula: AnyFormula,
        semantics: Semantics[K],
        step_length: timedelta | None,
        engine: Engine,
        early: bool,
        errors: Errors | None,
    ) -> Plan:
        """Make all that it needs for its first step. The plan is that of the formula as written."""
        self.formula, self.semantics = formula, semantics
        self.finished = False
        """Whether it takes no more steps: after `finish`, or once its semantics has failed."""
        self._step_length, self._engine = step_length, engine
        written, self._forms = Plan(formula), forms_for(semantics, engine)
        self._noise = Noise(written, semantics, errors or {})
        plan = self._noise.plan
        self._graphs, self._unseen = f.graphs_read(formula), set(written.agents_named)
        self._pipeline = pipeline = Pipeline(self._forms, plan, step_length)
        self._losses, self._exposure = Losses(), exposure(plan, step_length)
        self._running = Running(pipeline, step_length, self._losses) if pipeline.endless else None
        self._lookahead = Lookahead(plan, step_length, self._losses) if early else None
        self._given = set[int]()
        """The steps that have had an early reading, and are not settled yet."""
        self._last: tuple[object, Trace] | None = None
        """The ids and the frame of the last step that had nothing but signals, for `like`."""
        self._allowance = Allowance(CHECKED)
        self._of_no_agents = self._forms.storage.display(pipeline.blank[0]), np.zeros(0, bool)
        return written

    @property
    def steps(self) -> int:
        """How many steps have been taken."""
        return self._pipeline.steps

    @property
    def errors(self) -> Errors:
        """The error bars, by the name of a signal or a graph."""
        return self._noise.errors

    @property
    def delay(self) -> int:
        """How many steps pass before a step's value is settled."""
        return self._pipeline.delay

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
        self._refuse_if_finished()
        if step is not None and step != self.steps:
            raise EvaluationError(
                f"step {step} is out of order: step {self.steps} is next. If it is lost, skip() it"
            )
        names = None if ids is None else tuple(ids)
        is_bare = not (graphs or world) and present is None
        last = self._last if is_bare else None
        now = like(last[1], signals or {}) if last and last[0] == names else None
        if now is None:
            now = frame(signals or {}, graphs or {}, present, names, world or {}, self._step_length)
            self._last = (names, now) if is_bare and now.names else None
        for name in self._graphs:
            if name not in now.graphs:
                lacking = unknown("graph", name, now.graphs)
                raise EvaluationError(f"{lacking}. Give it at every step, empty or not")
        if self.semantics.reads_error_bars and (noisy := self._noise.unforeseen(now)):
            self._expect_noise_in(noisy)
        if self._lookahead:
            self._lookahead.refuse_if_slow(now.agents)
        readings = self._advance(now)
        if self._unseen:
            self._unseen = {agent for agent in self._unseen if now.find(agent) is None}
        if "self" in self._unseen and self.steps == 1:
            cautions.warn([f"no agent is called self{on_self('self')}"], stacklevel=3)
        return readings

    @with_infinities
    def skip(self) -> list[Reading[K]]:
        """Give the next step up as lost, and return what that settles. It gets no reading."""
        self._refuse_if_finished()
        self._losses.add(self.steps)
        return self._advance(None)

    @with_infinities
    def finish(self) -> list[Reading[K]]:
        """End the stream, and return the remaining values, with their windows cut."""
        if self.finished:
            return []
        self.finished = True
        for agent in self._unseen:
            warnings.warn(f"agent {agent} never appeared: check its id", StlgoWarning, stacklevel=3)
        with self._forms.lock:
            readings = self._report(self._pipeline.drain())
            if self._running and self._running.first:
                readings = [self._reading(self._running.final(), self._pipeline)]
        return [each for each in readings if each.step not in self._given]

    def _expect_noise_in(self, graphs: Collection[str]) -> None:
        """Start again with a plan that encloses these graphs too, unless a step has been taken."""
        errors = {**self._noise.errors, **dict.fromkeys(graphs, 0)}
        if self.steps:
            raise EvaluationError(
                f"the graph {', '.join(graphs)} has error bars now, but had none at the first "
                f"step. Make the monitor with errors={errors}"
            )
        is_early = self._lookahead is not None
        self._set_up(
            self.formula, self.semantics, self._step_length, self._engine, is_early, errors
        )

    def _refuse_if_finished(self) -> None:
        if self.finished:
            raise EvaluationError("this monitor has finished, or has failed: make a new one")

    def _advance(self, now: Trace | None) -> list[Reading[K]]:
        """Take a step's frame, or None if it was lost, and give the readings that follow."""
        if now is not None:
            now = self._noise.completed(now)
        with self._forms.lock:
            if not self._forms.trust.is_built_in:
                self._forms.refresh()
            scopes = self._pipeline.scopes(now, self.steps)
            instant = self._pipeline.read(scopes)
            self.finished = True  # if the semantics raises now, the windows are left half updated
            readings = self._report(self._pipeline.push(scopes, instant))
            if self._lookahead:
                readings = self._each_once(readings, self._lookahead, now)
            self.finished = False
        return readings

    def _each_once(
        self, settled: list[Reading[K]], lookahead: Lookahead, now: Trace | None
    ) -> list[Reading[K]]:
        """This push's readings: the settled ones that did not come early, and the newly sure."""
        readings = [
            each for each in settled if each.step not in self._given and each.through is None
        ]
        unsettled = 0 if self._running else self.steps - self.delay
        with lookahead.forms.lock:
            for each in lookahead.push(now):
                has_a_reading = each.frame or self._running
                if has_a_reading and each.step >= unsettled and each.step not in self._given:
                    reading = self._reading(each, lookahead.pipeline)
                    if reading.status != "inconclusive":
                        self._given.add(each.step)
                        readings.append(_early(reading))
        self._given.discard(unsettled - 1)
        return readings

    @with_infinities
    def _rehearse(self, plan: Plan) -> None:
        """Meet now, with nobody present, any operator that the semantics does not have."""
        nobody = frame({}, dict.fromkeys(self._graphs, ((), ())), None, (), {})
        with self._forms.lock:
            for subformula, operands, _ in plan.tasks:
                if operands and not isinstance(subformula.formula, (f.Windowed, f.Spanning)):
                    blanks = [
                        SignalArray(self._forms.algebra.zero[None, :0], p.sort) for p in operands
                    ]
                    meaning(subformula, blanks, _Rehearsal(self._forms, nobody))

    def _report(self, settled: Iterable[Settled]) -> list[Reading[K]]:
        """The readings that these steps give: their own, or each a new running verdict."""
        running, pipeline = self._running, self._pipeline
        try:
            if running:
                return [self._reading(running.add(each), pipeline, each.step) for each in settled]
            return [self._reading(each, pipeline) for each in settled if each.frame]
        except AlgebraError as error:
            raise located(error, self.formula) from None

    def _reading(
        self, settled: Settled, pipeline: Pipeline[V], through: int | None = None
    ) -> Reading[V]:
        """A step's reading, from its rows. A lost step in its windows may leave it inconclusive."""
        forms, (step, frame, rows) = pipeline.forms, settled
        judge, row = forms.labelling, rows[pipeline.root]
        if self.formula.sort is Local:
            at = frame.trace if frame else NOBODY
            arrays = arrays_for(forms, at, allowance=self._allowance)
            overall = arrays.over_agents(forms.operations.forall, SignalArray(row, Local)).values[0]
            agents, verdicts = at.ids, judge.verdict(row[0])
            values = forms.storage.display(row[0]).copy()
        else:
            overall = row[0] if row.size else forms.algebra.one  # its first step was lost
            agents, (values, verdicts) = (), self._of_no_agents
        value = forms.storage.only(overall)
        verdict = bool(judge.semantics.verdict(value))
        too_true, too_false = self._errs(step) if self._losses.runs else (False, False)
        may_be_wrong = too_true if verdict else too_false
        is_open = may_be_wrong or (judge.may_be_inconclusive and bool(judge.inconclusive(overall)))
        status = status_of(verdict and not too_true, is_open)
        verdicts = np.zeros_like(verdicts) if too_true else verdicts
        is_lost = too_true or too_false
        return Reading(step, value, status, agents, values, verdicts, through, is_lost)

    def _errs(self, step: int) -> tuple[bool, bool]:
        """Whether a lost step may have made this step's verdict too true, and whether too false."""
        losses = self._losses
        too_true, too_false = self._running.exposure() if self._running else self._exposure
        return losses.any_within(step, too_true), losses.any_within(step, too_false)

    def __getstate__(self) -> states.State:
        ahead = self._lookahead
        return {
            "version": states.VERSION,
            "errors": self._noise.errors,
            "formula": self.formula,
            "semantics": self.semantics,
            "step_length": self._step_length,
            "engine": self._engine,
            "finished": self.finished,
            "unseen": list(self._unseen),
            "lost": list(self._losses.runs),
            "distrusted": not self._forms.trust.may_regroup,
            "attributes": {name: each for name, each in vars(self).items() if name not in _OWN},
            **self._codec(self._pipeline).save(self._pipeline, self._running),
            "given": list(self._given),
            "early": ahead and self._codec(ahead.pipeline).save(ahead.pipeline, ahead.running),
        }

    def __setstate__(self, state: states.State) -> None:
        while state.get("version") in UPGRADES:
            state = UPGRADES[state["version"]](state)
        if state.get("version") != states.VERSION:
            raise EvaluationError("this monitor was saved by a newer stlgo: upgrade to resume it")
        engine: Engine = state["engine"]
        engine = "auto" if engine == "compiled" and not has_numba() else engine
        is_early = state["early"] is not None
        question = state["formula"], state["semantics"], state["step_length"]
        self._set_up(*question, engine, is_early, state["errors"])
        self.finished, self._unseen = state["finished"], set(state["unseen"])
        self._losses.runs[:] = state["lost"]
        self._forms.trust.may_regroup &= not state["distrusted"]
        self._codec(self._pipeline).load(state, self._pipeline, self._running)
        if ahead := self._lookahead:
            self._codec(ahead.pipeline).load(
                {**state, **state["early"]}, ahead.pipeline, ahead.running
            )
        self._given = set(state["given"])
        vars(self).update(state["attributes"])

    def _codec(self, pipeline: Pipeline[V]) -> states.Codec[V]:
        return states.Codec(pipeline.forms.storage, f.graphs_read(self._noise.plan.formula))


def _early(sure: Reading[Truth]) -> Reading[Any]:
    """An early reading, from a sure one under Kleene's logic. Any: it has no values."""
    values = np.full(len(sure.agents), None)
    undecided = np.zeros(0, bool)
    if sure.agents:  # a loss may have taken its verdict from one that Kleene's logic calls true
        undecided = (sure.values != Truth.FALSE) & ~sure.verdicts
    return Reading(
        sure.step, None, sure.status, sure.agents, values, sure.verdicts, None, sure.lost, undecided
    )


_OWN = {
    *("formula", "semantics", "finished", "_step_length", "_engine", "_forms", "_graphs"),
    *("_unseen", "_running", "_pipeline", "_losses", "_exposure", "_allowance"),
    *("_lookahead", "_given", "_last", "_of_no_agents", "_noise"),
}
"""Any other attribute is a user's own, and is saved as it is."""


def _resumed(state: states.State) -> Monitor[object]:
    monitor: Monitor[object] = Monitor.__new__(Monitor)
    monitor.__setstate__(state)
    return monitor


store_as("Monitor", Monitor, lambda monitor: (monitor.__getstate__(),), _resumed)
store_as("Reading", Reading)
