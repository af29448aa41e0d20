"""The world's signals and the graphs that some formats hold beside their samples."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from attrs import evolve

from .accounts import Account
from .cells.signals import gaps_in, signal_cells
from .cells.times import stamps
from .graphs.edges import EdgeList
from .names import UNNAMED
from .options import Options
from .steps.grids import Grid
from .steps.sampling import Sampling
from .steps.streams import Stream
from .tables import Declared, Table


def together(tables: Sequence[Table]) -> Declared | None:
    """What several files declare between them, once they are joined."""
    found = [table.declared for table in tables if table.declared]
    if len(found) < 2:
        return next(iter(found), None)

    def stacked(parts: Sequence[Table]) -> Table:
        frame = pd.concat([n.frame for n in parts], keys=[n.source for n in parts])
        return parts[0].with_frame(frame.fillna("") if parts[0].delimiter else frame)

    worlds = [each.world for each in found if each.world is not None]
    names = dict.fromkeys(name for each in found for name in each.graphs)
    graphs = {name: stacked([n.graphs[name] for n in found if name in n.graphs]) for name in names}
    return found[0]._replace(world=stacked(worlds) if worlds else None, graphs=graphs)


def _times(table: Table, options: Options) -> np.ndarray:
    """The times in a table's first column. The account has told of them with the samples."""
    quiet = evolve(table, account=Account(is_quiet=True))
    return stamps(quiet, table.names[0], options).by_row()


def own_edges(table: Table, options: Options) -> dict[str, list[EdgeList]]:
    """The edge lists that the table's own file holds, by the name of their graph."""
    graphs = table.declared.graphs if table.declared else {}
    return {
        name: [EdgeList(edges, _times(edges, options) if len(edges) else None)]
        for name, edges in graphs.items()
    }


class World:
    """The world's signals that a format holds beside the samples, in a table with time first."""

    def __init__(self, samples: Table, options: Options) -> None:
        self.samples, self.options = samples, options
        self.table = samples.declared.world if samples.declared else None
        self.times: list[np.ndarray] = []
        self.columns: dict[str, str] = {}
        if self.table is not None:
            names = [name for name in self.table.names[1:] if not name.startswith(UNNAMED)]
            self.times = [_times(self.table, options)]
            asked = names if options.uses is None else options.uses
            self.columns = {n: self.table.named(n) for n in asked if self.table.find(n)}

    def _stream(self, column: str) -> Stream:
        """The samples that have a value in this column."""
        assert self.table is not None
        samples, times = Stream.of_one(self.times[0])
        is_written = (self.table.text(column) != "").to_numpy(bool)
        return Stream(samples.only(is_written), times)

    @property
    def streams(self) -> list[Stream]:
        return list(map(self._stream, self.columns.values()))

    def options_for_samples(self) -> Options:
        """The options for the agents' table: with the format's gaps, and no world signal."""
        options, declared = self.options, self.samples.declared
        if declared is None:
            return options
        of_world = [name for name in self.columns if not self.samples.find(name)]
        uses = options.uses and [name for name in options.uses if name not in of_world]
        return evolve(options, uses=uses, gap=[*options.gap, *declared.gap])

    def on(self, grid: Grid) -> dict[str, np.ndarray]:
        """Each signal by step: the latest value that is less than a step old, or that may last."""
        if self.table is None:
            return {}
        options, signals = self.options, {}
        for name, column in self.columns.items():
            values = signal_cells(self.table, column, options.decimal, options.gap)
            samples, times = self._stream(column)
            sampling = Sampling(
                samples.only(~gaps_in(values)), grid.position(times), grid, 1, options
            )
            is_between = grid.is_made_up or options.between is not None
            if is_between or options.hold is not None:
                rows = sampling.held(before=is_between)
            else:
                rows = sampling.within_a_step()
            if options.between == "linear" and values.dtype.kind == "f":
                signals[name] = sampling.interpolated(values, rows)[:, 0]
            else:
                gap = np.array([np.nan if values.dtype.kind == "f" else None])
                signals[name] = np.r_[values, gap][rows[:, 0]]
        return signals
