"""`load`: the one reader behind the library and the command line."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Literal, TypeAlias

from ..logic import Trace
from ..logic.intervals import show_duration
from .grids import Length
from .options import Options

GraphSource: TypeAlias = object
"""A HOW text, a `Graph`, a data frame of edges, a networkx graph, or a list of those a step."""


def load(
    source: object,
    *,
    graphs: Mapping[str, GraphSource] | None = None,
    columns: Sequence[str] | None = None,
    time: str | None = None,
    agent: str | None = None,
    position: Sequence[str] | None = None,
    world: Sequence[str] = (),
    text: Sequence[str] = (),
    value: str | None = None,
    step: Length | None = None,
    hold: Length | None = None,
    time_unit: str | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    duplicates: Literal["error", "first", "last"] = "error",
    missing: Literal["error", "unknown", "absent"] = "error",
    unknown_agents: Literal["error", "drop"] = "error",
    uses: Collection[str] | None = None,
) -> Trace:
    """A trace from a path (CSV, TSV, spaced text, Parquet, .npz) or a data frame.

    Each keyword is the option of `stlgo check` with the same name. With `uses`, only those signals
    are read, and a gap in one is an error at its line.
    """
    chosen = {name: given for name, given in locals().items() if name not in ("source", "graphs")}
    from .assembly import assemble

    return assemble(source, graphs or {}, Options(**chosen))


def _counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def summary(trace: Trace, graphs: Iterable[str] | None = None) -> str:
    """What was read, in one line."""
    spacing = (
        f" of {trace.times[1] - trace.times[0]:.6g}"
        if trace.steps > 1 and trace.times.dtype.kind in "iuf"
        else ""
    )
    length = f" of {show_duration(trace.step_length)}" if trace.step_length else spacing
    here = (
        []
        if trace.absent is None
        else [f"{trace.present.sum() / trace.steps:.3g} present on average"]
    )
    edges = [
        f"{len(trace.graphs[name]):,} edges in {name}"
        for name in (trace.graphs if graphs is None else graphs)
    ]
    return ", ".join(
        [_counted(trace.agents, "agent"), _counted(trace.steps, "step") + length, *here, *edges]
    )
