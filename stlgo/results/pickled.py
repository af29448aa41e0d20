"""A result is pickled as its question, which stays valid when the engine changes."""

from contextlib import suppress

from ..helpers.pickles import parts_of_trace, store_as, trace_from
from ..logic import AnyFormula, Local, StlgoError, System
from ..semantics import Semantics
from .evaluation import Result, reevaluated
from .incidents import Incident


def _question(result: Result[object]) -> tuple[object, ...]:
    """Its arguments. Graphs that were still to be made are made, as their makers are functions."""
    trace, graphs = result.trace, dict(result.trace.graphs_as_given)
    for name in graphs:
        with suppress(StlgoError):
            graphs[name] = trace.graphs[name]
    parts = parts_of_trace(trace, graphs)
    return result.formula, result.sort is Local, parts, result.semantics, result.open_end


def _answer(
    formula: AnyFormula,
    is_local: bool,
    trace: tuple[object, ...],
    semantics: Semantics[object],
    open_end: bool,
) -> Result[object]:
    sort = Local if is_local else System
    return reevaluated(formula, sort, trace_from(*trace), semantics, open_end)


store_as("Result", Result, _question, _answer)
store_as("Incident", Incident)
