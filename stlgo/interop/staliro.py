"""A formula as a psy-taliro specification."""

import math
from collections.abc import Callable, Mapping
from datetime import timedelta

import numpy as np
import staliro
from numpy.typing import ArrayLike

from ..instances import minmax
from ..logic import AnyFormula, Graph, Steps, Trace
from ..logic.errors import EvaluationError, TraceError
from ..logic.formulas import Spanning, WeakSpanning, Windowed
from ..logic.formulas.intervals import Excluded, TimeBound, Window, extent, show_duration
from ..logic.text.parsing import formula_from
from ..results.evaluation import Result, evaluate
from ..semantics import Semantics

__all__ = ["Specification"]

State = Mapping[str, ArrayLike]
"""One step of a model: each signal, with one value an agent."""

_TICK = timedelta(microseconds=1)
_SLACK = 1e-3  # of a step: as much as a trace lets its times stray


class Specification(staliro.Specification[State, float, Result[float]]):  # type: ignore[misc,unused-ignore]  # Any where psy-taliro is not installed
    """The cost is the formula's value, and is below zero exactly when the formula is violated.

    `graphs` makes each graph from the signals of the whole run. `time_unit` is what 1 means in
    the run's times, for bounds such as `[0,2s]`.
    """

    def __init__(
        self,
        formula: AnyFormula | str,
        semantics: Semantics[float] | None = None,
        graphs: Mapping[str, Callable[[Mapping[str, np.ndarray]], Graph]] | None = None,
        *,
        time_unit: timedelta = timedelta(seconds=1),
    ) -> None:
        if not (isinstance(time_unit, timedelta) and time_unit >= _TICK):
            raise TraceError(
                f"time_unit must be a positive datetime.timedelta, but got {time_unit!r}"
            )
        self.formula, self.time_unit = formula_from(formula), time_unit
        self.semantics, self.graphs = semantics or minmax(), graphs or {}

    def evaluate(self, trace: "staliro.Trace[State]", /) -> "staliro.Result[float, Result[float]]":
        states = list(trace.states)
        signals = {
            name: np.array([np.atleast_1d(state[name]) for state in states]) for name in states[0]
        }
        graphs = {name: make(signals) for name, make in self.graphs.items()}
        times = Trace(times=list(trace.times)).times  # uneven ones are refused first
        formula, step_length = _timed(self.formula, times, self.time_unit)
        run = Trace(signals, graphs, times=times, step_length=step_length)
        result = evaluate(formula, run, self.semantics)
        size = abs(float(result.value) - float(self.semantics.label(0.0)))
        # An optimiser tests cost < 0, which a violated -0.0 would fail.
        return staliro.Result(size if result.verdict else -max(size, math.ulp(0.0)), result)


def _timed(
    formula: AnyFormula, times: np.ndarray, unit: timedelta
) -> tuple[AnyFormula, timedelta | None]:
    """The formula to evaluate on these times, and the length of a step.

    If no timedelta is that length, as with 1/3 s, it is None and the windows are put in steps.
    """
    timed = [
        node for node in formula.walk() if isinstance(node, (Windowed, Spanning, WeakSpanning))
    ]
    windows = [node.window for node in timed]
    ends = (extent(end) for window in windows for end in (window.lo, window.hi))
    durations = [end for end in ends if isinstance(end, timedelta)]
    if len(times) == 1:  # every later moment is past the end, whatever a step lasts
        return formula, _TICK if durations else None
    seconds = float(times[-1] - times[0]) / (len(times) - 1) * unit.total_seconds()
    steps = {duration: _whole_steps(duration, seconds, formula) for duration in durations}
    length = timedelta(seconds=seconds)
    is_exact = math.isclose(length.total_seconds(), seconds, rel_tol=1e-6)
    if is_exact and all(
        not duration % length and duration // length == steps[duration] for duration in durations
    ):
        return formula, length

    def in_steps(end: TimeBound, inwards: int) -> TimeBound:
        if isinstance(end, Excluded):
            return Steps(steps.get(end.duration, 0) + inwards)
        return Steps(steps[end]) if isinstance(end, timedelta) else end

    def counted(window: Window) -> Window:
        return Window(in_steps(window.lo, 1), in_steps(window.hi, -1))

    return formula.replaced({node: {"window": counted(node.window)} for node in timed}), None


def _whole_steps(duration: timedelta, seconds: float, formula: AnyFormula) -> int:
    """How many steps of so many seconds make up a duration of the formula's."""
    count = duration.total_seconds() / seconds
    if not round(count) or abs(count - round(count)) > _SLACK:
        raise EvaluationError(
            f"{show_duration(duration)} in `{formula}` is {count:.7g} of the run's steps of "
            f"{seconds:g}s. Write a whole number of steps in its place, such as "
            f"{math.ceil(count)}, or have the model sample at a period that divides it"
        )
    return round(count)
