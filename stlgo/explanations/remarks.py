"""What a line of an explanation says besides its value: head counts, and why nothing is there."""

import math
from collections.abc import Iterable
from functools import partial
from typing import assert_never

import numpy as np

from ..engine.domains.pairs import PairScope
from ..engine.domains.scopes import Scope
from ..logic import AgentId, Trace
from ..logic import formulas as f
from ..logic.formulas.intervals import Quota
from ..semantics.subformulas import Subformula
from .members import member_sites, name_at
from .reasons import Evidence

_MOST_NAMES = 6


def remark_on(evidence: Evidence, subformula: Subformula, site: int) -> str:
    """A few words on a subformula's value at a site; or none, where its reasons speak for
    themselves."""
    trace, head_count = evidence.trace, partial(_head_count, evidence, subformula)
    if (among := subformula.among) and among.count:
        members = among.members
        sites = member_sites(evidence.scope(among), members, site)
        return head_count(sites, among.count, _called(members), named=not members.spans_time)
    match node := f.cases(subformula.formula):
        case f.Neighbours(count=quota):
            around = ((name, evidence.neighbours_of(node, name, site)) for name in node.graphs)
            return "; ".join(head_count(sites, quota, f"neighbours in {g}") for g, sites in around)
        case f.Exists() | f.Forall() | f.Agents():
            present = np.flatnonzero(trace.present[site]) + site * trace.agents
            return head_count(present, node.count, "agents")
        case f.Agent(id=agent):
            is_present = trace.present[site, trace.column(agent)]
            return "" if is_present else f"agent {agent} is absent, which counts as violated"
        case f.Windowed() | f.Spanning():
            sites, missing = _window(evidence.scope(subformula.sort), node, site)
            if isinstance(node, f.StepCount):
                return joined([head_count(sites, node.count, "steps", named=False), missing])
            return missing
        case f.Routed():
            return _on_routes(evidence, subformula, node, site)
        case f.Comparison() | f.Holds():
            if absent := absent_in(evidence, subformula, site):
                return f"agent {absent[0]} is absent, which counts as violated"
            return "no finite margin" if math.isinf(evidence.value(subformula, site)) else ""
        case f.Constant() | f.Not() | f.Junction() | f.Implies() | f.Iff() | f.Carried():
            return ""
        case _:
            assert_never(node)


def _head_count(
    evidence: Evidence,
    count: Subformula,
    sites: np.ndarray,
    quota: Quota,
    who: str,
    *,
    named: bool = True,
) -> str:
    """As in "2 of 5 agents satisfy it (a, b), needs at least 3", of the members at these sites."""
    (operand,) = count.operands
    met, scope = sites[evidence.keys(operand)[sites] >= 0], evidence.scope(operand.sort)
    listed = ", ".join(name_at(scope, at) for at in met[:_MOST_NAMES].tolist())
    names = f" ({listed})" if named and 0 < len(met) <= _MOST_NAMES else ""
    return f"{len(met)} of {len(sites)} {who} satisfy it{names}, {_needs(quota, len(sites))}"


def _called(members: f.Collection) -> str:
    """What to call the members of a count, as in "selected neighbours in comm"."""
    if isinstance(members, f.Around):
        who = f"neighbours in {members.graph}"
    else:
        who = "agents" if isinstance(members, f.Team) else "steps"
    return who if members.where is None else f"selected {who}"


def joined(remarks: Iterable[str]) -> str:
    return "; ".join(filter(None, remarks))


def absent_in(evidence: Evidence, predicate: Subformula, site: int) -> list[AgentId]:
    """The agents whom a predicate names, and who have no sample at its step."""
    trace, (step, _) = evidence.trace, evidence.scope(predicate.sort).point(site)
    named = f.agents_named(predicate.formula)
    return [agent for agent in named if not trace.present[step, trace.column(agent)]]


def _names(trace: Trace, sites: np.ndarray) -> str:
    names = ", ".join(str(trace.ids[at % trace.agents]) for at in sites[:_MOST_NAMES])
    return names + (f" and {len(sites) - _MOST_NAMES} more" if len(sites) > _MOST_NAMES else "")


def _needs(quota: Quota, total: int) -> str:
    """What a count asks of so many members, in words."""
    lo, hi = quota.in_numbers(total)
    if lo > hi:
        return f"but no count out of {total} lies in {quota}"
    if hi == math.inf or (quota.is_relative and hi == total):
        return f"needs at least {lo}" if lo else "and any number will do"
    if lo == hi:
        return f"needs exactly {lo}"
    return f"needs {lo} to {hi}" if lo else f"needs at most {hi}"


def _window(scope: Scope, node: f.Temporal, site: int) -> tuple[np.ndarray, str]:
    """The sites in an operator's window, and what is missing from it."""
    trace, width, past = scope.trace, scope.shape[1], f.looks_back(node)
    who = "one of the two" if isinstance(scope, PairScope) else "the agent"
    (now, column), (lo, hi) = divmod(site, width), node.window.in_steps(trace.step_length)
    room = now if past else trace.steps - 1 - now
    offsets = np.arange(min(lo, room + 1), int(min(hi, room)) + 1)
    steps = now - offsets if past else now + offsets
    there = steps if scope.absent is None else steps[~scope.absent[steps, column]]
    if not len(steps):
        where = "before the start" if past else "past the end"
        missing = f"the window is empty: it lies {where} of the trace"
    elif not len(there):
        missing = f"the window is empty: {who} is absent throughout"
    else:
        faults = []
        if room < hi < math.inf:
            faults.append(f"the trace holds only {len(steps)} of the window's {hi - lo + 1} steps")
        if skipped := len(steps) - len(there):
            faults.append(f"{who} is absent at {skipped} of the {len(steps)} steps")
        missing = joined(faults)
    return there * width + column, missing


def _on_routes(evidence: Evidence, subformula: Subformula, node: f.Routed, site: int) -> str:
    """The route that shows a route operator's verdict, or who cuts it off, in words."""
    trace, survey = evidence.trace, evidence.survey(subformula, node, site)
    if survey.walks:
        (walk,) = survey.walks
        names = [str(trace.ids[agent]) for agent in walk]
        if len(names) > 2 * _MOST_NAMES:
            first, last = names[: _MOST_NAMES - 1], names[1 - _MOST_NAMES :]
            names = [*first, f"({len(names) - len(first) - len(last)} more)", *last]
        return f"route {' → '.join(names)}" if walk[1:] else "the route ends where it starts"
    stops, ends = np.flatnonzero(survey.stops), np.flatnonzero(survey.ends)
    match routed := f.cases(node):
        case f.Somewhere() | f.Everywhere():
            return f"at such a distance: {_names(trace, ends) or 'nobody'}"
        case f.Escape():
            if len(stops := np.union1d(stops, ends)):
                return f"cut off by {_names(trace, stops)}"
            return "nobody is at such a distance"
        case f.Reach():
            if len(stops):
                return f"cut off by {_names(trace, stops)}"
            if len(ends):
                return f"the right side fails wherever a walk can end ({_names(trace, ends)})"
            return "no walk has such a length"
        case _:
            assert_never(routed)
