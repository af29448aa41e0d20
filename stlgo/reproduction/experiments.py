"""The rows of the paper's tables, and its figures."""

import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TypeVar, cast

from .. import instances, scenarios
from ..algebra import Aggregator, Count
from ..logic import AnyFormula, Trace
from ..results.evaluation import evaluate
from ..semantics import Semantics, layered
from . import published

K = TypeVar("K")

ALPHA = 10
"""The exchange rate under which the published ranges come out."""
# cast: the Boolean values are only timed and drawn here, where they serve as numbers
FOUR = (
    cast("Semantics[float]", instances.boolean()),
    instances.minmax(),
    instances.signed_deficit(),
    instances.hybrid(ALPHA),
)
_FAMILIES: dict[str, Callable[[int], AnyFormula]] = {
    "r-in": scenarios.reachability,
    "bi-dir": scenarios.bidirectional,
    "r-sp": scenarios.alternating,
}

CAVEATS = (
    "r-in: the published rows come out along outgoing edges, which is how the authors' code "
    "reads In.",
    "Hybrid, with alpha 10: as published is the appendix's r(k) + alpha (c - k), and as defined "
    "is our sound hybrid. The paper's bi-dir ranges follow neither of its printed forms, and "
    "cannot be compared.",
    "r-sp: the printed set-up always has a station at the goal, so its rows cannot be compared. "
    "The reconstruction has the five satellites alone, and the formulas of the authors' code. "
    "Their seeds and part of their code are not known, so it comes only close.",
    "Times: the paper's are from the authors' machine. Ours are for whole signals, with the "
    "graphs already built.",
)


def _appendix_hybrid(count: Count) -> Aggregator[float]:
    """r(k) + α (c − k): the hybrid with no upper bound."""
    return instances.hybrid(ALPHA).neighbours(Count(count.lo))


def _row(formula: AnyFormula, traces: Sequence[Trace], hybrid: Semantics[float]) -> list[str]:
    def span(semantics: Semantics[float]) -> str:
        values = [evaluate(formula, trace, semantics).value for trace in traces]
        return f"[{min(values) + 0.0:.0f},{max(values) + 0.0:.0f}]"

    satisfied = sum(evaluate(formula, trace, instances.boolean()).verdict for trace in traces)
    return [
        f"{100 * satisfied / len(traces):.0f}",
        *map(span, (instances.minmax(), instances.signed_deficit(), hybrid)),
    ]


def results(seeds: Sequence[int]) -> Iterator[list[list[str]]]:
    """For each formula: the paper's row, and then ours."""
    cars = [scenarios.dubins(seed=seed) for seed in seeds]
    orbits = [scenarios.sphere(seed=seed) for seed in seeds]
    free_agents = [scenarios.satellites(seed=seed) for seed in seeds]
    appendix = layered(instances.minmax(), neighbours=_appendix_hybrid)
    for family, rows in published.RESULTS.items():
        traces = orbits if family == "r-sp" else cars
        for depth, (percent, *ranges) in enumerate(rows):
            defined = printed = _FAMILIES[family](depth)
            if family == "r-in":
                printed = scenarios.reachability(depth, as_published=True)
            spans = (f"[{lo},{hi}]" for lo, hi in ranges)
            table = [
                [f"{family} {depth}", "paper", str(percent), *spans],
                ["", "as published", *_row(printed, traces, appendix)],
                ["", "as defined", *_row(defined, traces, instances.hybrid(ALPHA))],
            ]
            if family == "r-sp":
                coded = scenarios.alternating(depth, reconstructed=True)
                table.append(["", "reconstructed", *_row(coded, free_agents, appendix)])
            yield table


def ablations(seeds: Sequence[int]) -> Iterator[list[str]]:
    """Seconds for the depth-2 reachability formula on all runs, with the paper's in brackets."""
    formula = scenarios.reachability(2)
    for table in published.SECONDS:
        for (agents, horizon), theirs in table.items():
            traces = [scenarios.dubins(agents, horizon, seed) for seed in seeds]
            for trace in traces:
                evaluate(formula, trace, FOUR[0])  # builds the graphs
            ours = (_seconds(formula, traces, semantics) for semantics in FOUR)
            cells = (f"{a:.3f} ({b:.2f})" for a, b in zip(ours, theirs, strict=True))
            yield [str(agents), str(horizon), *cells]


def _seconds(formula: AnyFormula, traces: Sequence[Trace], semantics: Semantics[K]) -> float:
    start = time.perf_counter()
    for trace in traces:
        _ = evaluate(formula, trace, semantics).values
    return time.perf_counter() - start


def draw(path: Path, seed: int) -> None:
    """Both environments' trajectories, and one run's robustness under the four semantics."""
    from matplotlib.figure import Figure

    from .. import plots
    from ..plots.figures import save_figure

    figure, cars = Figure((15, 4.5), layout="constrained"), scenarios.dubins(seed=seed)
    left, middle, right = figure.subplots(1, 3, width_ratios=[1, 1, 1.6])
    plots.trajectories(left, cars)
    plots.trajectories(middle, scenarios.sphere(seed=seed))
    plots.robustness(right, [evaluate(scenarios.reachability(0), cars, each) for each in FOUR])
    left.set_title("Dubins cars")
    middle.set_title("Sphere and satellites, from above")
    right.set_title("r-in 0")
    save_figure(figure, path)
