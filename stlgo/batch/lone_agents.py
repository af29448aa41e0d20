"""One file for each agent is one trace, but looks like many."""

from ..logic import AnyFormula, Trace
from ..logic import formulas as f

JUDGED_APART = (
    "each file is judged as a trace by itself, and some have just one agent, though the formula "
    "looks at other agents. To read all the files as one trace, give --join, or in Python give "
    "the list of files to stlgo.load"
)


def on_lone_agents(formula: AnyFormula, trace: Trace) -> tuple[str, ...]:
    """`JUDGED_APART`, if the trace has one agent and the formula looks at others; else nothing."""
    return (JUDGED_APART,) if trace.agents == 1 and _looks_at_others(formula) else ()


def _looks_at_others(formula: AnyFormula) -> bool:
    """Whether a formula may hold for each agent alone and fail for all together, or the reverse."""
    while isinstance(formula, (f.Always, f.Forall)):
        formula = formula.operand
    if isinstance(formula, f.And):
        return any(map(_looks_at_others, formula.members))
    return f.reads_other_agents(formula)
