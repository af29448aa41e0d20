"""Each incident as the page tells it: who, when and why."""

from collections.abc import Collection, Sequence
from typing import TypeVar

from ..explanations import Claim, Explanation, RouteClaim
from ..explanations.reasons import Evidence
from ..explanations.trees import outline
from ..logic import StlgoError, Trace
from ..results.evaluation import Result, value_text
from ..results.incidents import Incident
from ..semantics.subformulas import Plan

K = TypeVar("K")
_MOST_DECIDERS = 100


def stories(
    result: Result[K], incidents: Sequence[Incident[K]], kept: Collection[int]
) -> list[dict[str, object]]:
    """Of the incidents whose worst step is kept."""
    body, trace = result.body, result.trace
    shown = [incident for incident in incidents if incident.worst_step in kept]
    if not shown:
        return []
    try:
        evidence = Evidence(Plan(body.formula, body.sort), trace)
    except StlgoError as error:
        if result.semantics.unknown is None:
            raise
        caveat = f"A trace with unknown samples cannot be explained ({_first_sentence(error)})."
        return [{**_facts(each, trace), "deciders": [], "caveat": caveat} for each in shown]
    return [
        _facts(each, trace)
        | _reasons(Explanation(body.formula, trace, each.worst_step, each.agent, evidence))
        for each in shown
    ]


def _first_sentence(error: StlgoError) -> str:
    """What is wrong, without the advice on evaluating."""
    return str(error).partition(". ")[0]


def _facts(incident: Incident[K], trace: Trace) -> dict[str, object]:
    first, last = trace.time_text(incident.first), trace.time_text(incident.last)
    return {
        "agent": None if incident.agent is None else trace.column(incident.agent),
        "when": f"time {first}" if incident.first == incident.last else f"time {first} to {last}",
        "first": incident.first,
        "steps": incident.last - incident.first + 1,
        "worst": value_text(incident.worst),
        "worstStep": incident.worst_step,
        "atTheEnd": incident.at_the_end,
    }


def _reasons(why: Explanation) -> dict[str, object]:
    """The deciders are the other agents in its claims, and then those among its witnesses."""
    trace, claims = why.trace, list(why.tree.walk())
    routes = [claim for claim in claims if isinstance(claim, RouteClaim)]
    named = [claim.agent for claim in claims if claim.agent is not None]
    named += [agent for claim in routes for agent in (*claim.route, *claim.cut_by)]
    named += sorted({agent for agent, _ in why.witnesses}, key=trace.column)
    deciders = [trace.column(agent) for agent in dict.fromkeys(named) if agent != why.agent]
    return {
        "deciders": deciders[:_MOST_DECIDERS],
        "deciderCount": len(deciders),
        "routes": [{"step": c.step, "agents": list(map(trace.column, c.route))} for c in routes],
        "claim": _claim(why.tree, trace),
        "caveat": "Min-max, which explanations use, finds no violation here."
        if why.verdict
        else "",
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
