"""Values over time."""

from collections.abc import Iterable
from itertools import cycle
from textwrap import fill
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, LinearSegmentedColormap

from ..logic import Local, StlgoError
from ..results.evaluation import Result
from . import style
from .cells import WorstCells

K = TypeVar("K")
_SURE_TO_FIT = 60  # steps or agents


def _diverging(with_unknown: bool) -> Colormap:
    """The weakest violation is plainly orange. An exact zero stands for an unknown."""
    zero = [(0.5, style.INCONCLUSIVE)] if with_unknown else []
    middle = (0.499, "#F5B183"), *zero, (0.501, "#D6EAF5")
    shades = [(0.0, style.VIOLATED), *middle, (1.0, style.SATISFIED)]
    colours = LinearSegmentedColormap.from_list("verdict", shades, 255)
    return colours.with_extremes(bad=style.ABSENT, under="#B00020", over="#002B5C")


def _signed(result: Result[K]) -> np.ndarray:
    """Numbers whose sign bit is the verdict: the distance from the threshold, or else ±1."""
    values, verdicts = np.asarray(result.values), np.asarray(result.verdicts)
    if values.dtype.kind == "f":
        sizes = np.abs(values - np.asarray(result.semantics.label(0.0), float))
    else:
        sizes = np.where(np.asarray(result.inconclusive), 0.0, 1.0)
    return np.asarray(np.where(verdicts, sizes, -sizes))


def robustness(ax: Axes, results: Iterable[Result[K]]) -> None:
    """A curve for each result's overall value. Infinities are triangles at the top and bottom.

    Behind a lone curve, the steps that are not satisfied are shaded.
    """
    results = list(results)
    looks = zip(cycle(style.NO_VERDICT), cycle(("-", "--", "-.", ":")), strict=False)
    for result, (colour, dashes) in zip(results, looks, strict=False):
        values, name = _signed(result.overall), style.literal(result.semantics.name)
        finite, dots = np.ma.masked_invalid(values), "." if len(values) < 30 else ""
        ax.plot(finite, dashes, color=colour, label=name, drawstyle="steps-mid", marker=dots)
        for infinity, height, marker in (np.inf, 0.98, "^"), (-np.inf, 0.02, "v"):
            steps = np.flatnonzero(values == infinity)
            if len(steps):
                heights, edge = [height] * len(steps), ax.get_xaxis_transform()
                (marks,) = ax.plot(steps, heights, marker, color=colour, ms=4, transform=edge)
                marks.set_label(f"{name}: {infinity:+}")
        style.time_axis(ax.xaxis, result.trace)
    if len(results) == 1:
        _shade_verdicts(ax, results[0].overall)
    if not any(np.isfinite(_signed(result.overall)).any() for result in results):
        ax.set(ylim=(-1, 1), yticks=[0])
    ax.axhline(0, color="black", linewidth=0.6)
    ax.margins(y=0.12)
    ax.set_ylabel("above or below the threshold")
    ax.legend(fontsize="small")


def _shade_verdicts(ax: Axes, result: Result[K]) -> None:
    """Bands over the steps that are not satisfied. Each has an edge, so a single step shows."""
    unsure, violated = result.inconclusive, ~result.verdicts & ~result.inconclusive
    for chosen, colour in (unsure, style.INCONCLUSIVE), (violated, style.VIOLATED):
        starts, stops = np.flatnonzero(np.diff(np.r_[False, chosen, False])).reshape(-1, 2).T
        runs, full_height = list(zip(starts - 0.5, stops - starts, strict=True)), (0, 1)
        edge = ax.get_xaxis_transform()
        ax.broken_barh(runs, full_height, transform=edge, color=colour, alpha=0.4, linewidth=1.5)


def heatmap(ax: Axes, result: Result[K]) -> None:
    """Agents × time. Blue is satisfied and orange violated, even at zero; the tips are ±∞."""
    if result.sort is not Local:
        raise StlgoError("a heat map needs an agent's formula: use result.signal(subformula)")
    trace, values = result.trace, _signed(result)
    extent = np.abs(values[np.isfinite(values) & trace.present]).max(initial=0) or 1.0
    shades = np.copysign(np.clip(np.abs(values), extent / 100, 2 * extent), values)
    unsure = np.asarray(result.inconclusive) & trace.present
    shades = np.select([~trace.present, unsure], [np.nan, 0.0], shades)
    image = WorstCells(ax, shades, _diverging(bool(unsure.any())))
    ax.add_image(image)
    image.set_clim(-extent, extent)
    ax.set_ylabel("agent")
    ax.spines[:].set_visible(False)  # they would cover the first and last cells
    notes = {
        "tips: ±∞": True,
        "grey: absent": trace.absent is not None,
        "yellow: unknown": unsure.any(),
        "worst in each cell": max(trace.shape) > _SURE_TO_FIT,
    }
    key = "; ".join(note for note, applies in notes.items() if applies)
    label = fill(f"{style.literal(result.semantics.name)} ({key})", 32)
    ax.figure.colorbar(image, ax=ax, extend="both", label=label)
    style.time_axis(ax.xaxis, trace)
    style.name_ticks(ax.yaxis, trace.agents, trace.ids.__getitem__, 12)
