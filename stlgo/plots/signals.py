"""Values over time."""

from collections.abc import Iterable
from itertools import cycle
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from ..logic import Local, StlgoError
from ..semantics import Result
from . import style

K = TypeVar("K")

_DIVERGING = LinearSegmentedColormap.from_list(
    "verdict", [(0, style.VIOLATED), (0.499, "#FBE3D1"), (0.501, "#D6EAF5"), (1, style.SATISFIED)]
).with_extremes(bad=style.ABSENT, under="#B00020", over="#002B5C")


def signed(result: Result[K]) -> np.ndarray:
    """Numbers whose sign bit is the verdict: the distance from the threshold, or else ±1."""
    values, verdicts = np.asarray(result.values), np.asarray(result.verdicts)
    if values.dtype.kind == "f":
        sizes = np.abs(values - np.asarray(result.semantics.label(0.0), float))
    else:
        sizes = np.where(np.asarray(result.inconclusive), 0.0, 1.0)
    return np.asarray(np.where(verdicts, sizes, -sizes))


def robustness(ax: Axes, results: Iterable[Result[K]]) -> None:
    """A curve for each result's overall value. Infinities are triangles at the top and bottom."""
    for result, colour, dashes in zip(
        results, cycle(style.CURVES), cycle(("-", "--", "-.", ":")), strict=False
    ):
        values = signed(result.overall)
        finite, name = np.ma.masked_invalid(values), style.literal(result.semantics.name)
        ax.plot(
            finite,
            dashes,
            color=colour,
            label=name,
            drawstyle="steps-mid",
            marker="." if len(values) < 30 else "",
        )
        for infinity, height, marker in (np.inf, 0.98, "^"), (-np.inf, 0.02, "v"):
            if len(steps := np.flatnonzero(values == infinity)):
                at_edge = ax.get_xaxis_transform()
                ax.plot(
                    steps,
                    [height] * len(steps),
                    marker,
                    color=colour,
                    ms=4,
                    transform=at_edge,
                    label=f"{name}: {infinity:+}",
                )
        style.time_axis(ax.xaxis, result.trace)
    ax.axhline(0, color="black", linewidth=0.6)
    ax.margins(y=0.12)
    ax.set_ylabel("above or below the threshold")
    ax.legend(fontsize="small")


def heatmap(ax: Axes, result: Result[K]) -> None:
    """Agents × time. Blue is satisfied and orange violated, even at zero; the tips are ±∞."""
    if result.sort is not Local:
        raise StlgoError("a heat map needs an agent's formula: use result.signal(subformula)")
    trace, values = result.trace, signed(result)
    extent = np.abs(values[np.isfinite(values) & trace.present]).max(initial=0) or 1.0
    shades = np.copysign(np.clip(np.abs(values), extent / 100, 2 * extent), values)
    image = ax.imshow(
        np.ma.MaskedArray(shades, ~trace.present).T,
        _DIVERGING,
        vmin=-extent,
        vmax=extent,
        aspect="auto",
        interpolation="nearest",
    )
    unsure = np.argwhere(np.ma.filled(result.inconclusive, False))
    ax.plot(*unsure.T, "s", color=style.INCONCLUSIVE, ms=3)
    notes = [
        "tips: ±∞",
        *["grey: absent"] * (trace.absent is not None),
        *["yellow: unknown"] * bool(len(unsure)),
    ]
    ax.figure.colorbar(
        image,
        ax=ax,
        extend="both",
        label=f"{style.literal(result.semantics.name)} ({'; '.join(notes)})",
    )
    style.time_axis(ax.xaxis, trace)
    style.name_ticks(ax.yaxis, trace.agents, trace.ids.__getitem__, 12)
    ax.set_ylabel("agent")
