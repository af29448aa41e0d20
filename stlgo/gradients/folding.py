"""Folds as JAX loops, whose code is as long for a million steps or edges as for ten."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from ..algebra import Aggregator
from ..engine.domains.scopes import library
from ..semantics.operations import Family
from .batches import AnyArray, Batch, certain, joined, loop, run, where
from .methods import Methods
from .states import FoldPrograms, stepwise

K = TypeVar("K")
R = TypeVar("R")
_FREE_PADDING = 1 << 14


class Lists(NamedTuple):
    """A list of entries for each owner. The entries are numbered in the order of their owners."""

    sizes: np.ndarray

    @classmethod
    def of(cls, owners: np.ndarray, total: int) -> "Lists":
        return cls(np.bincount(owners, minlength=total))

    def tables(self) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
        """Some owners, their entries as the columns of a table, and which cells are filled.

        Long lists get a table of their own, so that one hub does not pad everyone's list.
        """
        starts, rest = self.sizes.cumsum() - self.sizes, np.arange(len(self.sizes))
        while len(rest):
            sizes = self.sizes[rest]
            is_tight = sizes.max() * len(rest) <= 4 * sizes.sum() + _FREE_PADDING
            is_taken = is_tight | (4 * sizes >= sizes.max())
            owners, rest, rows = rest[is_taken], rest[~is_taken], np.arange(sizes.max())[:, None]
            is_filled = rows < self.sizes[owners]
            yield owners, np.where(is_filled, starts[owners] + rows, 0), is_filled


def fold_lists(
    methods: Methods[K],
    fold_of_so_many: Family[K],
    lists: Lists,
    entries: Mapping[str, Batch],
    is_kept: AnyArray | None = None,
) -> Batch:
    """The value of each owner: the fold of its entries that are kept, by default all.

    An entry is a `value`, and for an edge its `weight` too.
    """
    sizes: AnyArray = lists.sizes
    most = int(lists.sizes.max(initial=0))
    if is_kept is not None:
        so_far = library(is_kept).cumsum(library(is_kept).insert(is_kept, 0, False))
        sizes = so_far[lists.sizes.cumsum()] - so_far[lists.sizes.cumsum() - lists.sizes]
    folds, which = folds_for(fold_of_so_many, sizes, most)
    programs = stepwise(methods, folds, most, along_edges="weight" in entries)
    order = [np.empty(0, int)]  # there may be no owners, and something must be joined
    pieces = [methods.constant(methods.semantics.algebra.zero).spread((0,))]
    for owners, table, is_filled in lists.tables():
        rows = {name: batch.at(table) for name, batch in entries.items()}
        takes_part = is_filled if is_kept is None else is_kept[table] & is_filled
        order.append(owners)
        pieces.append(fold_rows(programs, which[owners], lambda row: row, (rows, takes_part)))
    return joined(pieces).at(np.concatenate(order).argsort())


def folds_for(
    fold_of_so_many: Family[K], sizes: AnyArray, most: int
) -> tuple[Sequence[Aggregator[K]], AnyArray]:
    """The distinct aggregators of groups of these sizes, and the number of each group's.

    Sizes that are JAX's may turn out to be any up to the `most`.
    """
    is_known = isinstance(sizes, np.ndarray)
    distinct, positions = (
        np.unique(sizes, return_inverse=True) if is_known else (np.arange(most + 1), sizes)
    )
    wanted = [fold_of_so_many(size) for size in distinct.tolist() or [0]]
    folds = list(dict.fromkeys(wanted))
    numbers = library(sizes).array([folds.index(fold) for fold in wanted])
    return folds, numbers[positions].reshape(sizes.shape)


def fold_rows(
    programs: FoldPrograms,
    which: AnyArray,
    entries_of: Callable[[R], tuple[Mapping[str, Batch], AnyArray]],
    rows: R,
) -> Batch:
    """Every group at once, a member at a time. A row gives a member of each, if it has one."""
    turn = certain(which)

    def step(state: Batch, row: R) -> Batch:
        entries, takes_part = entries_of(row)
        return where(takes_part, run(programs.step, which=turn, state=state, **entries), state)

    state = loop(step, run(programs.start, which=turn), rows)
    return run(programs.read, which=turn, state=state)
