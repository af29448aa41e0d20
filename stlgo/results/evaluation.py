"""Evaluating a formula on a trace, and what comes of it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from html import escape
from typing import Generic, Literal, NoReturn, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ..compiler.backends.compiling import Engine
from ..engine import reporting
from ..engine.checks.operators import arrays_for
from ..engine.domains.scopes import Scope
from ..engine.forms import ArraySemantics, forms_for
from ..engine.graphs.blocks import root_signal
from ..engine.reporting import Form
from ..engine.signals import SignalArray, with_infinities
from ..engine.textbook import pointwise
from ..engine.time.ends import cut_steps
from ..helpers.wording import value_text as value_text
from ..instances import Truth, kleene
from ..logic import AgentId, AnyFormula, EvaluationError, Local, System, Trace
from ..logic.formulas import Forall, unabbreviated
from ..logic.formulas.nodes import Sort, brief
from ..logic.formulas.reading import counting_steps
from ..logic.limits import FEWER_EDGES
from ..logic.text import formula_from
from ..logic.text.aliases import aliases_in, written_with
from ..semantics import Semantics
from ..semantics.enclosing import enclosed
from ..semantics.interpreter import meaning
from ..semantics.layering import Derived
from ..semantics.subformulas import Plan
from . import cautions
from .incident_lists import Incidents
from .incidents import Demand, body_of, doubts_in, incidents_in, premises_never_met

K = TypeVar("K")
T = TypeVar("T")
Status: TypeAlias = Literal["satisfied", "violated", "inconclusive"]

plan_for = lru_cache(64)(Plan)
_SMALL_JOB = 1500  # values in all signals: plain methods are done before they could be traced


def evaluate(
    formula: AnyFormula | str,
    trace: Trace,
    semantics: Semantics[K],
    *,
    open_end: bool = False,
    engine: Engine = "auto",
) -> Result[K]:
    """ρ(formula) at every step.

    With `open_end`, the future past the last step is unknown, instead of windows being cut there.

    `engine` is the most that may be used: "plain" Python, "numpy", or code "compiled" by Numba.
    "auto" compiles once that repays the wait. All give the same values.
    """
    plan = plan_for(formula_from(formula, trace))
    result = evaluated(plan, trace, semantics, open_end, engine)
    cautions.warn(cautions.of_windows(plan, trace, open_end), stacklevel=2)
    return result


def evaluated(
    plan: Plan,
    trace: Trace,
    semantics: Semantics[K],
    open_end: bool = False,
    engine: Engine = "auto",
) -> Result[K]:
    """`evaluate`, for a formula that is planned already, and without its warnings about windows."""
    check_trace(plan, trace)
    neighbours = trace.agents // 4 if trace.graphs else 0  # a guess, as no graph is made yet
    is_small = trace.steps * trace.agents * (len(plan.tasks) + neighbours) < _SMALL_JOB
    forms = forms_for(semantics, engine, is_small=is_small)
    if open_end and forms.unknown is None:
        raise EvaluationError(
            f"{semantics.name} has no value for an unknown future: use kleene or intervals"
        )
    return Result(plan, trace, semantics, forms, open_end)


def remarks_on(result: Result[K], *, tries_other_readings: bool) -> list[str]:
    """Cautions about what else a result's formula might have meant.

    Trying other readings takes more evaluations.
    """
    trace, open_end, engine = result.trace, result.open_end, result._forms.deriver.engine

    def verdict_of(other: AnyFormula) -> bool:
        return evaluated(Plan(other), trace, result.semantics, open_end, engine).verdict

    remarks = list(cautions.of_windows(result._plan, trace, open_end))
    if tries_other_readings:
        remarks += cautions.of_error_bars(trace, result.semantics)
    if tries_other_readings and result.status != "inconclusive":
        remarks += cautions.of_other_readings(result.formula, result.verdict, verdict_of)
        remarks += cautions.of_moved_samples(result._plan, trace, result.verdict, verdict_of)
    return remarks


def reevaluated(
    formula: AnyFormula, sort: Sort, trace: Trace, semantics: Semantics[K], open_end: bool
) -> Result[K]:
    """The result of a formula, taken as one about agents or about the system."""
    return evaluated(Plan(formula, sort), trace, semantics, open_end)


def kleene_as_given() -> Semantics[Truth]:
    """Kleene's logic with no heed to error bars, for asking what an open end alone would change."""
    return Derived(kleene())


def status_of(verdict: bool, inconclusive: bool) -> Status:
    if verdict:
        return "satisfied"
    return "inconclusive" if inconclusive else "violated"


def vacuity_of(result: Result[K]) -> str:
    """Why a result is vacuous, in words; or "" if it is not."""
    with written_with(aliases_in(result.formula)):
        return "; ".join(f"the premise `{each}` never held" for each in result.unmet_premises)


