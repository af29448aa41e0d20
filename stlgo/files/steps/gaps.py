"""What becomes of a cell with no reading: an earlier one is held, it is empty text, or a gap."""

import math
from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np
from attrs import evolve, frozen

from stlgo.helpers.offers import Offer, offer

from ..cells.signals import gaps_in
from ..names import listed
from ..options import NO_COLUMN, Options
from ..tables import Table
from .sampling import Sampling, dropping

_MISSING = {"unknown": "to take it as unknown", "absent": "to let its agent be absent there"}


class Column(NamedTuple):
    """A signal as the table has it."""

    name: str
    values: np.ndarray
    is_empty: np.ndarray | None
    """Which rows write nothing, if any do. One with a code for "no reading" does write."""
    is_text: bool


class Held(NamedTuple):
    """A signal whose empty cells take the latest value."""

    rows: np.ndarray
    """The row that each step and agent reads."""
    written: Sampling
    """The samples whose cell is not empty."""


@frozen
class Gaps:
    """The empty cells of a table on a grid. `row_at` has its row for each step and agent."""

    table: Table
    sampling: Sampling
    row_at: np.ndarray

    @property
    def options(self) -> Options:
        return self.sampling.options

    def held(self, columns: Mapping[str, Column]) -> dict[str, Held]:
        """The signals whose empty cells take the latest value, by their names."""
        options = self.options
        sparse = {name: each for name, each in columns.items() if each.is_empty is not None}
        if options.held is not None:
            named = {self.table.named(name) for name in options.held if name != NO_COLUMN}
            chosen = [name for name, each in sparse.items() if each.name in named]
        elif self._are_topics_held:
            chosen = list(sparse)
        else:
            chosen = [] if options.hold is None else self._likely_held(sparse)
        texts = [each.name for name, each in sparse.items() if each.is_text and name not in chosen]
        self._remark_on_empty_text(texts)
        return {name: self._latest_written(sparse[name]) for name in chosen}

    @property
    def _are_topics_held(self) -> bool:
        """Whether a topic's fields keep their values through the messages of other topics."""
        options, declared = self.options, self.table.declared
        is_unsaid = options.step is None and options.hold is None and options.missing == "error"
        return bool(declared and declared.topics and (options.between or is_unsaid))

    def _likely_held(self, sparse: Mapping[str, Column]) -> list[str]:
        """The signals to hold: numbers and truth values. Text may name events, which pass."""
        chosen = [name for name, each in sparse.items() if not each.is_text]
        if chosen:
            names = listed([sparse[name].name for name in chosen])
            told = f"an empty cell of {names} takes the latest value, for as long as --hold says"
            if self.options.missing == "error":
                self.table.note("signals", told)
            else:
                rival = offer("to leave such a cell to --missing", held=[NO_COLUMN])
                pin = offer(held=[sparse[name].name for name in chosen])
                self.table.guess("signals", told, rival, pin=pin)
        return chosen

    def _latest_written(self, column: Column) -> Held:
        assert column.is_empty is not None
        written = evolve(self.sampling, samples=self.sampling.samples.only(~column.is_empty))
        rows = written.held(before=self._are_topics_held)
        if self.options.hold is not None and ((rows < 0) & (self.row_at >= 0)).any():
            self._remark_on_short_hold(column.name, written)
        return Held(np.where((rows >= 0) & (self.row_at >= 0), rows, self.row_at), written)

    def _remark_on_short_hold(self, name: str, written: Sampling) -> None:
        """A hold that suits the rows may not suit a column that is written less often."""
        gaps, grid = written.samples.gaps(written.position), written.grid
        if gaps.any() and (typical := float(np.median(gaps[gaps > 0]))) > written.hold + 1:
            self.table.lose(
                "signals",
                f"{name} is written about every {grid.show(typical)}, so it has gaps once --hold "
                "has run out",
                f"leaves gaps between the values of {name}",
                offer("to fill in", hold=grid.exactly(math.ceil(2 * typical))),
            )

    def _remark_on_empty_text(self, columns: list[str]) -> None:
        as_told = set(map(self.table.named, self.options.text))
        doubtful = [name for name in columns if name not in as_told]
        if not doubtful or self.options.held is not None or self.table.writes_all:
            return
        keys = [n for n in self.table.names if n in doubtful or self._has_empty_numbers(n)]
        as_gaps = offer("if it means no reading", gap=[""])
        if self.options.missing == "error":
            as_gaps += offer(missing="unknown")
        self.table.guess(
            "signals",
            f"an empty cell of {listed(doubtful)} is empty text",
            self._holding("if text is written only when it changes", keys),
            as_gaps,
            pin=offer(text=[*self.options.text, *doubtful]),
        )

    def _has_empty_numbers(self, name: str) -> bool:
        numbers = self.table.numbers(name)
        return numbers is not None and bool(np.isnan(numbers).any())

    def _holding(self, when: str, columns: list[str]) -> Offer:
        """The options that hold these columns, also over the steps that have no row."""
        held = [name for name in self.options.held or () if name != NO_COLUMN]
        holding = offer(when, held=list(dict.fromkeys([*held, *columns])))
        has_every_step = self.options.lets_samples_last or (self.row_at >= 0).all()
        return holding if has_every_step else holding + offer(between="hold")

    def refuse(self, column: Column, rows: np.ndarray, ways_out: list[str]) -> None:
        """Refuse a gap in these rows, unless `--missing` is one of the `ways_out`."""
        options = self.options
        if options.missing in ways_out:
            return
        gaps = gaps_in(column.values)
        if not gaps.any():
            return
        may_be_unread = options.lets_samples_last or rows is not self.row_at
        faulty = gaps & np.isin(np.arange(len(gaps)), rows) if may_be_unread else gaps
        offers = [offer(_MISSING[way], missing=way) for way in ways_out]
        if column.is_empty is not None and rows is self.row_at and len(rows) > 1:
            sparse = [n for n in self.table.names if n == column.name or self._is_needed_too(n)]
            holding = self._holding("if it is written only when it changes", sparse)
            samples = self.sampling.samples
            starts_empty = column.is_empty[samples.row[np.r_[True, ~samples.is_own()]]].any()
            offers.append(holding + offer(missing="absent") if starts_empty else holding)
        self.table.refuse(faulty, column.name, "but a value is needed. Fill it in", *offers)

    def _is_needed_too(self, column: str) -> bool:
        is_used = any(column in self.table.find(name) for name in self.options.uses or ())
        return is_used and self._has_empty_numbers(column)

    def absences(
        self, placed: Mapping[str, np.ndarray], needed: Collection[str], axes: Collection[str]
    ) -> np.ndarray:
        """Where `--missing absent` takes an agent out: at a gap in a signal that is needed.

        Without `uses`, that is each one that has a value anywhere.
        """
        present = self.row_at >= 0
        found = {name: gaps_in(values) & present for name, values in placed.items()}
        counted = [
            name
            for name, gaps in found.items()
            if gaps.any() and (name in needed or (gaps != present).any())
        ]
        if not counted:
            return np.zeros_like(present)
        absent = np.any([found[name] for name in counted], axis=0)
        effect = dropping(absent.sum(), present.sum(), "samples")
        told = f"--missing absent {effect}, for a gap in {listed(counted)}"
        is_broad = self.options.uses is None and len(placed) > 1
        if is_broad:
            told += ". To count only some signals, name them in uses="
        keeping = offer("to keep them as unknown", missing="unknown")
        offers = [keeping] if not is_broad and set(axes).isdisjoint(counted) else []
        self.table.lose("signals", told, effect, *offers, is_guess=is_broad)
        return np.asarray(absent)
