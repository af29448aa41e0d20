"""A small trace, whole."""

from textwrap import fill

import numpy as np
from matplotlib.axes import Axes

from ..logic import Graph, Trace
from . import style
from .picture import Picture

_MOST_PANELS, _MOST_ROWS, _MOST_NAMED = 8, 6, 10


def samples(trace: Trace, title: str = "") -> Picture:
    """A row for each signal, with a curve for each agent; and one for each graph, step by step."""
    world = {f"world.{name}": values[:, None] for name, values in trace.world.items()}
    signals = list({**trace.signals, **world}.items())[:_MOST_ROWS]
    graphs = list(trace.graphs)[:_MOST_ROWS]
    rows = max(len(signals) + len(graphs), 1)
    figure = Picture((9, 0.6 + 1.5 * rows), layout="constrained")
    figure.suptitle(
        style.literal("\n".join(fill(x, 110) for x in title.splitlines())), size="medium"
    )
    parts = iter(figure.subfigures(rows, 1, squeeze=False)[:, 0])
    for name, values in signals:
        _curves(next(parts).subplots(), name, values, trace, is_of_agents=name not in world)
    for name in graphs:
        steps = np.linspace(0, trace.steps - 1, min(trace.steps, _MOST_PANELS)).round().astype(int)
        panels = next(parts).subplots(1, len(steps), squeeze=False)[0]
        for ax, step in zip(panels, steps.tolist(), strict=True):
            _edges(ax, trace.graphs[name], trace, step)
            ax.set_title(style.literal(f"{name}, step {step}"), size="small")
    return figure


def _curves(ax: Axes, name: str, values: np.ndarray, trace: Trace, *, is_of_agents: bool) -> None:
    """Draw one signal, with a curve for each agent. Texts and truth values get a level each."""
    shown = values
    if values.dtype != float:
        levels = sorted({x for x in values.flat if x is not None and x == x})
        height = {level: at for at, level in enumerate(levels)}
        shown = np.array([[height.get(x, np.nan) for x in row] for row in values], float)
        ax.set_yticks(range(len(levels)), list(map(style.literal, levels)))
    if is_of_agents:
        shown = np.where(trace.present, shown, np.nan)
    for at, curve in enumerate(shown.T):  # markers shrink, so that equal values all show
        size, colour = max(9 - 1.5 * at, 3), style.CURVES[at % len(style.CURVES)]
        line = "default" if values.dtype == float else "steps-mid"
        ax.plot(curve, "o-", ms=size, lw=1, color=colour, drawstyle=line)
    if is_of_agents and trace.agents <= len(style.CURVES):
        names = list(map(style.literal, trace.ids))
        ax.legend(ax.lines, names, loc="center left", bbox_to_anchor=(1, 0.5), fontsize="x-small")
    ax.set_ylabel(style.literal(name))
    style.name_ticks(ax.xaxis, trace.steps, str, 10)


def _edges(ax: Axes, graph: Graph, trace: Trace, step: int) -> None:
    """Draw one step's graph, with the agents in a circle."""
    angles = 2 * np.pi * np.arange(trace.agents) / trace.agents
    points = np.column_stack([np.sin(angles), np.cos(angles)])
    steps, sources, targets, _ = graph.edges()
    arrow = {"arrowstyle": "->", "shrinkA": 6, "shrinkB": 6, "connectionstyle": "arc3,rad=0.12"}
    for source, target in zip(sources[steps == step], targets[steps == step], strict=True):
        ax.annotate("", points[target], points[source], arrowprops=arrow)
    for at in np.flatnonzero(trace.present[step]).tolist():
        name = style.literal(trace.ids[at]) if trace.agents <= _MOST_NAMED else "•"
        ax.annotate(name, points[at], ha="center", va="center", size="small")
    ax.set(xlim=(-1.3, 1.3), ylim=(-1.3, 1.3), aspect="equal")
    ax.set_axis_off()