class Result(Generic[K]):
    """A formula's signal on a trace.

    Its arrays are (steps, agents) for an agent's formula and (steps,) for the system's. Where
    agents are absent they are masked arrays, so `result.verdicts.all()` means those present.
    """

    def __init__(
        self,
        plan: Plan,
        trace: Trace,
        semantics: Semantics[K],
        forms: ArraySemantics[K],
        open_end: bool,
        operand: np.ndarray | None = None,
    ) -> None:
        """`operand` is the signal under the formula's outermost operator, if that is known."""
        self.formula, self.sort = plan.formula, plan.sort
        self.trace, self.semantics, self.open_end = trace, semantics, open_end
        self._plan, self._forms, self._used = plan, forms, dict[str, Form]()
        try:
            self._stored = self._running(self._computed, operand)
        except MemoryError:
            raise EvaluationError(
                f"`{brief(self.formula)}` ran out of memory on {trace!r}. {FEWER_EDGES}"
            ) from None

    @cached_property
    def values(self) -> np.ndarray:
        """The values. Pairs and other records come as a structured array."""
        zero, scope = self._forms.algebra.zero, Scope(self.trace, self.sort)
        return self._reported(
            self._forms.storage.display(scope.skipping_absent(self._stored, zero))
        )

    @cached_property
    def verdicts(self) -> NDArray[np.bool_]:
        """Where the formula is satisfied."""
        return self._running(self._judged, self._forms.labelling.verdict)

    @cached_property
    def inconclusive(self) -> NDArray[np.bool_]:
        """Where unknown samples leave it neither satisfied nor violated."""
        return self._running(self._judged, self._forms.labelling.inconclusive)

    @property
    def forms(self) -> Mapping[str, Form]:
        """How each method that has run so far ran, and which line kept it from a faster form."""
        is_plain = self._forms.deriver.engine == "plain"
        return ({} if is_plain else self._forms.algebra.known_forms()) | self._used

    @cached_property
    def cut(self) -> NDArray[np.bool_]:
        """The steps whose value rests on a window that an end of the trace cut short."""
        return cut_steps(self._plan, self.trace)

    def at(self, step: int = 0, agent: AgentId | None = None) -> K:
        """One value. Without an agent, an agent's formula is judged for all who are present."""
        if not -self.trace.steps <= step < self.trace.steps:
            raise EvaluationError(f"there is no step {step}: the last is {self.trace.steps - 1}")
        if agent is None and self.sort is Local:
            return self.overall.at(step)
        if agent is not None and self.sort is System:
            raise EvaluationError("the system's formula has one value a step: name no agent")
        column = 0 if agent is None else self.trace.column(agent)
        if agent is not None and self.trace.absent is not None and self.trace.absent[step, column]:
            raise EvaluationError(f"agent {agent} is absent at step {step}, and has no value there")
        value = self._forms.storage.unpack(self._stored[step, [column]])[0]
        return cast(K, value)  # cast: an element of an object array

    def series(self) -> list[K]:
        """The overall value at each step, as Python values."""
        return list(self._forms.storage.unpack(self.overall._stored[:, 0]))

    @cached_property
    def overall(self) -> Result[K]:
        """The system's result: `forall` of an agent's formula."""
        if self.sort is System:
            return self
        everyone = plan_for(Forall(self.formula.of_sort(Local)))
        return Result(
            everyone, self.trace, self.semantics, self._forms, self.open_end, self._stored
        )

    @property
    def value(self) -> K:
        """The overall value at the first step."""
        return self.at(0)

    @property
    def verdict(self) -> bool:
        """Whether the trace satisfies the formula: the overall verdict at the first step."""
        return bool(self.overall.verdicts[0])

    @property
    def status(self) -> Status:
        """The verdict in a word, which may also be "inconclusive"."""
        return status_of(self.verdict, bool(self.overall.inconclusive[0]))

    @cached_property
    def incidents(self) -> Incidents[K]:
        """Who violates what stands under the outer `always` and `forall`, and when."""
        if self.verdict:
            return Incidents([], self.trace)
        demand = Demand.of(self.formula, self.sort, self.trace).body(self.trace)

        def open_ended() -> np.ndarray:
            plan = Plan(demand.formula, demand.sort)
            return evaluated(plan, self.trace, kleene_as_given(), open_end=True).inconclusive

        return Incidents(incidents_in(demand, self.body, open_ended, self.trace), self.trace)

    @cached_property
    def doubts(self) -> Incidents[K]:
        """Like `incidents`, but where gaps or error bars leave it open whether there is one."""
        if self.verdict or self.semantics.unknown is None:
            return Incidents([], self.trace)
        demand = Demand.of(self.formula, self.sort, self.trace).body(self.trace)
        return Incidents(doubts_in(demand, self.body, self.trace), self.trace)

    @cached_property
    def body(self) -> Result[K]:
        """The result of what stands under the outer `always` and `forall`."""
        formula, sort = body_of(self.formula)
        return self if formula is self.formula else self._of(Plan(formula, sort))

    @cached_property
    def unmet_premises(self) -> list[AnyFormula]:
        """If it is `vacuous`: the left sides of `->` that never held."""

        def holds(formula: AnyFormula, sort: Sort) -> np.ndarray:
            premise = self._of(Plan(formula, sort))
            return np.asarray(premise.verdicts) | np.asarray(premise.inconclusive)

        demand = Demand.of(self.formula, self.sort, self.trace)
        return premises_never_met(demand, holds, self.trace) if self.verdict else []

    @property
    def vacuous(self) -> bool:
        """Whether it is satisfied only because a premise never held."""
        return bool(self.unmet_premises)

    def at_sites(self, sites: np.ndarray) -> list[K]:
        """The values at these places of `values.flat`, as Python values."""
        return list(self._forms.storage.unpack(self._stored.flat[sites]).tolist())

    def signal(self, subformula: AnyFormula | str) -> Result[K]:
        """The result of a subformula on the same trace, computed when it is asked for."""
        formula = formula_from(subformula, self.trace)
        parts, wanted = (task.subformula for task in self._plan.tasks), unabbreviated(formula)
        sorts = [sort for part, sort in parts if part == wanted and isinstance(sort, type)]
        plan = Plan(formula, *sorts[:1])
        check_trace(plan, self.trace)
        return self._of(plan)

    def _of(self, plan: Plan) -> Result[K]:
        """The result of another formula, on the same trace and with the same forms."""
        with self._forms.lock:
            self._forms.refresh()
        return Result(plan, self.trace, self.semantics, self._forms, self.open_end)

    @with_infinities
    def _running(self, work: Callable[[T], np.ndarray], given: T) -> np.ndarray:
        """`work(given)` under the forms' lock, with a note of each form that it uses."""
        with self._forms.lock:
            return reporting.recorded(self._used, work, given)

    def _computed(self, operand: np.ndarray | None) -> np.ndarray:
        """The formula's stored signal, by the engine that was asked for."""
        plan, trace, forms = self._plan, self.trace, self._forms
        if operand is not None and forms.deriver.engine != "plain":
            signals = arrays_for(forms, trace, self.open_end)
            return meaning(plan.root, [SignalArray(operand, Local)], signals).values
        plan, trace = enclosed(plan, trace, self.semantics)
        if forms.deriver.engine == "plain":
            return pointwise(plan, forms, trace, self.open_end)
        return root_signal(plan, arrays_for(forms, trace, self.open_end)).values

    def _judged(self, judge: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
        """What `judge` says of each value. It sees those of the agents present, and no others."""
        scope = Scope(self.trace, self.sort)
        if scope.absent is not None and scope.absent.all():
            return self._reported(np.zeros(scope.shape, bool))
        found = judge(scope.copying_present(self._stored))
        return self._reported(scope.skipping_absent(found, np.zeros(1, bool)))

    def _reported(self, array: np.ndarray) -> np.ndarray:
        """An array as users get it: their own, flat for the system, and masked where agents are
        absent."""
        if np.may_share_memory(array, self._stored):
            array = array.copy()  # the user may write to it
        if self.sort is System:
            return array[:, 0]
        if self.trace.absent is None:
            return array
        return np.ma.MaskedArray(array, self.trace.absent.copy())

    def __bool__(self) -> NoReturn:
        raise TypeError("a result is a whole signal: ask for its .verdict or .verdicts")

    def __repr__(self) -> str:
        value = f"{value_text(self.value)} under {self.semantics.name}"
        return f"<Result: {self.status}, {value}: {self.formula}>"

    def _repr_html_(self) -> str:
        rows = {
            "verdict": self.status,
            f"value ({self.semantics.name})": value_text(self.value),
        }
        if self.vacuous:
            rows["vacuous"] = vacuity_of(self)
        cells = (
            f"<tr><th>{escape(key)}</th><td>{escape(text)}</td></tr>" for key, text in rows.items()
        )
        incidents = self.incidents._repr_html_() if self.incidents else ""
        return f"{self.formula._repr_html_()}<table>{''.join(cells)}</table>{incidents}"


def check_trace(plan: Plan, trace: Trace) -> None:
    """Refuse what is no trace, or lacks an agent, a unit or steps that the formula needs."""
    if not isinstance(trace, Trace):
        raise EvaluationError(f"expected a Trace, but got {type(trace).__name__}: see stlgo.load")
    for agent in plan.agents_named:
        trace.column(agent)
    if trace.step_length is None:
        for node in plan.temporal:
            try:
                node.window.in_steps(None)
            except EvaluationError:
                raise EvaluationError(
                    f"{node.window} has a unit, but the trace's times have none. Count in steps, "
                    f"or {cautions.units_for(trace)}"
                ) from None
    if trace.made_up_step and (counting := list(counting_steps(plan.formula))):
        raise EvaluationError(cautions.on_a_made_up_step(counting[0], trace))
