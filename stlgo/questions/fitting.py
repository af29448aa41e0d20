"""How large a trace a formula's bounds need."""

import math
from collections.abc import Collection, Iterator
from datetime import timedelta
from fractions import Fraction
from functools import cache
from itertools import pairwise

from ..logic import AnyFormula, Local, Percent
from ..logic import formulas as f
from ..logic.formulas import terms as t
from ..logic.formulas.intervals import Excluded, Quota, extent
from ..logic.formulas.nodes import Node
from ..semantics.subformulas import Plan
from .sizes import Size, depth_of


def fitting(formula: AnyFormula, step_length: timedelta | None) -> Size:
    """A size at which each count has members of its own, and each window ends inside the trace."""
    plan = Plan(formula)
    nodes = set(formula.walk())
    named = len(set(map(str, plan.agents_named)))
    agents = 1 + named + max(2, sum(map(agents_for, nodes)), _for_sums(nodes, of_steps=False))
    endless = sum(node.window.hi == math.inf for node in set(plan.temporal))

    @cache
    def reach(node: Node) -> int:
        node = t.cases(node) if isinstance(node, t.Term) else node
        node = f.unabbreviated(node) if isinstance(node, f.Formula) else node
        own = 0
        if isinstance(node, (f.Windowed, f.Spanning)):
            own = _steps_for(node, step_length)
        elif isinstance(node, t.Fold) and isinstance(node.members, f.During):
            own = _steps_for(node.members, step_length)
        elif isinstance(node, f.Comparison):
            own = max(_counts_compared(node, of_steps=True), default=0)
        return own + max(map(reach, node.children), default=0)

    steps = 1 + reach(formula) + endless + _for_sums(nodes, of_steps=True)
    return Size(agents, steps, step_length)


def _for_sums(nodes: Collection[Node], *, of_steps: bool) -> int:
    """So many steps or agents that a sum of the least constant can pass the greatest one."""
    sums = (x.members for x in nodes if isinstance(x, t.Fold) and x.operator == "sum")
    if of_steps:
        has_any = any(isinstance(x, f.During) and x.window.hi == math.inf for x in sums)
    else:
        has_any = any(not x.spans_time for x in sums)
    constants = {abs(x.value) for x in nodes if isinstance(x, t.Number)} - {0, math.inf}
    return int(min(max(constants) / min(constants), 1e9)) + 1 if has_any and constants else 0


def agents_for(node: Node) -> int:
    """How many agents one node needs to be able to hold and to fail, its operands aside."""
    if isinstance(node, (f.Neighbours, f.Agents)):
        return _members_for(node.count)
    if isinstance(node, f.Routed) and not node.route.by_weight:
        return int(node.route.lo if node.route.hi == math.inf else node.route.hi + 1)
    if isinstance(node, f.Comparison):
        return max(_counts_compared(node, of_steps=False), default=0)
    return int(isinstance(node, (f.Exists, f.Forall)))


def _counts_compared(comparison: Node, *, of_steps: bool) -> Iterator[int]:
    """One more than each number that a count is compared with: 6 for `count{out g} >= 5`."""
    parts = list(comparison.walk())
    if any(isinstance(x, t.Count) and x.members.spans_time == of_steps for x in parts):
        numbers = (abs(x.value) for x in parts if isinstance(x, t.Number))
        yield from (int(number) + 1 for number in numbers if number < math.inf)


def _steps_for(node: f.Temporal | f.During, step_length: timedelta | None) -> int:
    lo, hi = node.window.in_steps(step_length)
    if hi < math.inf:
        return int(hi)
    return lo + (_members_for(node.count) if isinstance(node, f.StepCount) else 0)


def _members_for(count: Quota) -> int:
    """Enough members to meet and to miss the count, and to tell a share from none and all."""
    if not count.is_relative:
        return depth_of(count)
    shares = [x.value / 100 for x in (count.lo, count.hi) if isinstance(x, Percent)]
    gaps = [b - a for a, b in pairwise([Fraction(0), *shares, Fraction(1)]) if a < b]
    n = math.ceil(1 / min(gaps))
    if not isinstance(count.lo, Percent) and shares[0]:
        return max(n, math.ceil(count.lo / shares[0]))
    return max(n, depth_of(count, n)) if not isinstance(count.hi, Percent) else n


def step_lengths(formula: AnyFormula) -> list[timedelta | None]:
    """The lengths of a step to try where none is given; `[None]` if there are no durations.

    First comes the longest that divides all durations, unless a window has an excluded end. Then
    one so much shorter that each window can have a step of its own between two of those.
    """
    windows = [node for node in set(Plan(formula).temporal) if durations_in(node)]
    tick = timedelta(microseconds=1)
    ticks = math.gcd(*(length // tick for node in windows for length in durations_in(node)))
    if not ticks:
        return [None]
    parts = next((n for n in range(len(windows) + 1, 1000) if ticks % n == 0), 1)
    has_open_ends = any(
        isinstance(x, Excluded) for w in windows for x in (w.window.lo, w.window.hi)
    )
    return [tick * (ticks // n) for n in sorted({parts if has_open_ends else 1, parts})]


def counts_samples(formula: AnyFormula) -> bool:
    """Whether a formula's meaning depends on the length of a step.

    It does if it has a rate, or has durations and also counts steps, as a mean over time does.
    """

    def counts_steps(node: Node) -> bool:
        if isinstance(node, (t.Count, t.Fold)) and node.members.spans_time:
            return isinstance(node, t.Count) or node.operator in ("sum", "mean")
        return isinstance(node, (f.StepCount, t.Lag, f.Next, f.Prev, f.Rise, f.Fall))

    if any(isinstance(node, (t.Rate, t.StepSize)) for node in formula.walk()):
        return True
    windows = Plan(formula).temporal
    bounds = (extent(x) for node in windows for x in (node.window.lo, node.window.hi))
    in_steps = any(not isinstance(x, timedelta) and 0 < x < math.inf for x in bounds)
    return any(map(durations_in, windows)) and (in_steps or any(map(counts_steps, formula.walk())))


def durations_in(node: f.Temporal | f.WeakSpanning[Local] | f.During) -> list[timedelta]:
    return [x for x in map(extent, (node.window.lo, node.window.hi)) if isinstance(x, timedelta)]
