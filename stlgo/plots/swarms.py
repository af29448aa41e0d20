"""Agents in space."""

from collections.abc import Collection
from itertools import pairwise
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes

from ..explanations import Explanation, PairClaim, RouteClaim
from ..helpers.positions import positions_in
from ..logic import AgentId, Local, StlgoError, Trace
from ..logic.errors import unknown
from ..logic.formulas import Routed
from ..results.evaluation import Result
from . import style
from .culprits import deciding_claims
from .labels import Labels

K = TypeVar("K")
_MOST_NAMED = 30
_MOST_FINE_ARROWS = 60


def graph(
    ax: Axes,
    result: Result[K],
    name: str | None,
    step: int = 0,
    witnesses: Collection[tuple[AgentId, int]] | Explanation = (),
    *,
    positions: np.ndarray | None = None,
) -> None:
    """The named graph at one step, with agents coloured by verdict and witnesses ringed.

    Given a whole explanation, it also marks the agent who decides, and draws that one's pairs
    and routes, and who cuts them off. `positions` are (2, steps, agents), by default the trace's.
    """
    trace = result.trace
    if result.sort is not Local or not 0 <= step < trace.steps:
        raise StlgoError(
            f"a graph is drawn for an agent's formula, at a step from 0 to {trace.steps - 1}"
        )
    here = trace.present[step]
    positions = positions_in(trace) if positions is None else positions
    angles = 2 * np.pi * here.cumsum() / max(here.sum(), 1)
    x, y = (np.cos(angles), np.sin(angles)) if positions is None else positions[:, step]
    points = np.column_stack([x, y])
    edges = points[_edges(trace, name, step)]
    _arrows(ax, edges)
    deciding = np.zeros(trace.agents, bool)
    if isinstance(witnesses, Explanation):
        if (claims := deciding_claims(witnesses)) and claims[0].step == step:
            deciding = np.array([agent == claims[0].agent for agent in trace.ids])
            label = style.literal(claims[0].who)
            ax.plot(x[deciding], y[deciding], "D", ms=17, mfc="none", mec="black", label=label)
        _routes(ax, _routes_in(witnesses, name, step), trace, x, y)
        _pairs(ax, witnesses, step, x, y)
        witnesses = witnesses.witnesses
    _verdicts(ax, result, step, x, y)
    ringed = np.zeros(trace.agents, bool)
    ringed[[trace.column(who) for who, when in witnesses if when == step]] = True
    if ringed.any():
        ax.plot(x[ringed], y[ringed], "o", ms=13, mfc="none", mec="black", label="witness")
    names = _names(trace, step, deciding, ringed)
    ax.add_artist(Labels(ax, points[here], names, edges[:_MOST_FINE_ARROWS]))
    ax.set_title(style.literal(f"{name or 'agents'} at {trace.step_text(step)}"))
    ax.margins(0.12)
    ax.set_aspect("equal", "datalim")
    if positions is None:
        ax.set_axis_off()
    if here.any():
        ax.legend(
            fontsize="small",
            loc="upper center",
            bbox_to_anchor=(0.5, -0.08),
            ncols=5,
            markerscale=0.7,
            columnspacing=1,
        )


def _verdicts(ax: Axes, result: Result[K], step: int, x: np.ndarray, y: np.ndarray) -> None:
    here = result.trace.present[step]
    held, unsure = np.asarray(result.verdicts)[step], np.asarray(result.inconclusive)[step]
    for label, chosen, colour, marker in (
        ("satisfied", held, style.SATISFIED, "o"),
        ("violated", ~held & ~unsure, style.VIOLATED, "X"),
        ("inconclusive", unsure, style.INCONCLUSIVE, "s"),
    ):
        if (chosen & here).any():
            ax.plot(x[chosen & here], y[chosen & here], marker, color=colour, ms=7, label=label)


