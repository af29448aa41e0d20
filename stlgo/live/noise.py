"""Error bars on a stream. The monitor runs the formula's enclosure, on frames completed for it."""

from collections.abc import Collection, Mapping
from typing import TypeVar

from ..logic import EvaluationError, Trace
from ..logic import formulas as f
from ..logic.traces.error_bars import from_signal, half_widths
from ..semantics import Semantics
from ..semantics.enclosing import Enclosure
from ..semantics.subformulas import Plan

K = TypeVar("K")
Errors = Mapping[str, float | str]
"""For a signal or a graph, its error; or for a signal, the name of another that has its errors."""


class Noise:
    """The error bars of a stream, and the plan that encloses them. They are fixed by its first
    step."""

    def __init__(self, plan: Plan, semantics: Semantics[K], errors: Errors) -> None:
        self.errors, self._read = dict(errors), f.graphs_read(plan.formula)
        for name, error in errors.items():
            half_widths(repr(name), 0 if isinstance(error, str) else error, ())
        self._graphs = errors.keys() & self._read
        self._signals = {name: x for name, x in errors.items() if x and name not in self._graphs}
        self._enclosure = None
        if semantics.reads_error_bars and (self._signals or self._graphs):
            self._enclosure = Enclosure(plan, semantics, self._signals, self._graphs)
        self.plan = self._enclosure.plan if self._enclosure else plan

    def unforeseen(self, frame: Trace) -> Collection[str]:
        """The graphs that have error bars in this frame, though the plan takes them as exact."""
        return [name for name in self._read - self._graphs if frame.graph(name).has_errors]

    def completed(self, frame: Trace) -> Trace:
        """The frame with its errors, and with all that the plan reads."""
        if self._enclosure is None:
            return frame
        for name in self._graphs:
            if isinstance(error := self.errors[name], str):
                raise EvaluationError(f"the error of the graph {name!r} must be a number")
            frame = frame.with_graph(name, frame.graph(name).with_error(error))
        own = {
            name: from_signal(frame.signal(error)) if isinstance(error, str) else error
            for name, error in self._signals.items()
            if (frame.agents or name.startswith("world."))
            and (name in frame.signals or name not in frame.graphs)  # not a graph that is unread
        }
        return self._enclosure.completed(frame.with_errors(own))
