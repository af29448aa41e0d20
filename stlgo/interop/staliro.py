"""A formula as a psy-taliro specification."""

import math
from collections.abc import Callable, Mapping

import numpy as np
import staliro
from numpy.typing import ArrayLike

from ..instances import minmax
from ..logic import AnyFormula, Graph, Trace
from ..logic.parsing import formula_from
from ..semantics import Result, Semantics, evaluate

__all__ = ["Specification"]

State = Mapping[str, ArrayLike]
"""One step of a model: each signal, with one value an agent."""


class Specification(staliro.Specification[State, float, Result[float]]):  # type: ignore[misc,unused-ignore]  # Any where psy-taliro is not installed
    """The cost is the formula's value, and is below zero exactly when the formula is violated.

    `graphs` makes each graph from the signals of the whole run.
    """

    def __init__(
        self,
        formula: AnyFormula | str,
        semantics: Semantics[float] | None = None,
        graphs: Mapping[str, Callable[[Mapping[str, np.ndarray]], Graph]] | None = None,
    ) -> None:
        self.formula = formula_from(formula)
        self.semantics, self.graphs = semantics or minmax(), graphs or {}

    def evaluate(self, trace: "staliro.Trace[State]", /) -> "staliro.Result[float, Result[float]]":
        states = list(trace.states)
        signals = {
            name: np.array([np.atleast_1d(state[name]) for state in states]) for name in states[0]
        }
        graphs = {name: make(signals) for name, make in self.graphs.items()}
        run = Trace(signals, graphs, times=list(trace.times))
        result = evaluate(self.formula, run, self.semantics)
        size = abs(float(result.value) - float(self.semantics.label(0.0)))
        # An optimiser tests cost < 0, which a violated -0.0 would fail.
        return staliro.Result(size if result.verdict else -max(size, math.ulp(0.0)), result)
