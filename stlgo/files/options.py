"""The choices that `load` passes down."""

import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import timedelta
from typing import Literal, TypeAlias, TypeVar

from attrs import asdict, field, fields, frozen

from ..logic.formulas import as_names
from .disk import FileError
from .lengths import Length, seconds_in

T = TypeVar("T")
Codes: TypeAlias = str | float | Iterable[str | float]
"""One or several cells that mean "no reading"."""

CHOICES = {
    "date_order": (None, "dmy", "mdy", "ymd"),
    "coordinates": (None, "flat", "latlon", "lonlat"),
    "decimal": (None, ".", ","),
    "duplicates": ("error", "first", "last"),
    "missing": ("error", "unknown", "absent"),
    "unknown_agents": ("error", "drop"),
}
NO_COLUMN = "none"
"""What `--time` and `--agent` take to say that there is no such column."""
EDGE_FILES = ("file:", "undirected:", "matrix:")
_FOR_TABLES = (
    *("columns", "header", "time", "agent", "agent_columns", "agent_row", "topic", "axes"),
    *("world", "text", "value", "gap", "step", "hold"),
)


_REPEATED = ("gap", "topic")
_LISTS = ("columns", "axes", "matrix_order", "position", "world", "text", "held")


def _as_texts(codes: Codes) -> tuple[str, ...]:
    return tuple(
        map(str, codes if isinstance(codes, Iterable) and not isinstance(codes, str) else [codes])
    )


@frozen(kw_only=True)
class Options:
    """The keywords of `load`."""

    join: bool = False
    columns: Sequence[str] | None = None
    header: int | str | None = None
    time: str | Sequence[str] | None = None
    agent: str | None = None
    agent_columns: str | None = None
    agent_row: int | str | None = None
    topic: Sequence[str] = field(default=(), converter=as_names)
    axes: Sequence[str] | None = None
    edge_columns: Mapping[str, Sequence[str]] | None = None
    matrix_order: Sequence[str] | str | None = None
    position: Sequence[str] | None = None
    coordinates: Literal["flat", "latlon", "lonlat"] | None = None
    world: Sequence[str] = field(default=(), converter=as_names)
    text: Sequence[str] = field(default=(), converter=as_names)
    value: str | None = None
    step: Length | None = None
    hold: Length | None = None
    held: Sequence[str] | None = None
    time_unit: str | timedelta | None = None
    time_format: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    gap: Sequence[str] = field(default=(), converter=_as_texts)
    duplicates: Literal["error", "first", "last"] = "error"
    missing: Literal["error", "unknown", "absent"] = "error"
    unknown_agents: Literal["error", "drop"] = "error"
    uses: Collection[str] | None = None

    def __attrs_post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (given := getattr(self, name)) not in choices:
                flag, known = name.replace("_", "-"), " ".join(filter(None, choices))
                raise FileError(f"--{flag} must be one of {known}, but got {given!r}")
        if self.hold is not None and self.step is None:
            raise FileError("--hold says how long a sample lasts when resampling: add --step")
        if self.held is not None and self.hold is None:
            raise FileError("--held names the columns that --hold holds: add --step and --hold")
        if self.time_unit is not None:
            seconds_in(self.time_unit)

    def header_lines(self) -> range | None:
        """The lines that --header names."""
        if self.header is None:
            return None
        if self.header == NO_COLUMN:
            return range(0)
        found = re.fullmatch(r"([1-9]\d{0,6})(?:-(\d{1,7}))?", str(self.header))
        if found and (lines := range(int(found[1]), int(found[2] or found[1]) + 1)):
            return lines
        raise FileError(
            "--header takes a line such as 7, lines such as 3-7, or none. The first line is 1, "
            f"but got {self.header!r}"
        )

    @property
    def time_text(self) -> str:
        """As `--time` has it, or empty."""
        return self.time if isinstance(self.time, str) else ",".join(self.time or ())

    def only_for_tables(self) -> list[str]:
        """The options that are given, of those that say how rows become a trace."""
        default = Options()
        given = [name for name in _FOR_TABLES if getattr(self, name) != getattr(default, name)]
        given += ["missing absent"] if self.missing == "absent" else []
        return [f"--{name.replace('_', '-')}" for name in given]


FLAGS = ["--graph", *(f"--{each.name.replace('_', '-')}" for each in fields(Options))]


def with_arguments(
    graphs: Mapping[str, T], options: Options, arguments: Sequence[str]
) -> tuple[dict[str, T | str], Options]:
    """As if these words were added to the command."""
    graphs_now: dict[str, T | str] = dict(graphs)
    changes = asdict(options, recurse=False)
    words = iter(arguments)
    for word in words:
        flag, equals, value = word.partition("=")
        name = flag.removeprefix("--").replace("-", "_")
        if name == "join":
            changes[name] = True
            continue
        value = value if equals else next(words)
        graph, _, how = value.partition("=")
        if name == "graph":
            graphs_now[graph] = how
        elif name == "edge_columns":
            changes[name] = {**(changes[name] or {}), graph: how.split(",")}
        elif name in _REPEATED:
            changes[name] = [*changes[name], value]
        else:
            changes[name] = value.split(",") if name in _LISTS else value
    return graphs_now, Options(**changes)


def path_in(how: str) -> str:
    """The path in a graph such as `file:PATH`."""
    return os.path.expanduser(how.partition(":")[2])


def radius_of(how: str) -> float:
    """The radius that `radius:R` or `distance` stands for."""
    kind, _, number = ("radius:inf" if how == "distance" else how).partition(":")
    with suppress(ValueError):
        if kind == "radius" and float(number) >= 0:
            return float(number)
    raise FileError(
        f"{how!r} is no graph: write radius:R or distance; or, for a trace in a file, file:PATH, "
        "undirected:PATH or matrix:PATH"
    )
