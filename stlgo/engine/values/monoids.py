"""Reductions and sliding windows along the first axis, for any monoid on arrays.

Both keep the order of the operands, and rely on associativity and the identity.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import reduce
from typing import Generic, TypeVar, cast

import numpy as np

from stlgo.compiler.backends import DoubtError
from stlgo.compiler.backends.loops import Reduced, Slid
from stlgo.compiler.tracing import Layout, Tracer
from stlgo.compiler.tracing.shapes import Record

from .. import reporting
from ..checks.allowances import agree
from ..checks.trust import SpotChecks
from ..derivations import Derivation, Deriver
from ..reporting import COMPILED
from .records import each, padded, rows
from .storage import Storage, layout_of

A = TypeVar("A")  # an array, or a record of arrays
B = TypeVar("B", bound=np.ndarray | tuple[np.ndarray, np.ndarray])
K = TypeVar("K")


_CHECKED = 500  # calls of the plain ⊞, to begin with


def _interleave(even: np.ndarray, odd: np.ndarray) -> np.ndarray:
    woven = np.empty((len(even) + len(odd), *even.shape[1:]), np.result_type(even, odd))
    woven[0::2], woven[1::2] = even, odd
    return woven


class ArrayMonoid(Generic[A]):
    """A monoid that combines whole arrays element by element."""

    def __init__(self, empty: A, combine: Callable[[A, A], A]) -> None:
        self.empty = empty
        self.combine = combine

    def reduce(self, items: A, length: int) -> A:
        """items[0] ⊞ … ⊞ items[length - 1], by pairing neighbours until one is left."""
        if length == 0:
            return each(lambda item, empty: padded(item, empty, 1)[0], items, self.empty)
        if length == 1:
            return rows(items, 0)
        pairs = self.combine(rows(items, slice(0, length - 1, 2)), rows(items, slice(1, length, 2)))
        total = self.reduce(pairs, length // 2)
        return self.combine(total, rows(items, length - 1)) if length % 2 else total

    def window(self, items: A, length: int, width: int) -> A:
        """items[t] ⊞ … ⊞ items[t + width - 1] for each t < length; `empty` lies past the end."""
        total = length + width - 1
        extended = each(lambda item, empty: padded(item, empty, total), items, self.empty)
        return self.full_windows(extended, length, width)

    def full_windows(self, items: A, count: int, width: int) -> A:
        """The first `count` windows, all of which lie inside the items.

        A window of odd width is one item beside a run of pairs, and the runs are windows of half
        the width over half as many items. So the work is linear, whatever the width.
        """
        if width == 1:
            return rows(items, slice(count))
        if width % 2 == 0:
            rest = self.full_windows(rows(items, slice(1, None)), count, width - 1)
            return self.combine(rows(items, slice(count)), rest)
        end = count + width - 1
        pairs = self.combine(rows(items, slice(1, end - 1, 2)), rows(items, slice(2, end, 2)))
        runs = self.full_windows(pairs, (count + 1) // 2, width // 2)
        even = self.combine(rows(items, slice(0, count, 2)), runs)
        odd = self.combine(rows(runs, slice(count // 2)), rows(items, slice(width, end, 2)))
        return each(_interleave, even, odd)

    def opposite(self) -> "ArrayMonoid[A]":
        """The operands swapped, as they are when time runs backwards."""
        return ArrayMonoid(self.empty, lambda a, b: self.combine(b, a))


class CompilableMonoid(ArrayMonoid[B], Generic[B, K]):
    """A monoid on arrays that reduces and slides in machine code, where that pays.

    `plain` is its ⊞ on single items, which are stored values or pairs of them. Otherwise `on_numpy`
    runs.
    """

    def __init__(
        self,
        on_numpy: ArrayMonoid[B],
        plain: Callable[..., object],
        storage: Storage[K],
        deriver: Deriver,
        methods: list[str],
    ) -> None:
        super().__init__(on_numpy.empty, on_numpy.combine)
        self.on_numpy: ArrayMonoid[B] = on_numpy
        self.plain, self.storage, self.deriver, self.methods = plain, storage, deriver, methods
        self._loops = Derivation(deriver, self._traced)
        self._reductions = SpotChecks(deriver.trust, _CHECKED)
        self._windows = SpotChecks(deriver.trust, _CHECKED)
        self._opposite: ArrayMonoid[B] | None = None

    def reduce(self, items: B, length: int) -> B:
        with suppress(DoubtError):
            reduced, columns = self._compiled(items)[0], [leaf.T for leaf in self._leaves(items)]
            found = self._assembled(reduced(self.deriver.engine, columns, self._empty))
            return self._checked(self._reductions, found, items, lambda column: (0, length, column))
        return self.on_numpy.reduce(items, length)

    def window(self, items: B, length: int, width: int) -> B:
        def extent(site: int) -> tuple[int, int, int]:
            t, column = divmod(site, _signals(items)[0].shape[1])
            return t, min(t + width, length), column

        with suppress(DoubtError):
            slid, leaves = self._compiled(items)[1], self._leaves(items)
            found = self._assembled(slid(self.deriver.engine, leaves, self._empty, width))
            return self._checked(self._windows, found, items, extent)
        return self.on_numpy.window(items, length, width)

    def _checked(
        self, checks: SpotChecks, found: B, items: B, extent: Callable[[int], tuple[int, int, int]]
    ) -> B:
        """What the compiled loop found, after a spot check against the plain ⊞.

        `extent` gives the rows (first, stop) and the column of the items behind one result.
        """
        size, storage = _signals(found)[0].size, self.storage
        allowance = checks.due(COMPILED, _signals(items)[0].size)
        lasts = (max(size - 1 - 4**k, 0) for k in range(6, 0, -1))  # where windows are short

        def cost(at: int) -> int:
            first, stop, _ = extent(at)
            return stop - first

        def values(stored: B, index: tuple[np.ndarray | slice | int, ...]) -> list[object]:
            halves = [storage.unpack(x[index]).tolist() for x in _signals(stored)]
            return list(zip(*halves, strict=True)) if len(halves) > 1 else halves[0]

        if allowance:
            for at in allowance.spend(size, cost, [size // 3, *lasts]):
                first, stop, column = extent(at)
                members = values(items, (slice(first, stop), column))
                (compiled,) = values(found, np.unravel_index([at], _signals(found)[0].shape))
                if not agree(compiled, reduce(self.plain, members), members):
                    checks.drop(COMPILED, None)  # if it is a law that fails, the audit will say so
        reporting.note(self.methods, COMPILED)
        return found

    def opposite(self) -> ArrayMonoid[B]:
        if self._opposite is None:
            plain, on_numpy = self.plain, self.on_numpy.opposite()
            given = self.storage, self.deriver, self.methods
            self._opposite = CompilableMonoid(on_numpy, lambda a, b: plain(b, a), *given)
        return self._opposite

    def _traced(self, tracer: Tracer) -> tuple[Reduced, Slid]:
        layout = layout_of(self.storage)
        if isinstance(self.empty, tuple):
            second = {len(layout.kinds) + leaf for leaf in layout.keyed}
            layout = Layout(Record(tuple, (layout.shape,) * 2, ()), layout.keyed | second)
        combine = tracer.trace(self.plain, gives=layout, a=layout, b=layout)
        return Reduced(combine), Slid(combine)

    @property
    def _empty(self) -> list[float]:
        return [leaf.item() for each in _signals(self.empty) for leaf in self.storage.leaves(each)]

    def _compiled(self, items: B) -> tuple[Reduced, Slid]:
        """The compiled loops that reduce and slide. It raises `DoubtError` if they are
        not to run."""
        signal, has_erred = _signals(items)[0], self._reductions.dropped or self._windows.dropped
        if has_erred or signal.ndim != 2 or not self.deriver.may_compile(signal.size):
            raise DoubtError
        return self._loops.get()

    def _leaves(self, items: B) -> list[np.ndarray]:
        return [leaf for signal in _signals(items) for leaf in self.storage.leaves(signal)]

    def _assembled(self, leaves: list[np.ndarray]) -> B:
        storage, half = self.storage, len(leaves) // 2
        if isinstance(self.empty, tuple):  # cast, twice: the items are as `empty` is
            return cast(B, (storage.assembled(leaves[:half]), storage.assembled(leaves[half:])))
        return cast(B, storage.assembled(leaves))


def _signals(items: np.ndarray | tuple[np.ndarray, np.ndarray]) -> tuple[np.ndarray, ...]:
    """The one array of the items, or the two of a stretch."""
    return items if isinstance(items, tuple) else (items,)
