"""What an enclosure reads besides the trace: each signal's two ends, and each graph's extremes."""

from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ..logic import Graph, Trace
from ..logic.formulas.intervals import Weights
from ..logic.traces.error_bars import ends_of
from ..logic.traces.samples import samples

UNKNOWN = "⟨unknown⟩"
"""A signal of the world that is a gap at every step."""
Weighs: TypeAlias = Literal["given", "length", "margin"]


def end_of(signal: str, *, is_high: bool) -> str:
    """The name of the signal that is the most, or the least, that this one may be."""
    return f"⌈{signal}⌉" if is_high else f"⌊{signal}⌋"


def slack_of(graph: str) -> str:
    """The name of a signal. A weight is off by at most the sum of it at the edge's two ends."""
    return f"±{graph}"


class Extreme(NamedTuple):
    """The edges that surely lie in an interval of weights, or those that possibly do.

    They weigh what is given. For a route by `length`, the sure ones are as long as they may be and
    the possible ones as short. Where edges count by their `margin`, none is left out for its
    weight, and each has the weight with its worst margin, or with its best.
    """

    graph: str
    within: Weights
    is_sure: bool
    weighs: Weighs = "given"

    @property
    def name(self) -> str:
        which = "sure" if self.is_sure else "possible"
        return f"⟨{which} {self.graph} {self.within} {self.weighs}⟩"

    def of(self, graph: Graph) -> Graph:
        lo, hi = self.within.lo, self.within.hi
        bars = graph.error_bars(Weights() if self.weighs == "margin" else self.within)
        low, high, weights = bars.low, bars.high, bars.possible.weights
        if self.weighs == "margin":
            is_kept = bars.is_sure | (not self.is_sure)
            deepest = lo if lo == -np.inf else (lo + hi) / 2
            weights = self._worst(low, high) if self.is_sure else np.clip(deepest, low, high)
        elif self.is_sure:
            is_kept = bars.is_sure & (lo <= low) & (high <= hi)
        else:
            is_kept = (low <= hi) & (lo <= high)
        if self.weighs == "length":
            weights = high if self.is_sure else np.maximum(low, max(lo, 0))
        return bars.possible.weighing(weights).where(is_kept)

    def _worst(self, low: np.ndarray, high: np.ndarray) -> np.ndarray:
        """Whichever end has the smaller margin inside the interval."""
        lo, hi = self.within.lo, self.within.hi
        with np.errstate(invalid="ignore"):
            return np.where((low - lo < hi - high) | (hi == np.inf), low, high)


def with_extremes(
    trace: Trace, signals: set[str], extremes: set[Extreme], slacks: set[str]
) -> Trace:
    """The trace, with the ends of these signals, these extremes, and the slack of these graphs."""
    own: dict[str, np.ndarray] = {slack_of(name): _slack(trace.graph(name)) for name in slacks}
    world: dict[str, np.ndarray] = {UNKNOWN: np.full(trace.steps, np.nan)}
    for name in signals:
        is_own = name in trace.signals or not name.startswith("world.")
        plain = name if is_own else name.removeprefix("world.")
        given = trace.signal(plain) if is_own else trace.world_signal(plain)
        ends = given, given
        if name in trace.errors:
            ends = ends_of(samples(given).values, trace.errors[name])
        for is_high, end in zip((False, True), ends, strict=True):
            (own if is_own else world)[end_of(plain, is_high=is_high)] = end
    graphs = {each.name: each.of(trace.graph(each.graph)) for each in extremes}
    return trace.with_more(own, world, graphs)


def _slack(graph: Graph) -> np.ndarray:
    """For each agent, half of the largest error among its edges."""
    bars, slack = graph.error_bars(Weights()), np.zeros(graph.steps * graph.agents)
    edges = bars.possible
    with np.errstate(invalid="ignore"):
        errors = np.fmax(bars.high - edges.weights, edges.weights - bars.low)
    for ends in edges.tails, edges.heads:
        np.fmax.at(slack, ends, errors / 2)
    return slack.reshape(graph.steps, graph.agents)
