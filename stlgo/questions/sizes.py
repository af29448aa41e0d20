"""How much work a question is."""

import math
from datetime import timedelta
from functools import cache
from typing import NamedTuple

from ..helpers.wording import counted
from ..logic import AnyFormula, Local, System
from ..logic import formulas as f
from ..logic.formulas import terms as t
from ..logic.formulas.intervals import Quota, show_duration
from ..logic.formulas.nodes import Node
from ..semantics.domains import Among, Domain
from ..semantics.subformulas import Plan, Subformula

MOST_TERMS = 5_000_000
"""About a minute's building, and two gigabytes."""


class Size(NamedTuple):
    """The size of the traces that a question is about."""

    agents: int
    steps: int
    step_length: timedelta | None = None

    def __str__(self) -> str:
        length = f" of {show_duration(self.step_length)}" if self.step_length else ""
        return f"{counted(self.agents, 'agent')} and {counted(self.steps, 'step')}{length}"


def steps_needed(plan: Plan, steps: int, step_length: timedelta | None) -> dict[Subformula, range]:
    """The steps of each subformula that step 0 of the whole depends on."""
    needed = {plan.root: range(1)}
    for subformula, operands, _ in reversed(plan.tasks):
        own, node = needed[subformula], f.as_temporal(subformula.formula)
        if node is not None:
            hi = int(min(node.window.in_steps(step_length)[1], steps))
            back, ahead = (hi, 0) if f.looks_back(node) else (0, hi)
            own = range(max(own.start - back, 0), min(own.stop + ahead, steps))
        for operand in operands:
            other = needed.get(operand, own)
            needed[operand] = range(min(own.start, other.start), max(own.stop, other.stop))
    return needed


def terms_in(plan: Plan, size: Size, degree: float, free_graphs: int) -> float:
    """About how many terms the question takes, if an agent has `degree` possible neighbours."""
    agents, steps, step_length = size
    total: float = free_graphs * steps * agents * agents
    for (node, sort), needed in steps_needed(plan, steps, step_length).items():
        if isinstance(node, (f.Comparison, f.Holds)):
            work = steps * _terms_to_read(node, size, degree)
        else:
            work = steps / 10 + len(needed) * _terms_at_a_point(node, size, degree)
        total += _points_a_step(sort, agents, degree) * work
    return total


def _most_members(collection: f.Collection, size: Size, degree: float) -> float:
    if isinstance(collection, f.During):
        lo, hi = collection.window.in_steps(size.step_length)
        return min(hi - lo + 1, size.steps)
    return degree if isinstance(collection, f.Around) else size.agents


def _points_a_step(domain: Domain, agents: int, degree: float) -> float:
    if domain is System:
        return 1
    if isinstance(domain, Among) and isinstance(domain.members, f.During):
        return _points_a_step(domain.owner, agents, degree)
    if domain is Local or (isinstance(domain, Among) and isinstance(domain.members, f.Team)):
        return agents
    return agents * degree


def _terms_to_read(predicate: Node, size: Size, degree: float) -> float:
    """About how many terms a predicate takes at one point."""

    @cache
    def reading(node: Node) -> float:
        node = t.cases(node) if isinstance(node, t.Term) else node
        inner = 1 + sum(map(reading, node.children))
        times = _most_members(node.members, size, degree) if isinstance(node, t.Fold) else 1
        return inner * times

    return reading(predicate)


def _terms_at_a_point(node: AnyFormula, size: Size, degree: float) -> float:
    """About how many terms an operator takes at one point, without those of its operands."""
    if isinstance(node, (f.Neighbours, f.Agents, f.StepCount)):
        n = _most_members(node.members, size, degree)
        return n * n if node.count.is_relative else n * (1 + min(depth_of(node.count), n))
    if isinstance(node, f.Reach):
        return degree * (min(node.route.hi, size.agents) + node.route.lo)
    if isinstance(node, f.Routed):
        return size.agents * size.agents * degree
    if (temporal := f.as_temporal(node)) is not None:
        n = _most_members(f.During(temporal.window), size, degree)
        return n * n / 2 if isinstance(node, f.Spanning) else n
    return size.agents if isinstance(node, f.Quantified) else 1


def depth_of(count: Quota, total: int = 0) -> int:
    """How far a count must count among `total` members: 2 for [2,inf], and 4 for [1,3]."""
    lo, hi = count.in_numbers(total)
    return lo if hi == math.inf else int(hi) + 1
