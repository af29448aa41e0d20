"""`load`: the one reader behind the library and the command line."""

from collections.abc import Collection, Mapping, Sequence
from datetime import timedelta
from typing import Literal

from ..helpers.lengths import Length
from .inputs import GraphSource, Source
from .options import Codes, Options
from .traces import LoadedTrace


def load(
    source: Source | Sequence[Source],
    *,
    graphs: Mapping[str, GraphSource] | None = None,
    join: bool = False,
    columns: Sequence[str] | None = None,
    header: int | str | None = None,
    time: str | Sequence[str] | None = None,
    agent: str | None = None,
    agent_columns: str | None = None,
    agent_row: int | str | None = None,
    each_agent: Sequence[str] | None = None,
    topic: Sequence[str] = (),
    axes: Sequence[str] | None = None,
    edge_columns: Mapping[str, Sequence[str]] | None = None,
    matrix_order: Sequence[str] | str | None = None,
    position: Sequence[str] | None = None,
    coordinates: Literal["flat", "latlon", "lonlat"] | None = None,
    world: Sequence[str] = (),
    text: Sequence[str] = (),
    value: str | None = None,
    step: Length | None = None,
    hold: Length | None = None,
    held: Sequence[str] | None = None,
    between: Literal["hold", "linear"] | None = None,
    time_unit: str | timedelta | None = None,
    time_format: str | None = None,
    date_order: Literal["dmy", "mdy", "ymd"] | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    gap: Codes = (),
    duplicates: Literal["error", "first", "last"] = "error",
    missing: Literal["error", "unknown", "absent"] = "error",
    unknown_agents: Literal["error", "drop"] = "error",
    errors: Mapping[str, float | str] | None = None,
    uses: Collection[str] | None = None,
) -> LoadedTrace:
    """A trace from a path or a data frame; or from a list of them, which are joined.

    Each keyword is the option of `stlgo check` with the same name. With `uses`, only those signals
    are read, and a gap in one is an error at its line. The trace's `account` says how it was read.
    `errors` gives a signal's or a graph's error bars, as a number or as the name of a column.
    """
    chosen = {name: given for name, given in locals().items() if name not in ("source", "graphs")}
    from .reading import read  # pandas is loaded on first use

    return read(source, Options(graphs=graphs or {}, **chosen))
