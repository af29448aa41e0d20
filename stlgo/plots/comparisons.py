"""Several semantics on one trace."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from ..results.comparisons import Comparison
from . import style
from .picture import Picture
from .signals import robustness


def comparison(compared: Comparison) -> Picture:
    """A strip for each semantics, as their scales differ. Steps at which the formula is violated
    are shaded, and a cross marks each step at which the verdict, or an agent's, departs from that.
    """
    truth = compared.truth.overall
    rows = {name: (row.result, row.departs) for name, row in compared.items()}
    figure = Picture((10, 1.2 + 1.3 * max(len(rows), 1)), layout="constrained")
    strips = figure.subplots(max(len(rows), 1), sharex=True, squeeze=False)[:, 0]
    edges = np.arange(truth.trace.steps + 1) - 0.5
    for ax, (name, (result, departs)) in zip(strips, rows.items(), strict=False):
        robustness(ax, [result])
        ax.legend().remove()
        marks = _mark_verdicts(ax, edges, truth.verdicts, departs)
        ax.set(
            ylabel=style.literal(name),
            xlabel="time" if ax is strips[-1] else "",
            xlim=edges[[0, -1]],
        )
    if rows:
        key = ["violated, by the Boolean semantics", "a verdict departs from the Boolean one"]
        figure.legend(marks, key, loc="outside lower center", ncols=2, frameon=False)
    figure.suptitle(style.literal(compared.truth.formula), fontsize="medium", wrap=True)
    return figure


def _mark_verdicts(
    ax: Axes, edges: np.ndarray, verdicts: np.ndarray, departs: np.ndarray
) -> list[Artist]:
    """Shade the violated steps and cross those that depart. Both marks are returned, for a key."""
    across, violated = ax.get_xaxis_transform(), np.r_[~verdicts, False]
    shade = ax.fill_between(
        edges, 0, violated, step="post", color=style.VIOLATED, alpha=0.12, lw=0, transform=across
    )
    steps = np.flatnonzero(departs.reshape(len(departs), -1).any(axis=1))
    (crosses,) = ax.plot(steps, [0.88] * len(steps), "x", color="#B00020", transform=across)
    return [shade, crosses]
