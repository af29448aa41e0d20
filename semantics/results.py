"""Evaluating a formula on a trace, and what comes of it."""

from __future__ import annotations

from functools import cached_property, lru_cache
from html import escape
from typing import Generic, Literal, NoReturn, TypeAlias, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ..logic import AgentId, AnyFormula, EvaluationError, Local, System, Trace
from ..logic.formulas import Forall
from ..logic.nodes import Sort
from ..logic.parsing import formula_from
from .cuts import cut_steps
from .definition import Semantics
from .interpreter import interpret, meaning, with_infinities
from .kernels import BulkSemantics
from .plans import Plan
from .scopes import Scope

K = TypeVar("K")
Status: TypeAlias = Literal["satisfied", "violated", "inconclusive"]

plan_for = lru_cache(64)(Plan)


def evaluate(
    formula: AnyFormula | str, trace: Trace, semantics: Semantics[K], *, open_end: bool = False
) -> Result[K]:
    """ρ(formula) at every step.

    With `open_end`, the future past the last step is unknown, instead of windows being cut there.
    """
    return _evaluated(plan_for(formula_from(formula)), trace, BulkSemantics(semantics, open_end))


def status_of(verdict: bool, inconclusive: bool) -> Status:
    return "satisfied" if verdict else "inconclusive" if inconclusive else "violated"


def value_text(value: object) -> str:
    """A value for a report. A number shows its sign, since that is its verdict."""
    if isinstance(value, (float, np.floating)):
        return f"{value:+.6g}"
    if isinstance(value, tuple):
        return f"({', '.join(map(value_text, value))})"
    if isinstance(value, frozenset):
        return f"{{{', '.join(sorted(map(value_text, value)))}}}"
    return str(value)


class Result(Generic[K]):
    """A formula's signal on a trace.

    Its arrays are (steps, agents) for an agent's formula and (steps,) for the system's. Where
    agents are absent they are masked arrays, so `result.verdicts.all()` means those present.
    """

    def __init__(
        self, plan: Plan, trace: Trace, bulk: BulkSemantics[K], stored: np.ndarray
    ) -> None:
        self.formula, self.sort = plan.root
        self.trace = trace
        self.semantics = bulk.scalar
        self._plan, self._bulk, self._stored = plan, bulk, stored

    @cached_property
    def values(self) -> np.ndarray:
        """The values. Pairs and other records come as a structured array."""
        return self._reported(self._bulk.storage.display(self._reportable))

    @cached_property
    def verdicts(self) -> NDArray[np.bool_]:
        """Where the formula is satisfied."""
        return self._reported(self._bulk.labelling.verdict(self._reportable))

    @cached_property
    def inconclusive(self) -> NDArray[np.bool_]:
        """Where unknown samples leave it neither satisfied nor violated."""
        return self._reported(self._bulk.labelling.inconclusive(self._reportable))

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
        value = self._bulk.storage.unpack(self._stored[step, [column]])[0]
        return cast(K, value)  # cast: an element of an object array

    def series(self) -> list[K]:
        """The overall value at each step, as Python values."""
        return list(self._bulk.storage.unpack(self.overall._stored[:, 0]))

    @cached_property
    @with_infinities
    def overall(self) -> Result[K]:
        """The system's result: `forall` of an agent's formula."""
        if self.sort is System:
            return self
        everyone = Forall(self.formula.of_sort(Local))
        stored = meaning(self._bulk, everyone, [self._stored], Scope(self.trace, System))
        return Result(plan_for(everyone), self.trace, self._bulk, stored)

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

    def signal(self, subformula: AnyFormula | str) -> Result[K]:
        """The result of a subformula on the same trace, computed when it is asked for."""
        formula = formula_from(subformula)
        sorts = [
            task.subformula.sort for task in self._plan.tasks if task.subformula.formula == formula
        ]
        return _evaluated(Plan(formula, *sorts[:1]), self.trace, self._bulk)

    @property
    def _reportable(self) -> np.ndarray:
        return Scope(self.trace, self.sort).skipping_absent(self._stored, self._bulk.algebra.zero)

    def _reported(self, array: np.ndarray) -> np.ndarray:
        if np.may_share_memory(array, self._stored):
            array = array.copy()  # the user may write to it
        if self.sort is System:
            return array[:, 0]
        if self.trace.absent is None:
            return array
        return np.ma.MaskedArray(array, self.trace.absent.copy())

    def __bool__(self) -> NoReturn:
        raise TypeError("a result is a whole signal: ask for its .verdict or .verdicts")

    def __reduce__(self) -> tuple[object, ...]:
        """Stored as its question, which stays valid when kernels change their storage."""
        question = self.formula, self.sort, self.trace, self.semantics, self._bulk.open_end
        return _reevaluated, question

    def __repr__(self) -> str:
        value = f"{value_text(self.value)} under {self.semantics.name}"
        return f"<Result: {self.status}, {value}: {self.formula}>"

    def _repr_html_(self) -> str:
        rows = {
            "verdict": self.status,
            f"value ({self.semantics.name})": value_text(self.value),
            "steps satisfied": f"{self.overall.verdicts.sum()} of {self.trace.steps}",
            "steps with a cut window": str(self.cut.sum()),
        }
        cells = (
            f"<tr><th>{escape(key)}</th><td>{escape(text)}</td></tr>" for key, text in rows.items()
        )
        return f"{self.formula._repr_html_()}<table>{''.join(cells)}</table>"


def check_trace(plan: Plan, trace: Trace) -> None:
    """Refuse what is no trace, or lacks an agent that the formula names."""
    if not isinstance(trace, Trace):
        raise EvaluationError(f"expected a Trace, but got {type(trace).__name__}: see stlgo.load")
    for agent in plan.agents_named:
        trace.column(agent)


def _evaluated(plan: Plan, trace: Trace, bulk: BulkSemantics[K]) -> Result[K]:
    check_trace(plan, trace)
    return Result(plan, trace, bulk, interpret(bulk, plan, trace)[plan.root])


def _reevaluated(
    formula: AnyFormula, sort: Sort, trace: Trace, semantics: Semantics[K], open_end: bool
) -> Result[K]:
    return _evaluated(Plan(formula, sort), trace, BulkSemantics(semantics, open_end))
