"""Whole figures, as `--plot` writes them."""

from collections.abc import Mapping
from pathlib import Path
from textwrap import shorten
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..explanations import Explanation
from ..helpers.disk import PathLike, whole_file
from ..instances import minmax
from ..logic import Local, StlgoError
from ..logic import formulas as f
from ..results.evaluation import Result, evaluated, plan_for
from .culprits import agents_view, deciding_claims
from .signals import heatmap, robustness
from .style import literal
from .swarms import graph

K = TypeVar("K")
_MOST_RINGS = 5


def save_figure(figure: Figure, path: PathLike) -> None:
    """Write a figure whole or not at all, in the format of the file's ending."""
    kind = Path(path).suffix[1:].lower()
    if kind not in figure.canvas.get_supported_filetypes():
        raise StlgoError(f"{path}: end the name in .png, .svg or .pdf")
    with whole_file(path) as file:
        figure.savefig(file, format=kind, dpi=100)


def _title(text: object) -> str:
    return literal(shorten(str(text), 75, placeholder=" …"))


def save_results(results: Mapping[str, Result[K]], path: PathLike) -> None:
    """A row for each formula: its body's value over time, and its agents' heat map."""
    figure = Figure((13, 4 * len(results)), layout="constrained")
    rows = figure.subplots(len(results), 2, squeeze=False)
    for (name, result), (left, right) in zip(results.items(), rows, strict=True):
        robustness(left, [result.body])
        left.set_title(_title(f"{result.status}: {name}"), fontsize="medium")
        if (agents := agents_view(result)) is None:
            right.set_axis_off()
        else:
            heatmap(right, agents)
            right.set_title(_title(agents.formula), fontsize="medium")
            _ring_incidents(right, result)
    save_figure(figure, path)


def _ring_incidents(ax: Axes, result: Result[K]) -> None:
    """Ring and name the first incidents, each of which is a speck in a large heat map."""
    for each in result.incidents[:_MOST_RINGS]:
        if each.agent is not None and not each.at_the_end:
            place = each.first, result.trace.column(each.agent)
            ax.plot(*place, "o", ms=12, mfc="none", mec="white", scalex=False, scaley=False)
            look = {"boxstyle": "round,pad=0.15", "color": "white"}
            across, up = np.sign(0.5 - (ax.transData + ax.transAxes.inverted()).transform(place))
            ax.annotate(  # towards the middle, clear of the titles
                literal(each.agent),
                place,
                (8 * (across or 1), 8 * up),
                textcoords="offset points",
                ha="right" if across < 0 else "left",
                va="top" if up < 0 else "bottom",
                size="small",
                bbox=look,
            )


def save_witnesses(why: Explanation, path: PathLike, positions: np.ndarray | None = None) -> None:
    """The swarm at the step that decides, around the agent who does."""
    why = why if why.of_incident is None else why.of_incident
    if (claims := deciding_claims(why)) is not None:
        whole, part = claims
        formula, step, names = whole.formula, whole.step, f.graphs_of(part.formula)
        title = f"{whole.who} {'satisfies' if whole.verdict else 'violates'} {formula}"
        agents = evaluated(plan_for(formula, Local), why.trace, minmax())
    elif (view := agents_view(evaluated(plan_for(why.formula), why.trace, minmax()))) is not None:
        agents, step, names, title = view, why.step, (), str(view.formula)
    else:
        raise StlgoError("there is nothing to draw: the formula says nothing about each agent")
    figure = Figure((7, 7), layout="constrained")
    name = next(iter(names or sorted(f.graphs_read(why.formula))), None)
    graph(figure.subplots(), agents, name, step, why, positions=positions)
    figure.suptitle(_title(title))
    save_figure(figure, path)
