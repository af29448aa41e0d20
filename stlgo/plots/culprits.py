"""Whom a picture is to show, and at which step."""

from collections.abc import Iterator
from typing import TypeVar

import numpy as np

from ..explanations import Claim, Explanation, PairClaim, RouteClaim
from ..logic import AgentId, AnyFormula, Local, StlgoError
from ..logic import formulas as f
from ..results.evaluation import Result

K = TypeVar("K")


def deciding_claims(why: Explanation) -> tuple[Claim, Claim] | None:
    """The claim about the agent who decides, and the part of it to draw: a graph's, if any."""
    claims = [c for c in why.tree.walk() if c.agent is not None and not isinstance(c, PairClaim)]
    of_one_step = [c for c in claims if f.as_temporal(c.formula) is None] or claims
    if not of_one_step:
        return None
    routed: list[Claim] = [c for c in claims if isinstance(c, RouteClaim)]
    on_graphs = [c for c in of_one_step if f.graphs_of(c.formula)]
    part = (routed or on_graphs or of_one_step)[0]
    return next(c for c in of_one_step if (c.agent, c.step) == (part.agent, part.step)), part


def agents_in(why: Explanation) -> list[AgentId]:
    """The agents whom an explanation's tree names, from the top down."""
    return list(dict.fromkeys(claim.agent for claim in why.tree.walk() if claim.agent is not None))


def culprits(result: Result[K], step: int | None) -> tuple[list[AgentId], int]:
    """The agents who decide at a step, and that step: by default the first incident's."""
    formula, agent = result.formula, None
    if step is None and result.incidents:
        first = result.incidents[0]
        formula, agent, step = result.body.formula, first.agent, first.first
    step = step or 0
    try:
        why = Explanation(formula, result.trace, step, agent)
    except StlgoError:  # unknown samples have no explanation
        failing = (each.agent for each in result.incidents if each.agent is not None)
        return list(dict.fromkeys(failing)), step
    why = why if why.of_incident is None else why.of_incident
    witnesses = sorted((who for who, when in why.witnesses if when == step), key=why.trace.column)
    return list(dict.fromkeys([*agents_in(why), *witnesses])), step


def agents_view(result: Result[K]) -> Result[K] | None:
    """What the formula asks of each agent. Of several demands, one that fails in an incident."""
    if result.body.sort is Local:
        return result.body
    views = [result.signal(formula) for formula in _demands(result.body.formula, wanted=True)]
    steps = [each.first for each in result.incidents[:1]]
    failing = (view for view in views if not np.ma.filled(view.verdicts[steps], True).all())
    return next(failing, views[0] if views else None)


def _demands(formula: AnyFormula, wanted: bool) -> Iterator[AnyFormula]:
    """The outermost parts about each agent, negated where it is their truth that does harm."""
    if formula.sort is Local:
        yield formula if wanted else f.Not(formula.of_sort(Local))
        return
    for position, operand in enumerate(formula.operands):
        is_premise = isinstance(formula, f.Implies) and position == 0
        is_ceiling = isinstance(formula, (f.Agents, f.StepCount)) and formula.count.lo == 0
        is_turned = isinstance(formula, f.Not) or is_premise or is_ceiling
        yield from _demands(operand, wanted != is_turned)
