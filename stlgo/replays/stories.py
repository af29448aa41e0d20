"""What the page tells of a formula: who failed, when and why; or who came closest to failing."""

import math
from collections.abc import Collection, Sequence
from functools import cached_property
from typing import Generic, Literal, NamedTuple, TypeVar

import numpy as np

from ..explanations import Claim, Explanation, RouteClaim
from ..explanations.reasons import Evidence
from ..explanations.trees import outline
from ..helpers.wording import value_text
from ..logic import Local, StlgoError, Trace
from ..results import Result
from ..results.incidents import Demand, Incident, worst_first
from ..semantics.subformulas import Plan
from . import curves

K = TypeVar("K")
_MOST_DECIDERS = 100


class Story(NamedTuple, Generic[K]):
    """An incident; a stretch that is in doubt; or the one step at which a satisfied
    body is weakest."""

    kind: Literal["incident", "doubt", "closest"]
    incident: Incident[K]


class Teller(Generic[K]):
    """The stories of one result."""

    def __init__(self, result: Result[K]) -> None:
        self.result, self.trace = result, result.trace

    def stories(self, most: int) -> list[Story[K]]:
        """So many of the incidents and then of the doubts, worst first; or else the
        closest call."""
        result = self.result
        if result.verdict:
            return self._closest_call()
        incidents = worst_first(result.incidents, result.body, self.trace)[:most]
        doubts = worst_first(result.doubts, result.body, self.trace)[: most - len(incidents)]
        return [
            *(Story("incident", each) for each in incidents),
            *(Story("doubt", each) for each in doubts),
        ]

    def told(self, stories: Sequence[Story[K]], kept: Collection[int]) -> list[dict[str, object]]:
        """The page's data for the stories whose worst step is kept."""
        shown = (story for story in stories if story.incident.worst_step in kept)
        return [_facts(story, self.trace) | self._reasons(story) for story in shown]

    @cached_property
    def _evidence(self) -> Evidence | str:
        """The body's min-max signals; or why it has none."""
        body = self.result.body
        try:
            return Evidence(Plan(body.formula, body.sort), self.trace)
        except StlgoError as error:
            if self.result.semantics.unknown is None:
                raise
            fault, _, _ = str(error).partition(". ")  # the rest is advice on evaluating
            return f"A trace with unknown samples cannot be explained ({fault})."

    def _closest_call(self) -> list[Story[K]]:
        """Where the body's min-max margin is least, if that is finite."""
        result, trace, evidence = self.result, self.trace, self._evidence
        demand = Demand.of(result.formula, result.sort, trace).body(trace)
        sites = np.flatnonzero(demand.places)
        if isinstance(evidence, str) or not len(sites):
            return []
        root = Plan(demand.formula, demand.sort).root
        site = int(sites[evidence.keys(root)[sites].argmin()])
        if math.isinf(evidence.value(root, site)):
            return []
        step, column = divmod(site, demand.places.shape[1])
        agent = trace.ids[column] if demand.sort is Local else None
        value = result.body.at(step, agent)
        return [Story("closest", Incident(agent, step, step, value, False, step))]

    def _reasons(self, story: Story[K]) -> dict[str, object]:
        """The explanation at the story's worst step, with the agents and the terms to draw."""
        trace, evidence, incident = self.trace, self._evidence, story.incident
        if isinstance(evidence, str):
            return {"deciders": [], "causes": [], "caveat": evidence}
        formula = self.result.body.formula
        why = Explanation(formula, trace, incident.worst_step, incident.agent, evidence)
        claims = list(why.tree.walk())
        routes = [claim for claim in claims if isinstance(claim, RouteClaim)]
        named = [claim.agent for claim in claims if claim.agent is not None]
        named += [agent for claim in routes for agent in (*claim.route, *claim.cut_by)]
        witnesses = {agent for agent, _ in why.witnesses}
        named += sorted(witnesses, key=trace.column)
        deciders = [agent for agent in dict.fromkeys(named) if agent != why.agent]
        is_violated = story.kind == "incident" and not why.verdict
        causes = [agent for agent in dict.fromkeys(named) if agent in witnesses and is_violated]
        steps = [step for _, step in why.witnesses]
        critical = why._critical_place
        return {
            "deciders": list(map(trace.column, deciders[:_MOST_DECIDERS])),
            "deciderCount": len(deciders),
            "causes": list(map(trace.column, causes[:_MOST_DECIDERS])),
            "causeCount": len(causes),
            "causeSteps": [min(steps, default=0), max(steps, default=0)],
            "routes": [
                {"step": c.step, "agents": list(map(trace.column, c.route))} for c in routes
            ],
            "claim": _claim(why.tree, trace),
            "sides": critical and curves.sides(evidence, critical),
            "critical": why.critical and why.critical.who,
            "caveat": _caveat(story, why.verdict, trace),
        }


def _caveat(story: Story[K], min_max_verdict: bool, trace: Trace) -> str:
    """Why the reasons shown may not be those of the result's own semantics."""
    if story.kind == "doubt":
        return "Error bars or an unknown future leave this open. These are the samples as given."
    if min_max_verdict == (story.kind == "closest"):
        return (
            "These are the samples as given, without their error bars." if trace.has_errors else ""
        )
    found = "no violation" if min_max_verdict else "a violation"
    return f"Min-max, which explanations use, finds {found} here."


def _facts(story: Story[K], trace: Trace) -> dict[str, object]:
    kind, incident = story
    return {
        "kind": kind,
        "agent": None if incident.agent is None else trace.column(incident.agent),
        "when": trace.step_text(incident.first, incident.last),
        "first": incident.first,
        "steps": incident.last - incident.first + 1,
        "worst": value_text(incident.worst),
        "worstStep": incident.worst_step,
        "atTheEnd": incident.at_the_end,
    }


def _claim(claim: Claim, trace: Trace) -> dict[str, object]:
    return {
        "who": claim.who,
        "step": claim.step,
        "when": trace.step_text(claim.step),
        "formula": outline(claim.formula),
        "holds": claim.verdict,
        "value": value_text(claim.value),
        "remark": claim.remark,
        "because": [_claim(reason, trace) for reason in claim.because],
        "omitted": claim.omitted,
    }
