"""From a long table of samples to signals on a grid."""

from collections.abc import Collection, Sequence

import numpy as np
from attrs import evolve

from stlgo.helpers.disk import FileError
from stlgo.helpers.offers import offer, reading

from ...logic.errors import on_self
from ...logic.limits import check_cells
from ..accounts import Untried
from ..cells.numerals import GAPS
from ..cells.signals import differing, gaps_in, remark_on_codes, signal_cells
from ..cells.times import Stamps, as_numbers, stamps
from ..layouts.agents import agent_ids
from ..layouts.long import Long
from ..names import UNNAMED, plain
from ..options import Options
from ..traces import Parts
from .gaps import Column, Gaps
from .grids import Grid
from .sampling import Sampling, dropping
from .spacings import spacing_of
from .streams import SLACK, Sorted, Stream


class RepeatedRowsError(FileError):
    """Two rows have one time and one agent, and differ."""


class SampleRows:
    """A long table's rows, each with a time (unless nothing changes), an agent and signals."""

    def __init__(self, long: Long, options: Options) -> None:
        table, time, agent, _ = long
        self.long, self.table, self.options = long, table, options
        self.text_columns = {*map(table.named, options.text), agent}
        if time is None:
            table.note("time", "no column has it, so the signals are constant")
        never_changing = Stamps(np.zeros(1), np.zeros(len(table), np.uint8))
        used = [column for name in options.uses or () for column in table.find(name)]
        with table.converting(self._other_columns() if options.uses is None else used):
            self.stamps = stamps(table, time, options) if time else never_changing
            self.ids, agent_of_row = agent_ids(table, agent)
            order = np.lexsort((self.stamps.of_row, agent_of_row))
            self.sorted = Sorted(order, agent_of_row.take(order), self.stamps.of_row.take(order))
            offsets = as_numbers(self.stamps.rising - self.stamps.rising[0])
            self.streams = [Stream(each, self.stamps.rising) for each in self._by_topic()]
            self.spacing = spacing_of(
                np.concatenate([n.samples.gaps(offsets) for n in self.streams])
            )

    def _by_topic(self) -> list[Sorted]:
        """The samples of each kind, if the table has merged several."""
        topics = self.table.declared.topics if self.table.declared else ()
        is_of = [(self.table.text(column) != "").to_numpy(bool) for column in topics]
        return [self.sorted.only(rows) for rows in is_of] or [self.sorted]

    @property
    def times(self) -> np.ndarray | None:
        """The distinct times in rising order, or None if the table has no column of times."""
        return self.stamps.rising if self.long.time else None

    def all_times(self) -> list[np.ndarray]:
        """The times of the rows, and of any steps that the file lists with no row."""
        if self.times is None:
            return []
        listing = self.table.every_time
        if listing is None or listing.names != [self.long.time]:
            return [self.times]
        return [self.times, stamps(listing, listing.names[0], self.options).rising]

    def on(self, grid: Grid, axes: Sequence[str]) -> Parts:
        """The agents and their signals on the grid. `axes` are the signals that give positions."""
        options, shape = self.options, (grid.steps, len(self.ids))
        needed = {*(options.uses or ()), *axes}
        columns = {name: self._signal(name, name in needed) for name in self._wanted(needed)}
        sampling = self._sampling(grid)
        row_at = self._rows_on(sampling)
        gaps = Gaps(self.table, sampling, row_at)
        held = gaps.held(columns)
        taken = [row_at, *(each.rows for each in held.values())]
        if grid.resampled and not grid.is_made_up and self.times is not None:
            sampling.remark_on_dropped(self.table, taken)
        self._refuse_partial_heights([columns[name] for name in axes])

        world, signals = {}, {}
        for name in list(columns):
            column = columns.pop(name)  # each is freed in turn
            rows, written = held.get(name, (row_at, sampling))
            if name in needed:  # an edge cannot be unknown
                gaps.refuse(column, rows, ["absent"] if name in axes else ["unknown", "absent"])
            values = self._values_on(written, column, rows)
            if plain(name) in map(plain, options.world):
                of_row = sampling.position[self.stamps.of_row]
                latest = self._latest_agents(column, of_row, rows, name in held)
                world[name] = np.broadcast_to(values[np.arange(len(values)), latest], grid.steps)
            else:
                signals[name] = values
        present = row_at >= 0
        if options.missing == "absent":
            present &= ~gaps.absences(signals, needed, axes)
        self._warn_if_most_are_lost(taken, present)
        return Parts(
            ids=self.ids,
            times=grid.times(),
            present=np.broadcast_to(present, shape),
            step_length=grid.step_length,
            signals={name: np.broadcast_to(each, shape) for name, each in signals.items()},
            world=world,
        )

    # Columns

    def _wanted(self, needed: Collection[str]) -> list[str]:
        """The signals, under the names that they are asked for by."""
        unasked = self._other_columns() if self.options.uses is None else []
        named = (name for name in unasked if not name.startswith(UNNAMED))
        return list(dict.fromkeys([*sorted(needed), *self.options.world, *named]))

    def _other_columns(self) -> list[str]:
        return [name for name in self.table.names if name not in (self.long.time, self.long.agent)]

    def _signal(self, name: str, is_needed: bool) -> Column:
        """A signal's column. A fault in it is an error if it is needed, and else makes it text."""
        table, options = self.table, self.options
        column = self._column(name) if is_needed or name in options.world else name
        as_text = column in self.text_columns
        try:
            values = signal_cells(table, column, options.decimal, options.gap, as_text)
        except FileError as error:
            if is_needed:
                raise
            told = f"{column} is read as text, because of {error.problem}"
            table.guess("signals", told, *error.offers)
            values = signal_cells(table, column, options.decimal, options.gap, as_text=True)
        remark_on_codes(table, column, values)
        is_text = values.dtype == object and any(isinstance(each, str) for each in values)
        is_empty = values == "" if is_text else gaps_in(values)
        if options.gap and not is_text and is_empty.any():
            is_empty &= table.text(column).str.lower().isin(GAPS).to_numpy(bool)
        return Column(column, values, is_empty if is_empty.any() else None, is_text)

    def _column(self, name: str) -> str:
        is_wide = self.long.agent is None or "value" in self.table.names
        offers = (
            [offer(f"if every cell under the header is a {name}", value=name)] if is_wide else []
        )
        column = self.table.named(name, on_self(name), *offers)
        if plain(column) != plain(name):
            self.table.note("signals", f"{name} is the column {column}")
        return column

    def _refuse_partial_heights(self, axes: Sequence[Column]) -> None:
        """Refuse distances in space if an agent never has a height, as when only the ball has."""
        if len(axes) < 3 or self.options.position or axes[2].is_empty is None:
            return
        has_place, has_height = (
            np.bincount(self.sorted.agent, ~gaps_in(axis.values)[self.sorted.row]) > 0
            for axis in (axes[0], axes[2])
        )
        if (is_flat := has_place & ~has_height).any():
            flat = [axis.name for axis in axes[:2]]
            raise self.table.error(
                f"agent {self.ids[int(is_flat.argmax())]} has no {axes[2].name} at any time, which "
                "a distance in space needs. Fill it in",
                reading(
                    f"distances are on the ground, as not all have a {axes[2].name}", position=flat
                ),
            )

    # Rows

    def _sampling(self, grid: Grid) -> Sampling:
        options = self.options
        position = np.zeros(1) if self.times is None else grid.position(self.times)
        if grid.is_made_up and not options.between:
            options = evolve(options, between="hold")
        return Sampling(self._without_repeats(position), position, grid, len(self.ids), options)

    def _values_on(self, sampling: Sampling, column: Column, rows: np.ndarray) -> np.ndarray:
        """The column's value for each step and agent, from the table's row that `rows` gives."""
        is_linear = self.options.between == "linear" and column.values.dtype.kind == "f"
        if is_linear and self.times is not None:
            return sampling.interpolated(column.values, rows)
        return _placed(column.values, rows)

    def _rows_on(self, sampling: Sampling) -> np.ndarray:
        """The row of each step and agent, or -1. Without times, one step stands for all."""
        table, grid, options = self.table, sampling.grid, sampling.options
        check_cells(grid.steps, len(self.ids))
        if self.times is None:
            return sampling.samples.row[None]
        if options.between:
            rows = sampling.held(before=True, after=False)
            way = "interpolated" if options.between == "linear" else "held"
            ends = "and lasts one typical gap longer at each end"
            table.note("steps", f"an agent is {way} between its samples, {ends}")
            if options.hold is not None:
                sampling.remark_on_vanishing(table, rows >= 0, is_meant=True)
            elif not self.options.between:
                sampling.remark_on_pauses(table, self.ids)
        elif grid.resampled or options.hold is not None:
            rows = sampling.within_a_step() if options.hold is None else sampling.held()
            table.note(
                "steps", f"resampled: each step of {grid.show(1)} takes an agent's latest sample"
            )
            sampling.remark_on_late_starts(table, rows >= 0)
            sampling.remark_on_vanishing(table, rows >= 0, is_meant=False)
        else:
            rows = sampling.on_own_steps()
            sampling.remark_on_slow_agents(table, self.ids)
        return rows

    def _without_repeats(self, position: np.ndarray) -> Sorted:
        """One row for each agent and time. Times that differ by float noise are one."""
        samples, keep = self.sorted, self.options.duplicates
        time = samples.time
        if not np.diff(position).all():
            time = np.unique(position, return_inverse=True)[1][time]
        repeats = samples.is_own() & (time[1:] == time[:-1])
        if not repeats.any():
            return samples
        if keep == "error":
            self._refuse_differences(samples, repeats)
            self.table.note("agent", f"{repeats.sum():,} rows are there twice, and count once")
        else:
            effect = dropping(repeats.sum(), len(self.table), "rows")
            told = f"--duplicates {effect}, which repeat an agent and a time"
            self.table.lose("agent", told, effect, is_guess=False)
        starts = np.flatnonzero(np.r_[True, ~repeats])
        choose = np.maximum if keep == "last" else np.minimum
        kept = choose.reduceat(samples.row, starts)
        return Sorted(kept, samples.agent[starts], samples.time[starts])

    def _refuse_differences(self, samples: Sorted, repeats: np.ndarray) -> None:
        """Refuse two rows of one agent and time that differ in some column."""
        table, earlier, later = self.table, samples.row[:-1][repeats], samples.row[1:][repeats]
        for name in self._other_columns():
            cells = table.spellings(name).of_row
            if (differ := cells[earlier] != cells[later]).any():
                at = differ.argmax()
                first = table.place(earlier[at]).removeprefix(f"{table.source}, ")
                raise RepeatedRowsError(
                    f"{table.place(later[at])}: agent {self.ids[samples.agent[1:][repeats][at]]} "
                    f"has another {name} for this time on {first}",
                    *(
                        offer(f"to keep the {n} of such rows", duplicates=n)
                        for n in ("first", "last")
                    ),
                )

    def _latest_agents(
        self, column: Column, position: np.ndarray, row_at: np.ndarray, is_held: bool
    ) -> np.ndarray:
        """For a signal of the world: who has each step's latest row. Those of a time must agree."""
        values = column.values
        writes = ~column.is_empty if is_held and column.is_empty is not None else True
        rows = np.flatnonzero(np.broadcast_to(writes, len(values)))
        _, first, time = np.unique(position[rows], return_index=True, return_inverse=True)
        faulty = np.zeros(len(values), bool)
        faulty[rows] = differing(values[rows], values[rows[first[time]]])
        problem = "unlike another row at this time, but the world has one value"
        self.table.refuse(faulty, column.name, problem)
        age = np.arange(len(row_at))[:, None] - np.where(writes, position, -0.5)[row_at]
        is_ahead = age < -SLACK  # a first sample stands for a little earlier, if no other does
        staleness = np.where(is_ahead, len(row_at) + 1 - age, age)
        return np.asarray(np.where(row_at >= 0, staleness, np.inf).argmin(axis=1))

    def _warn_if_most_are_lost(self, taken: Sequence[np.ndarray], present: np.ndarray) -> None:
        """Warn if under half of the samples are left, though each loss was asked for."""
        untried = (each for each in self.table.account if isinstance(each, Untried))
        if not (unwarned := [each for each in untried if each.effect and not each.is_guess]):
            return
        kept = len(np.unique([rows[present] for rows in taken]))
        if 2 * kept < len(self.table):
            causes = ". ".join(loss.text for loss in unwarned)
            told = f"only {kept:,} of {len(self.table):,} samples reach the trace: {causes}"
            self.table.guess("steps", told, *(n for loss in unwarned for n in loss.offers))


def _placed(values: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The values of these rows, with a gap for row -1."""
    placed = values.take(rows)
    placed[rows < 0] = np.nan if values.dtype.kind == "f" else None
    return np.asarray(placed)
