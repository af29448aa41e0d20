"""Colours that colour-blind readers can tell apart (Okabe and Ito's), and plain labels."""

from collections.abc import Callable

from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator

from ..logic import Trace

SATISFIED, VIOLATED, INCONCLUSIVE, ABSENT = "#0072B2", "#D55E00", "#F0E442", "#999999"
ROUTE = "#009E73"
CURVES = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#000000")
NO_VERDICT = ("#000000", "#009E73", "#CC79A7", "#777777", "#882255")
"""For curves of values, which must not look satisfied or violated."""


def literal(text: object) -> str:
    """The text with its dollars escaped, so that matplotlib does not take $x$ for mathematics."""
    return str(text).replace("$", r"\$")


def name_ticks(axis: Axis, count: int, name: Callable[[int], object], most: int) -> None:
    axis.set_major_locator(MaxNLocator(most, integer=True, min_n_ticks=1))
    axis.set_major_formatter(
        FuncFormatter(lambda at, _: literal(name(int(at))) if 0 <= at < count else "")
    )


def time_axis(axis: Axis, trace: Trace) -> None:
    most = 4 if trace.times.dtype.kind == "M" else 6  # dates are wide
    name_ticks(axis, trace.steps, lambda step: trace.time_text(step).replace(" ", "\n"), most)
    axis.set_label_text("time")
