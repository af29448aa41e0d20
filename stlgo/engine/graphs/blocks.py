"""The interpreter's loop, with the pairs that are followed in time taken a few at a time."""

from copy import copy
from typing import TypeVar

import numpy as np

from stlgo.semantics.domains import Among, Domain, Pairs
from stlgo.semantics.interpreter import interpret, meaning
from stlgo.semantics.subformulas import Plan, Subformula

from ..domains.pairs import PairScope
from ..signals import Arrays, SignalArray

K = TypeVar("K")


def is_in_time(domain: Domain) -> bool:
    """Whether a domain's signals have a row for each step and a column for each pair
    ever linked."""
    return isinstance(domain.owner if isinstance(domain, Among) else domain, Pairs)


def root_signal(plan: Plan, arrays: Arrays[K]) -> SignalArray:
    """The signal of a plan's root, as `interpret` gives it.

    What follows pairs in time is done a block at a time, so that memory grows with the edges and
    not with steps × pairs.
    """
    tasks = [task for task in plan.tasks if not is_in_time(task.subformula.sort)]
    if len(tasks) == len(plan.tasks):
        return interpret(plan, arrays)[plan.root]
    rho: dict[Subformula, SignalArray] = {}
    for subformula, operands, _ in tasks:
        if operands and is_in_time(operands[0].sort):
            rho[subformula] = _carried_to_edges(subformula, rho, arrays)
        else:
            rho[subformula] = meaning(subformula, [rho[p] for p in operands], arrays)
    return rho[plan.root]


def _carried_to_edges(
    subformula: Subformula, rho: dict[Subformula, SignalArray], arrays: Arrays[K]
) -> SignalArray:
    """At each edge, the value of a formula that follows the edge's pair in time.

    `rho` has the signals that are known already.
    """
    among, (operand,) = subformula.sort, subformula.operands
    assert isinstance(among, Among)

    def on_block(block: PairScope) -> list[np.ndarray]:
        own = copy(arrays)
        own.scopes = arrays.scopes.on_block(block)
        found: dict[Subformula, SignalArray] = dict(rho)

        def signal(part: Subformula) -> SignalArray:
            if part not in found:
                found[part] = meaning(part, list(map(signal, part.operands)), own)
            return found[part]

        values = signal(operand).values
        found.clear()  # `signal` refers to itself, so they would wait for the garbage collector
        return [values]

    (values,) = arrays.scopes.pairs_of(among).to_edges(arrays.scopes.edges(among), on_block)
    assert values is not None
    return SignalArray(values, among)
