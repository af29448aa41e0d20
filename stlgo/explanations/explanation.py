"""Why a formula is satisfied or violated: the paper's spatio-temporal implicant."""

from collections import defaultdict
from functools import cached_property
from html import escape
from typing import Any

import numpy as np

from ..engine.folds.groups import distinct
from ..instances import minmax
from ..logic import AgentId, AnyFormula, EvaluationError, Local, System, Trace
from ..logic import formulas as f
from ..logic.text.aliases import aliases_in, written_with
from ..logic.text.parsing import formula_from
from ..results import cautions
from ..results.evaluation import Result, check_trace, evaluated, plan_for, value_text
from ..results.export import VERSION, json_times, jsonable
from ..results.incidents import Incident, body_of
from ..semantics.subformulas import Subformula
from .reasons import Evidence
from .trees import Claim, PairClaim, Place, RouteClaim, claim_at, critical_place, tree_lines

_QUESTION = ("formula", "trace", "step", "agent")


class Explanation:
    """Why a formula has its verdict at one step. Print it for a short tree of min-max values."""

    def __init__(
        self,
        formula: AnyFormula,
        trace: Trace,
        step: int,
        agent: AgentId | None,
        evidence: Evidence | None = None,
    ) -> None:
        """`evidence` spares evaluating again, if it is that of the same formula and trace."""
        body, sort = body_of(formula)
        self._aliases = aliases_in(formula)
        if agent is not None and formula.sort is System and sort is Local:
            formula = body  # only that is about one agent
        self.formula, self.trace, self.step, self.agent = formula, trace, step, agent
        judged_for_all = agent is None and formula.sort is Local
        whole = f.Forall(formula.of_sort(Local)) if judged_for_all else formula
        self._plan = plan_for(whole, System if agent is None else Local)
        check_trace(self._plan, trace)
        if not 0 <= step < trace.steps:
            raise EvaluationError(f"there is no step {step}: the steps are 0 to {trace.steps - 1}")
        if agent is not None and formula.sort is System:
            raise EvaluationError("the formula is about the whole system: name no agent")
        if agent is not None and not trace.present[step, trace.column(agent)]:
            raise EvaluationError(
                f"agent {agent} is absent at {trace.step_text(step)}: choose another step"
            )
        site = step if agent is None else step * trace.agents + trace.column(agent)
        self._evidence = evidence or Evidence(self._plan, trace)
        self._root = Place(whole, self._plan.root, site)
        root = claim_at(self._evidence, self._root, lines=0)
        self.verdict, self.value = root.verdict, root.value

    @cached_property
    def witnesses(self) -> frozenset[tuple[AgentId, int]]:
        """(agent, step) pairs that force the verdict, whatever all other samples are."""
        trace, evidence = self.trace, self._evidence
        needed = defaultdict[Subformula, list[np.ndarray]](list)
        needed[self._plan.root].append(np.array([self._root.site]))
        samples = []
        for subformula, operands, _ in reversed(self._plan.tasks):
            sites = _each_once(needed[subformula], evidence.signals[subformula].size)
            if len(sites) and operands:
                for reason in evidence.reasons(subformula, sites):
                    needed[reason.subformula].append(reason.sites)
            elif len(sites):
                samples.append(evidence.samples(subformula, sites))
        sites = _each_once(samples, trace.steps * trace.agents)
        sites = sites if trace.absent is None else sites[~trace.absent.flat[sites]]
        steps, columns = np.divmod(sites, max(trace.agents, 1))
        agents = np.array(trace.ids, object)[columns]
        return frozenset(zip(agents.tolist(), steps.tolist(), strict=True))

    @cached_property
    def critical(self) -> Claim | None:
        """The predicate, agent and step whose margin is the value, up to its sign."""
        place = self._critical_place
        return place and claim_at(self._evidence, place)

    @cached_property
    def _critical_place(self) -> Place | None:
        return critical_place(self._evidence, self._root)

    @cached_property
    def tree(self) -> Claim:
        """The main reasons, from the formula down to its predicates."""
        return claim_at(self._evidence, self._root)

    @cached_property
    def of_incident(self) -> "Explanation | None":
        """Why the body fails here, if this place is in an incident that the tree passes over."""
        body, _ = body_of(self.formula)
        if body is self.formula:
            return None
        if any(claim.formula == body and claim.step == self.step for claim in self.tree.walk()):
            return None
        if self._incident is None:
            return None
        return Explanation(body, self.trace, self.step, self._incident.agent)

    @cached_property
    def _result(self) -> Result[float]:
        return evaluated(plan_for(self.formula), self.trace, minmax())

    @cached_property
    def _incident(self) -> Incident[float] | None:
        """The agent's incident at this step; or with no agent, the first of anyone's."""
        agent = None if self.agent is None else self.trace.ids[self.trace.column(self.agent)]
        now = (each for each in self._result.incidents if each.first <= self.step <= each.last)
        return next((each for each in now if agent in (None, each.agent)), None)

    @cached_property
    def _remarks(self) -> tuple[str, ...]:
        """What else might have been meant, and would change the verdict."""

        def verdict_of(other: AnyFormula) -> bool:
            return Explanation(other, self.trace, self.step, self.agent).verdict

        return tuple(cautions.of_other_readings(self.formula, self.verdict, verdict_of))

    def __getstate__(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in _QUESTION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Any: it is the question, as `__getstate__` gave it."""
        Explanation.__init__(self, *(state[name] for name in _QUESTION))

    def to_json(self) -> dict[str, object]:
        times = json_times(self.trace)

        def place(agent: AgentId | None, step: int) -> dict[str, object]:
            return {"agent": agent, "step": step, "time": times[step]}

        def claim(of: Claim) -> dict[str, object]:
            way = {"route": of.route, "cut_by": of.cut_by} if isinstance(of, RouteClaim) else {}
            return {
                "formula": str(of.formula),
                "verdict": of.verdict,
                "value": jsonable(of.value),
                **place(of.agent, of.step),
                **({"self": of.own} if isinstance(of, PairClaim) else {}),
                "remark": of.remark,
                **{name: list(agents) for name, agents in way.items()},
                "because": list(map(claim, of.because)),
                "omitted": of.omitted,
            }

        in_order = sorted(self.witnesses, key=lambda pair: (pair[1], self.trace.column(pair[0])))
        return {
            "version": VERSION,
            "formula": str(self.formula),
            "verdict": self.verdict,
            "value": jsonable(self.value),
            "witnesses": [place(*pair) for pair in in_order],
            "critical": self.critical and claim(self.critical),
            "tree": claim(self.tree),
        }

    def __repr__(self) -> str:
        with written_with(self._aliases):
            return self._text()

    def _text(self) -> str:
        lines = [
            f"{'satisfied' if self.verdict else 'violated'}: {self.formula}",
            *tree_lines(self.trace, self.tree),
        ]
        if critical := self.critical:
            who = "" if critical.agent is None else f"for {critical.who} "
            where = f"{who}at {self.trace.step_text(critical.step)}"
            lines.append(f"critical: {critical.formula} is {value_text(critical.value)} {where}")
        lines.append(f"witnesses: {len(self.witnesses)}")
        if self.of_incident is not None and self._incident is not None:
            incident = self._result.incidents.describe(self._incident)
            lines += [
                "",
                f"step {self.step} lies in an incident: {incident}",
                self.of_incident._text(),
            ]
        return "\n".join(lines)

    def __bool__(self) -> bool:
        remark = "an explanation is always true, whatever it explains: ask for its .verdict"
        cautions.warn([remark], stacklevel=2)
        return True

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"


def _each_once(pieces: list[np.ndarray], size: int) -> np.ndarray:
    """These sites of a signal of this size, in order. A few must not cost a pass over all of it."""
    sites = np.concatenate([np.empty(0, np.intp), *map(np.ravel, pieces)])
    if 32 * len(sites) < size:
        return distinct(sites)
    is_listed = np.zeros(size, bool)
    is_listed[sites] = True
    return np.flatnonzero(is_listed)


def explain(
    formula: AnyFormula | str, trace: Trace, step: int = 0, agent: AgentId | None = None
) -> Explanation:
    """Say why the formula has its verdict at a step, for one agent or for all who are present.

    Given an agent, a formula of the system is explained under its outer `always` and `forall`.
    """
    explanation = Explanation(formula_from(formula, trace), trace, step, agent)
    windows = cautions.of_windows(plan_for(explanation.formula), trace, open_end=False)
    cautions.warn([*windows, *explanation._remarks], stacklevel=2)
    return explanation