def _names(trace: Trace, step: int, deciding: np.ndarray, ringed: np.ndarray) -> dict[int, str]:
    """The ids to write, by position among the agents present. In a crowd, only the marked ones."""
    here = trace.present[step]
    named = np.flatnonzero(here if here.sum() <= _MOST_NAMED else (ringed | deciding) & here)
    rows = here.cumsum() - 1
    witnesses_first = sorted(named, key=lambda at: (not deciding[at], not ringed[at]))[:_MOST_NAMED]
    return {int(rows[at]): style.literal(trace.ids[at]) for at in witnesses_first}


def _routes_in(why: Explanation, name: str | None, step: int) -> list[RouteClaim]:
    """The claims in an explanation's tree that are about routes in this graph at this step."""
    return [
        claim
        for claim in why.tree.walk()
        if isinstance(claim, RouteClaim) and isinstance(claim.formula, Routed)
        if (claim.formula.route.graph, claim.step) == (name, step)
    ]


def _pairs(ax: Axes, why: Explanation, step: int, x: np.ndarray, y: np.ndarray) -> None:
    claims = (claim for claim in why.tree.walk() if isinstance(claim, PairClaim))
    for own, other in dict.fromkeys((c.own, c.agent) for c in claims if c.step == step):
        ends = [why.trace.column(agent) for agent in (own, other) if agent is not None]
        label = style.literal(f"{own} and its neighbour {other}")
        ax.plot(x[ends], y[ends], color=style.ROUTE, linewidth=2, label=label)


def _routes(ax: Axes, claims: list[RouteClaim], trace: Trace, x: np.ndarray, y: np.ndarray) -> None:
    hops = {hop for claim in claims for hop in pairwise(map(trace.column, claim.route))}
    look = {"arrowstyle": "-|>", "color": style.ROUTE, "linewidth": 2, "shrinkA": 6, "shrinkB": 6}
    for tail, head in sorted(hops):
        ax.annotate("", (x[head], y[head]), (x[tail], y[tail]), arrowprops=look)
    if hops:
        ax.plot([], [], color=style.ROUTE, linewidth=2, label="route")
    if stops := [trace.column(agent) for claim in claims for agent in claim.cut_by]:
        colour, label = style.VIOLATED, "cuts the route"
        ax.plot(x[stops], y[stops], "s", ms=17, mfc="none", mec=colour, mew=2, label=label)


def _edges(trace: Trace, name: str | None, step: int) -> np.ndarray:
    """The named graph's edges at a step, each as a row of its source's and target's columns."""
    if name is None:
        return np.empty((0, 2), np.intp)
    if name not in trace.graphs:
        raise StlgoError(unknown("graph", name, trace.graphs))
    t, *ends, _ = trace.graphs[name].edges()
    return np.column_stack([end[t == step] for end in ends])


def _arrows(ax: Axes, edges: np.ndarray) -> None:
    if len(edges) <= _MOST_FINE_ARROWS:  # these stop short of the dots, but are slow to draw
        look = {"arrowstyle": "-|>", "color": style.ABSENT, "shrinkA": 5, "shrinkB": 5}
        for tail, head in edges:
            ax.annotate("", head, tail, arrowprops=look, zorder=1)
    else:
        arrows, grey = (*edges[:, 0].T, *(edges[:, 1] - edges[:, 0]).T), style.ABSENT
        ax.quiver(
            *arrows, angles="xy", scale_units="xy", scale=1, width=0.003, headwidth=6, color=grey
        )


def trajectories(ax: Axes, trace: Trace) -> None:
    """Each agent's path seen from above, with a dot at the last step."""
    positions = positions_in(trace)
    if positions is None:
        raise StlgoError("trajectories need the signals x and y, or longitude and latitude")
    x, y = np.where(trace.present, positions, np.nan)
    ax.set_prop_cycle(color=style.CURVES)
    ax.plot(x, y, linewidth=0.6, alpha=0.7)
    ax.plot(x[-1], y[-1], ".", color="black")
    ax.set_aspect("equal")
