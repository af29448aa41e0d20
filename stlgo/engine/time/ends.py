"""Which steps have a value that an end of the trace has had a say in."""

import numpy as np
from numpy.typing import NDArray

from stlgo.logic import Trace
from stlgo.logic import formulas as f
from stlgo.semantics.subformulas import Plan, Subformula

from ..values.monoids import ArrayMonoid
from .windows import window

_ANY = ArrayMonoid[np.ndarray](np.zeros(1, bool), np.logical_or)


def cut_steps(plan: Plan, trace: Trace) -> NDArray[np.bool_]:
    """The mask of the steps whose value an end of the trace has had a say in.

    A step is cut if its window leaves the trace, or holds a step that is cut for an operand.
    """
    cut: dict[Subformula, np.ndarray] = {}
    for task in plan.tasks:
        operands = [cut[operand] for operand in task.operands]
        if (node := f.as_temporal(task.subformula.formula)) is not None:
            lo, hi = node.window.in_steps(trace.step_length)
            forwards = slice(None, None, -1 if f.looks_back(node) else 1)
            spans = f.operand_spans(node, lo, hi)
            inherited = [
                window(_ANY, steps[forwards], first, last)
                for steps, (first, last) in zip(operands, spans, strict=True)
                if first <= last
            ]
            leaves_trace = np.arange(trace.steps) + min(hi, trace.steps) >= trace.steps
            operands = [steps[forwards] for steps in (leaves_trace, *inherited)]
        too_early = np.arange(trace.steps) < f.steps_back(
            task.subformula.formula, trace.step_length
        )
        cut[task.subformula] = np.any([too_early, *operands], axis=0)
    return cut[plan.root]
