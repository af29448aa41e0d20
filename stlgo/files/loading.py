"""`load`: the one reader behind the library and the command line."""

from collections.abc import Collection, Mapping, Sequence
from typing import Literal, Protocol, TypeAlias

from ..logic import Graph, Trace
from .disk import PathLike
from .options import Length, Options


class DataFrame(Protocol):
    """One of pandas, or one that has `to_pandas`, as polars' has."""

    @property
    def columns(self) -> object: ...


class NetworkxGraph(Protocol):
    def is_directed(self) -> bool: ...


GraphSource: TypeAlias = str | Graph | DataFrame | NetworkxGraph | Sequence[NetworkxGraph]
"""The text is the HOW of `--graph`, a data frame lists edges, and a sequence has a graph a step."""


def load(
    source: PathLike | DataFrame,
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
    from .assembly import assemble  # pandas is loaded on first use

    return assemble(source, graphs or {}, Options(**chosen))
