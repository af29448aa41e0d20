"""Which steps have a value that an end of the trace has had a say in."""

import numpy as np
from numpy.typing import NDArray

from ..algebra import BulkMonoid
from ..logic import AnyFormula, Trace
from ..logic import formulas as f
from ..logic.printing import operator_text
from .plans import Plan, Subformula
from .windows import window

_ANY = BulkMonoid[np.ndarray](np.zeros(1, bool), np.logical_or)


def cut_steps(plan: Plan, trace: Trace) -> NDArray[np.bool_]:
    """A step is cut if its window leaves the trace, or holds a step that is cut for an operand."""
    cut: dict[Subformula, np.ndarray] = {}
    for task in plan.tasks:
        node, operands = task.subformula.formula, [cut[operand] for operand in task.operands]
        if isinstance(node, (f.Windowed, f.Spanning)):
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
        cut[task.subformula] = np.any([np.zeros(trace.steps, bool), *operands], axis=0)
    return cut[plan.root]


def empty_windows(formula: AnyFormula, trace: Trace) -> list[str]:
    """A remark on each window that starts past the end of the trace, and so holds no step."""
    return [
        f"`{operator_text(node)}` looks at no step, as the trace has only {trace.steps}. Its "
        "verdict says nothing of the data: shorten the window, or give a longer trace"
        for node in formula.walk()
        if isinstance(node, (f.Windowed, f.Spanning))
        and node.window.in_steps(trace.step_length)[0] >= trace.steps
    ]
