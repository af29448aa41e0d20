"""The choices that `load` passes down."""

import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Literal, TypeAlias

from attrs import asdict, evolve, field, frozen

from ..helpers.disk import FileError
from ..helpers.lengths import Length, seconds_in
from ..helpers.offers import Offer
from ..logic.formulas import as_names
from .graphs.nearness import Nearness
from .inputs import GraphSource

Codes: TypeAlias = str | float | Iterable[str | float]
"""One or several cells that mean "no reading"."""

CHOICES = {
    "between": (None, "hold", "linear"),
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
    *("world", "text", "value", "gap", "step", "hold", "held", "between", "each_agent"),
)


def _as_texts(codes: Codes) -> tuple[str, ...]:
    return tuple(
        map(str, codes if isinstance(codes, Iterable) and not isinstance(codes, str) else [codes])
    )


@frozen(kw_only=True)
class Options:
    """The keywords of `load`."""

    graphs: Mapping[str, GraphSource] = field(factory=dict)
    join: bool = False
    columns: Sequence[str] | None = None
    header: int | str | None = None
    time: str | Sequence[str] | None = None
    agent: str | None = None
    agent_columns: str | None = None
    agent_row: int | str | None = None
    each_agent: Sequence[str] | None = None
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
    between: Literal["hold", "linear"] | None = None
    time_unit: str | timedelta | None = None
    time_format: str | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    gap: Sequence[str] = field(default=(), converter=_as_texts)
    duplicates: Literal["error", "first", "last"] = "error"
    missing: Literal["error", "unknown", "absent"] = "error"
    unknown_agents: Literal["error", "drop"] = "error"
    errors: Mapping[str, float | str] | None = None
    uses: Collection[str] | None = None

    def __attrs_post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if (given := getattr(self, name)) not in choices:
                flag, known = name.replace("_", "-"), " ".join(filter(None, choices))
                raise FileError(f"--{flag} must be one of {known}, but got {given!r}")
        if self.time_unit is not None:
            seconds_in(self.time_unit)

    def taking(self, offer: Offer) -> "Options":
        """These options, with the offer pasted after them."""
        # The ignore: an offer's values are checked where they are used, as those of `load` are.
        return Options(**offer.applied_to(asdict(self, recurse=False)))  # type: ignore[arg-type]

    def leaves_open(self, offer: Offer) -> bool:
        """Whether the offer changes nothing that these options say."""
        return not any(getattr(self, name) for name in offer.changes)

    def reading_errors(self) -> "Options":
        """These options, with the signals that have errors, and their columns, among those used."""
        errors = {n: x for n, x in (self.errors or {}).items() if n not in self.graphs}
        if self.uses is None or not errors:
            return self
        columns = (error for error in errors.values() if isinstance(error, str))
        signals = (name.removeprefix("world.") for name in errors)
        return evolve(self, uses={*self.uses, *signals, *columns})

    @property
    def lets_samples_last(self) -> bool:
        """Whether a step may take a sample of an earlier time."""
        return self.hold is not None or self.between is not None

    @property
    def edge_paths(self) -> list[str]:
        """The paths of the graphs that are read from files."""
        texts = (how for how in self.graphs.values() if isinstance(how, str))
        return [path_in(how) for how in texts if how.startswith(EDGE_FILES)]

    @property
    def nearness(self) -> dict[str, Nearness]:
        """The rule of each graph that follows from the agents' positions."""
        texts = {name: how for name, how in self.graphs.items() if isinstance(how, str)}
        return {
            name: Nearness.read(how)
            for name, how in texts.items()
            if not how.startswith(EDGE_FILES)
        }

    def header_lines(self) -> range | None:
        """The lines that --header names: an empty range for `none`, and None if it is not given."""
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
        """The time's columns as `--time` takes them, such as `date,hour`. Empty if not given."""
        return self.time if isinstance(self.time, str) else ",".join(self.time or ())

    def only_for_tables(self) -> list[str]:
        """The options that are given, of those that say how rows become a trace."""
        default = Options()
        given = [name for name in _FOR_TABLES if getattr(self, name) != getattr(default, name)]
        given += ["missing absent"] if self.missing == "absent" else []
        return [f"--{name.replace('_', '-')}" for name in given]


def path_in(how: str) -> str:
    """The path in a graph such as `file:PATH`."""
    return os.path.expanduser(how.partition(":")[2])
