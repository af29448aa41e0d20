"""Many multisets drawn from one array, arranged so that they can be folded together."""

from collections.abc import Iterator
from typing import NamedTuple, Self

import numpy as np
from attrs import frozen

_SPAN = 1 << 15  # owners arranged together: the values they read stay in the cache
_BLOCK = 1 << 16  # members gathered at a time, for the same reason
_WIDE = 32  # above this size, a group's members lie side by side in memory


class Block(NamedTuple):
    """Groups of equal size: column c of `members` indexes the values of `owners[c]`."""

    owners: np.ndarray
    members: np.ndarray


@frozen(eq=False)
class Groups:
    """One group for each of `total` owners. Owners in no block have the empty group."""

    total: int
    blocks: tuple[Block, ...]
    owners: np.ndarray
    """The owners of all blocks, in order."""

    @classmethod
    def of(cls, total: int, owner: np.ndarray, member: np.ndarray) -> Self:
        """From pairs (owner[e], member[e]) that are sorted by owner."""
        boundary = np.ones(len(owner) + 1, bool)
        np.not_equal(owner[1:], owner[:-1], out=boundary[1:-1])
        edges = boundary.nonzero()[0]
        starts, sizes = edges[:-1], edges[1:] - edges[:-1]
        blocks = tuple(
            Block(owner[first], _members(member, first, size))
            for at in range(0, len(starts), _SPAN)
            for size, first in _by_size(starts[at : at + _SPAN], sizes[at : at + _SPAN])
        )
        return cls(total, blocks, np.concatenate([owner[:0], *(block.owners for block in blocks)]))


def _by_size(starts: np.ndarray, sizes: np.ndarray) -> Iterator[tuple[int, np.ndarray]]:
    """Each size with the starts of its groups, a block's worth at a time."""
    tally = np.bincount(sizes)
    small = sizes.astype(np.uint8 if len(tally) <= 256 else np.intp)  # NumPy radix-sorts bytes
    starts, end = starts.take(small.argsort(kind="stable")), 0
    for size in tally.nonzero()[0].tolist():
        begin, end = end, end + tally.item(size)
        step = max(1, _BLOCK // size)
        for at in range(begin, end, step):
            yield size, starts[at : min(at + step, end)]


def _members(member: np.ndarray, starts: np.ndarray, size: int) -> np.ndarray:
    if size == 1:
        return np.asarray(member.take(starts))[None]
    offsets = np.arange(size)
    if size > _WIDE:
        side_by_side: np.ndarray = member.take(starts[:, None] + offsets).T
        return side_by_side
    return np.asarray(member.take(offsets[:, None] + starts))


def gather(values: np.ndarray, members: np.ndarray) -> np.ndarray:
    """`values[members]`, laid out in memory as `members` is."""
    return values.take(members) if members.flags.c_contiguous else values.take(members.T).T
