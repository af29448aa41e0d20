"""Many multisets drawn from one array, arranged so that they can be folded together."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple, Self

import numpy as np
from attrs import frozen

from stlgo.compiler.backends.loops import CompactGroups

_SPAN = 1 << 15  # owners arranged together: the values they read stay in the cache
_BLOCK = 1 << 16  # members gathered at a time, for the same reason
_WIDE = 32  # above this size, a group's members lie side by side in memory
_OFFSETS = np.arange(_WIDE)[:, None]
_FEWEST_COLUMNS = 512  # of a full block: a fold takes one member of each group at a time


class Block(NamedTuple):
    """Groups of equal size: column c of `members` indexes the values of `owners[c]`."""

    owners: np.ndarray
    members: np.ndarray


@frozen(eq=False, slots=False)
class Groups:
    """One group for each of `total` owners. Owners in no block have the empty group."""

    total: int
    blocks: tuple[Block, ...]
    owners: np.ndarray
    """The owners of all blocks, in order."""
    size: int
    """How many members they have in all."""

    @classmethod
    def of(cls, total: int, owner: np.ndarray, member: np.ndarray) -> Self:
        """The groups in which `member[e]` belongs to `owner[e]`. The owners must be sorted."""
        boundary = np.empty(len(owner) + 1, bool)
        boundary[0] = boundary[-1] = True
        np.not_equal(owner[1:], owner[:-1], out=boundary[1:-1])
        cuts = boundary.nonzero()[0]
        return cls._of_slices(total, owner.take(cuts[:-1]), cuts, member)

    @classmethod
    def of_sizes(cls, sizes: np.ndarray, member: np.ndarray) -> Self:
        """The groups in which owner 0 has the first `sizes[0]` members, owner 1 the
        next, and so on."""
        owners = np.flatnonzero(sizes)
        return cls._of_slices(len(sizes), owners, np.r_[0, sizes.take(owners).cumsum()], member)

    @classmethod
    def _of_slices(
        cls, total: int, owners: np.ndarray, cuts: np.ndarray, member: np.ndarray
    ) -> Self:
        """The groups in which `owners[i]` has the members from `cuts[i]` up to `cuts[i + 1]`.

        Owners with equally many members make a block, which is folded as one matrix. They are
        sorted by that, in place, and a span at a time, so that a block's values stay in the cache.
        """
        starts, sizes, blocks = cuts[:-1], cuts[1:] - cuts[:-1], []
        for at in range(0, len(starts), _SPAN):
            span = slice(at, at + _SPAN)
            order, of_one_size = _by_size(sizes[span])
            own, first = owners[span], starts[span].take(order)
            own[:] = own.take(order)
            blocks += [
                Block(own[who], _members(member, first[who], size)) for size, who in of_one_size
            ]
        return cls(total, tuple(blocks), owners, len(member))

    @cached_property
    def largest(self) -> int:
        return max((len(block.members) for block in self.blocks), default=0)

    def matrices(self, values: np.ndarray) -> Iterator[np.ndarray]:
        """The values of the groups in order, as the columns of matrices that fit in the cache."""
        for _, members in self.blocks:
            if members.flags.c_contiguous:
                yield values.take(members)
            else:
                step = max(1, _BLOCK // len(members))
                for at in range(0, members.shape[1], step):
                    yield values.take(members.T[at : at + step]).T

    def spread(self, found: np.ndarray, if_empty: np.ndarray) -> np.ndarray:
        """From a value for each of `owners`, to one for every group. Empty ones get `if_empty`."""
        if len(found) == self.total:
            result = np.empty_like(found)
        else:
            result = np.empty(self.total, np.promote_types(if_empty.dtype, found.dtype))
            result[:] = if_empty
        result[self.owners] = found
        return result

    def members_at(self, position: int) -> np.ndarray:
        """The members of the group that belongs to `owners[position]`."""
        at = bisect_right(self._first_owners, position) - 1
        return self.blocks[at].members[:, position - self._first_owners[at]]

    def rows_of(self, owners: np.ndarray) -> Iterator[np.ndarray]:
        """The members of these owners' groups, as the rows of one matrix for each block."""
        positions = distinct(self._positions[owners])
        cuts = positions.searchsorted(self._first_owners)
        for at in np.flatnonzero(np.diff(cuts)):
            columns = positions[cuts[at] : cuts[at + 1]] - self._first_owners[at]
            yield self.blocks[at].members.T[columns]

    @cached_property
    def _positions(self) -> np.ndarray:
        """The place of each owner in `owners`, or -1 if its group is empty."""
        positions = np.full(self.total, -1)
        positions[self.owners] = np.arange(len(self.owners))
        return positions

    @cached_property
    def _first_owners(self) -> list[int]:
        """The place in `owners` at which each block starts, and then the end of the last."""
        return [0, *accumulate(len(block.owners) for block in self.blocks)]

    @cached_property
    def by_size(self) -> dict[int, tuple[np.ndarray, "Groups"]]:
        """For each size but 0: the owners of such groups, and those groups, numbered anew."""
        alike = defaultdict[int, list[Block]](list)
        for block in self.blocks:
            alike[len(block.members)].append(block)
        found = {}
        for size, blocks in alike.items():
            owners = np.concatenate([block.owners for block in blocks])
            numbers = np.arange(len(owners))
            runs = np.split(numbers, np.cumsum([len(block.owners) for block in blocks])[:-1])
            anew = tuple(Block(run, b.members) for run, b in zip(runs, blocks, strict=True))
            found[size] = owners, Groups(len(owners), anew, numbers, size * len(owners))
        return found

    @cached_property
    def compact(self) -> CompactGroups:
        """The same groups in three flat arrays, as compiled loops take them."""
        table, members = np.zeros((len(self.blocks), 4), np.int64), np.empty(self.size, np.uint32)
        first_member = first_owner = 0
        for row, (owners, matrix) in zip(table, self.blocks, strict=True):
            row[:] = *matrix.shape, first_member, first_owner
            members[first_member : first_member + matrix.size].reshape(matrix.shape)[:] = matrix
            first_member, first_owner = first_member + matrix.size, first_owner + len(owners)
        return CompactGroups(table, members, self.owners)


def _by_size(sizes: np.ndarray) -> tuple[np.ndarray, list[tuple[int, slice]]]:
    """The order that sorts the groups by size; and each block's size, with its slice of that."""
    tally, runs, end = np.bincount(sizes), [], 0
    small = sizes.astype(np.uint8 if len(tally) <= 256 else np.intp)  # NumPy radix-sorts bytes
    for size in tally.nonzero()[0].tolist():
        begin, end = end, end + tally.item(size)
        step = max(_FEWEST_COLUMNS, _BLOCK // size)
        runs += [(size, slice(at, min(at + step, end))) for at in range(begin, end, step)]
    return small.argsort(kind="stable"), runs


def _members(member: np.ndarray, starts: np.ndarray, size: int) -> np.ndarray:
    """A matrix whose column c holds the `size` entries of `member` from `starts[c]` on."""
    if size == 1:
        members: np.ndarray = member.take(starts[None])
    elif size <= _WIDE:
        members = member.take(_OFFSETS[:size] + starts)
    else:
        members = member.take(starts[:, None] + np.arange(size)).T
    return members


def distinct(sites: np.ndarray) -> np.ndarray:
    """The sites in order, each once. `np.unique` hashes, which is slower."""
    ordered = np.sort(sites)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])
