"""The agent layer: from a value for each agent to one for the system."""

from collections.abc import Callable
from typing import TypeVar

import numpy as np

from ..algebra import Aggregator, Bulk, BulkMonoid, Count
from ..algebra.aggregators import as_aggregator
from ..logic import AgentId, Local, System, Trace
from ..logic.intervals import Quota
from .definition import quantifies_by_counting
from .kernels import BulkSemantics
from .neighbourhoods import crowds
from .scopes import Scope

K = TypeVar("K")


def quantify(
    semantics: BulkSemantics[K],
    monoid: BulkMonoid[np.ndarray],
    quota: Quota,
    p: np.ndarray,
    trace: Trace,
) -> np.ndarray:
    """⊞ of p(i, t) over the agents present; or the quota, if the semantics counts instead."""
    if quantifies_by_counting(semantics.scalar):
        return _aggregate(semantics.algebra, semantics.scalar.quantifier, quota, p, trace)
    present = Scope(trace, Local).skipping_absent(p, monoid.empty)
    return monoid.reduce(present.T, trace.agents)[:, None]


def count_agents(
    semantics: BulkSemantics[K], quota: Quota, p: np.ndarray, trace: Trace
) -> np.ndarray:
    """h(A_E({p(i, t) : i is present at t}))"""
    return _aggregate(semantics.algebra, semantics.scalar.agents, quota, p, trace)


def one_agent(algebra: Bulk[K], agent: AgentId, p: np.ndarray, trace: Trace) -> np.ndarray:
    """p(agent, t), and ⊥ where it is absent."""
    column = trace.find(agent)
    if column is None:
        return Scope(trace, System).filled(algebra.zero)
    return Scope(trace, Local).skipping_absent(p, algebra.zero)[:, [column]]


def _aggregate(
    algebra: Bulk[K],
    aggregator_for: Callable[[Count], Aggregator[K] | None],
    quota: Quota,
    p: np.ndarray,
    trace: Trace,
) -> np.ndarray:
    """Steps with equally many agents share a count. A quota that no count can meet gives ⊥."""
    order, pieces, values = [], [], p.ravel()
    sizes = trace.present.sum(axis=1)
    for size in np.unique(sizes).tolist():
        steps = np.flatnonzero(sizes == size)
        order.append(steps)
        lo, hi = quota.in_numbers(size)
        if lo <= hi and (made := aggregator_for(Count(lo, hi))) is not None:
            pieces.append(as_aggregator(made).over(crowds(trace, steps), values, algebra.storage))
        else:
            pieces.append(algebra.zero.repeat(len(steps)))
    return np.concatenate(pieces)[np.concatenate(order).argsort()][:, None]
