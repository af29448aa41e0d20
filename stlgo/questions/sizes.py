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
    """That of the traces which a question is about."""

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

    def members(collection: f.Collection) -> float:
        if isinstance(collection, f.During):
            lo, hi = collection.window.in_steps(step_length)
            return min(hi - lo + 1, steps)
        return degree if isinstance(collection, f.Around) else agents

    def width(domain: Domain) -> float:
        if isinstance(domain, Among) and isinstance(domain.members, f.During):
            return width(domain.owner)
        is_of_agents = domain is Local or isinstance(getattr(domain, "members", None), f.Team)
        return 1 if domain is System else agents if is_of_agents else agents * degree

    @cache
    def reading(node: Node) -> float:
        node = t.cases(node) if isinstance(node, t.Term) else node
        inner = 1 + sum(map(reading, node.children))
        return inner * members(node.members) if isinstance(node, t.Fold) else inner

    def at_a_point(node: AnyFormula) -> float:
        if isinstance(node, (f.Neighbours, f.Agents, f.StepCount)):
            n = members(node.members)
            return n * n if node.count.is_relative else n * (1 + min(depth_of(node.count), n))
        if isinstance(node, f.Routed):
            one_sum = degree * (
                min(node.route.hi, agents) + node.route.lo * isinstance(node, f.Reach)
            )
            return one_sum if isinstance(node, f.Reach) else agents * agents * degree
        if (temporal := f.as_temporal(node)) is not None:
            n = members(f.During(temporal.window))
            return n * n / 2 if isinstance(node, f.Spanning) else n
        return agents if isinstance(node, f.Quantified) else 1

    total: float = free_graphs * steps * agents * agents
    for (node, sort), needed in steps_needed(plan, steps, step_length).items():
        is_predicate = isinstance(node, (f.Comparison, f.Holds))
        work = (
            steps * reading(node) if is_predicate else steps / 10 + len(needed) * at_a_point(node)
        )
        total += width(sort) * work
    return total


def depth_of(count: Quota, total: int = 0) -> int:
    lo, hi = count.in_numbers(total)
    return lo if hi == math.inf else int(hi) + 1
